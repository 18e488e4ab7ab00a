package dataio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// The layout of a table is decided from its start: this many records, or fewer if they are long.
const (
	sampleRecords = 200
	sampleBytes   = 4 << 20
)

// record is a row of cells, trimmed of blanks.
type record struct {
	line   int
	cells  []string
	quoted int // how many cells were in quotation marks
}

// cell returns cell j, which is empty past the end of the row.
func (r record) cell(j int) string {
	if j >= len(r.cells) {
		return ""
	}
	return r.cells[j]
}

// filled returns the cells up to the last that is not empty.
func (r record) filled() []string {
	end := len(r.cells)
	for end > 0 && r.cells[end-1] == "" {
		end--
	}
	return r.cells[:end]
}

// table is a stream of records, from text or from a workbook, whose start can be examined first.
// It leaves out blank rows, and blank columns on the left.
type table struct {
	notation
	sample    []record
	more      func() (record, error)
	margin    int  // blank columns on the left
	workbook  bool // its rows omit their trailing empty cells
	companion bool // as in Options
}

func newTable(more func() (record, error), o Options) (*table, error) {
	t := &table{more: more, companion: o.companion}
	margin := -1
	for cells := 0; len(t.sample) < sampleRecords && (cells < sampleBytes/8 || len(t.sample) < 4); {
		r, err := t.fetch()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if first := slices.IndexFunc(r.cells, func(c string) bool { return c != "" }); margin < 0 || first < margin {
			margin = first
		}
		t.sample = append(t.sample, r)
		cells += len(r.cells)
	}
	if len(t.sample) == 0 {
		if o.Skip > 0 {
			return nil, fmt.Errorf("there is no data after --skip %d", o.Skip)
		}
		return nil, errors.New("the file holds no data")
	}
	t.margin = margin
	for i := range t.sample {
		t.sample[i].cells = t.sample[i].cells[margin:]
	}
	return t, nil
}

func (t *table) fetch() (record, error) {
	for {
		r, err := t.more()
		if err != nil {
			return r, err
		}
		if len(r.filled()) == 0 {
			continue
		}
		if len(r.cells) <= t.margin || strings.Join(r.cells[:t.margin], "") != "" {
			return r, fmt.Errorf("line %d starts further left than the table above it", r.line)
		}
		r.cells = r.cells[t.margin:]
		return r, nil
	}
}

// each calls visit on the rest of the sample, and then on the rest of the file.
func (t *table) each(visit func(record) error) error {
	for _, r := range t.sample {
		if err := visit(r); err != nil {
			return err
		}
	}
	for {
		r, err := t.fetch()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
}

// tally counts the cells of each kind.
func (t *table) tally(cells []string) (n [3]int) {
	for _, cell := range cells {
		n[t.kind(cell)]++
	}
	return n
}

// numeric reports whether r is mostly numbers, apart from a label in its first cell.
func (t *table) numeric(r record) bool {
	cells := r.filled()
	if t.kind(cells[0]) == textCell {
		cells = cells[1:]
	}
	n := t.tally(cells)
	return n[numberCell] > 0 && n[numberCell]+n[missingCell] >= n[textCell]
}

// cutPreamble removes and returns the records above the numbers: titles, and last of all
// any header of words.
func (t *table) cutPreamble() ([]record, error) {
	for i, r := range t.sample {
		if t.numeric(r) && !t.titleWithNumber(t.sample[i:]) {
			preamble := t.sample[:i]
			t.sample = t.sample[i:]
			if i > 1 && holdsUnits(preamble[i-1]) && len(preamble[i-2].cells) == len(preamble[i-1].cells) {
				preamble[i-2], preamble[i-1] = preamble[i-1], preamble[i-2]
			}
			return preamble, nil
		}
	}
	last := t.sample[len(t.sample)-1]
	advice := "--delimiter, --decimal and --skip say how the file is laid out"
	if t.companion {
		advice = delimiterLine + ", and --decimal the decimal mark"
	}
	return nil, fmt.Errorf("found no row of numbers (line %d starts with %s); %s", last.line, quote(last.cells[0]), advice)
}

// delimiterLine is the advice for a file that --delimiter does not reach.
const delimiterLine = `a first line such as "sep=;" states what separates the cells`

// holdsUnits reports whether r, below a header, gives units: its words repeat or are in brackets.
func holdsUnits(r record) bool {
	cells := slices.DeleteFunc(slices.Clone(r.cells), func(c string) bool { return c == "" })
	return len(indexNames(cells)) < len(cells) ||
		!slices.ContainsFunc(cells, func(c string) bool { return c[0] != '(' && c[0] != '[' })
}

// titleWithNumber reports whether the first record is a line such as "Survey 2024": it starts
// with a word, and either words follow it or it has not the width of the table below.
func (t *table) titleWithNumber(rs []record) bool {
	if len(rs) < 3 || t.kind(rs[0].cells[0]) != textCell {
		return false
	}
	width := len(rs[0].filled())
	if !t.numeric(rs[1]) {
		return width < len(rs[1].filled())
	}
	if t.workbook {
		return width == 2 && len(rs[1].filled()) > 3 && !strings.ContainsAny(rs[0].cells[0], "0123456789")
	}
	below := len(rs[1].cells)
	return below == len(rs[2].cells) && len(rs[0].cells) != below && rs[0].quoted == 0 &&
		t.kind(rs[1].cells[0]) != textCell
}

// noteTitles says which records were passed over.
func noteTitles(titles []record, log *notes) {
	if len(titles) > 0 {
		log.add(fmt.Sprintf("skipped %s above the table, from line %d: %s",
			count(len(titles), "line"), titles[0].line, quote(strings.Join(titles[0].filled(), " "))))
	}
}

// notNumber is the error for cell j of r.
func (t *table) notNumber(r record, j int) error {
	cell, advice := r.cells[j], ""
	if point, comma := readings(cell); point || comma {
		advice = " with the decimal mark of the other cells; --decimal states the mark"
	} else if strings.ContainsAny(cell, ",;|\t ") && strings.ContainsAny(cell, "0123456789") {
		if advice = "; --delimiter states what separates the cells"; t.companion {
			advice = "; " + delimiterLine
		}
	}
	return fmt.Errorf("line %d, column %d: %s is not a finite number%s", r.line, t.margin+j+1, quote(cell), advice)
}

// cloneNames copies cells, so that they do not keep whole lines in memory.
func cloneNames(cells []string) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = strings.Clone(cell)
	}
	return names
}

// checkNames refuses a name that is given twice, and gives a site without one its number.
func checkNames(names []string) error {
	seen := make(map[string]int, len(names))
	for i := range names {
		if names[i] == "" {
			names[i] = fmt.Sprintf("column%d", i+1)
		}
		if first, ok := seen[names[i]]; ok {
			return fmt.Errorf("sites %d and %d are both named %s; rename one",
				first+1, i+1, quote(names[i]))
		}
		seen[names[i]] = i
	}
	return nil
}
