package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// table is a sheet with the way in which it spells numbers and gaps.
type table struct {
	*format.Sheet
	notation
	companion bool // as in Options
}

func newTable(sheet *format.Sheet, o Options) *table {
	return &table{Sheet: sheet, notation: notation{decimal: sheet.Decimal, codes: newCodes(o.MissingCodes)}, companion: o.Companion}
}

// number returns the value of cell j where a truth value counts as 1 or 0, and whether it has one.
func (t *table) number(r format.Record, j int) (float64, bool) {
	if r.Type(j) == format.Truth {
		if r.Cells[j] == "TRUE" {
			return 1, true
		}
		return 0, true
	}
	v, _, kind := t.parse(r.Cell(j))
	return v, kind == numberCell
}

// tally counts the cells of each kind.
func (t *table) tally(cells []string) (n [3]int) {
	for _, cell := range cells {
		n[t.kind(cell)]++
	}
	return n
}

// numeric reports whether r is mostly numbers, apart from a label in its first cell.
func (t *table) numeric(r format.Record) bool {
	cells := r.Filled()
	if t.kind(cells[0]) == textCell {
		cells = cells[1:]
	}
	n := t.tally(cells)
	for _, cellType := range r.Types {
		if cellType == format.Truth {
			n[textCell]--
			n[numberCell]++
		}
	}
	return n[numberCell] > 0 && n[numberCell]+n[missingCell] >= n[textCell]
}

// cutPreamble removes and returns the records above the numbers: titles, and last of all
// any header of words.
func (t *table) cutPreamble() ([]format.Record, error) {
	i := t.firstNumeric()
	if i < 0 {
		return nil, t.noNumbers()
	}
	preamble := t.Sample[:i]
	t.Sample = t.Sample[i:]
	if i > 1 && holdsUnits(preamble[i-1]) && len(preamble[i-2].Cells) == len(preamble[i-1].Cells) {
		preamble[i-2], preamble[i-1] = preamble[i-1], preamble[i-2]
	}
	return preamble, nil
}

// firstNumeric returns the position in the sample of the first row of numbers, or −1.
func (t *table) firstNumeric() int {
	for i, r := range t.Sample {
		if t.numeric(r) && !t.titleWithNumber(t.Sample[i:]) {
			return i
		}
	}
	return -1
}

func (t *table) noNumbers() error {
	last := t.Sample[len(t.Sample)-1]
	advice := "--delimiter, --decimal and --skip say how the file is laid out"
	if t.companion {
		advice = delimiterLine + ", and --decimal the decimal mark"
	}
	return fmt.Errorf("found no row of numbers (line %d starts with %s); %s", last.Line, message.Quote(last.Cells[0]), advice)
}

// delimiterLine is the advice for a file that --delimiter does not reach.
const delimiterLine = `a first line such as "sep=;" states what separates the cells`

// holdsUnits reports whether r, below a header, gives units: its words repeat or are in brackets.
func holdsUnits(r format.Record) bool {
	cells := slices.DeleteFunc(slices.Clone(r.Cells), func(c string) bool { return c == "" })
	return len(spelling.IndexNames(cells)) < len(cells) ||
		!slices.ContainsFunc(cells, func(c string) bool { return c[0] != '(' && c[0] != '[' })
}

// titleWithNumber reports whether the first record is a line such as "Survey 2024": it starts
// with a word, and either words follow it or it has not the width of the table below.
func (t *table) titleWithNumber(rs []format.Record) bool {
	if len(rs) < 3 || t.kind(rs[0].Cells[0]) != textCell {
		return false
	}
	width := len(rs[0].Filled())
	if !t.numeric(rs[1]) {
		return width < len(rs[1].Filled())
	}
	if t.Workbook {
		return width == 2 && len(rs[1].Filled()) > 3 && !strings.ContainsAny(rs[0].Cells[0], "0123456789")
	}
	below := len(rs[1].Cells)
	return below == len(rs[2].Cells) && len(rs[0].Cells) != below && rs[0].Quoted == 0 &&
		t.kind(rs[1].Cells[0]) != textCell
}

// noteTitles says which records were passed over.
func noteTitles(titles []format.Record, log *message.Notes) {
	if len(titles) > 0 {
		log.Add(fmt.Sprintf("skipped %s above the table, from line %d: %s",
			message.Count(len(titles), "line"), titles[0].Line, message.Quote(strings.Join(titles[0].Filled(), " "))))
	}
}

// notNumber is the error for cell j of r.
func (t *table) notNumber(r format.Record, j int) error { return t.notNumberAt(r.Line, j, r.Cells[j]) }

func (t *table) notNumberAt(line, j int, cell string) error {
	advice := ""
	if point, comma := spelling.IsNumberWith(cell); point || comma {
		advice = " with the decimal mark of the other cells; --decimal states the mark"
	} else if strings.ContainsAny(cell, ",;|\t ") && strings.ContainsAny(cell, "0123456789") {
		advice = "; --delimiter states what separates the cells"
		if t.companion {
			advice = "; " + delimiterLine
		}
	}
	return fmt.Errorf("line %d, column %d: %s is not a finite number%s", line, t.Margin+j+1, message.Quote(cell), advice)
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
				first+1, i+1, message.Quote(names[i]))
		}
		seen[names[i]] = i
	}
	return nil
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
