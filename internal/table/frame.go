package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// frame is a whole table of readings, by column. Its layout cannot be told from its start alone: a long
// table may give its first thousands of rows to one site.
type frame struct {
	*head
	columns []*column // all of them, with any that are ignored
	lines   []int32   // of each row
	totals  []int     // the rows that formulas make of other rows
	ignored map[*column]bool
	used    map[*column]bool // readings, whatever they look like
	options Options
	log     *message.Notes
}

const (
	// The columns share so many entries for their numbers, and each has at least the second count.
	sharedEntries = 1 << 18
	leastEntries  = 64
	// firstCheck is the size at which a frame first asks whether it may grow by half.
	firstCheck = 32 << 20
)

// readFrame reads the table in one pass, in time and memory in proportion to its cells.
func readFrame(t *table, o Options, log *message.Notes) (*frame, error) {
	f := &frame{head: &head{table: t}, options: o, log: log}
	if err := f.findHeader(o, log); err != nil {
		return nil, err
	}
	for j := range f.width {
		f.columns = append(f.columns, &column{index: j, headings: f.headings(j), known: map[string]int32{}})
	}
	if err := f.readRows(); err != nil {
		return nil, err
	}
	if f.rows() == 0 {
		return nil, errors.New("the table has a header and no readings")
	}
	for _, c := range f.columns {
		c.known = nil
		c.examine()
	}
	var err error
	if f.ignored, err = f.findSet("--ignore-columns", o.IgnoreColumns); err != nil {
		return nil, err
	}
	if !o.usesAll() {
		if f.used, err = f.findSet("--use-columns", o.UseColumns); err != nil {
			return nil, err
		}
	}
	return f, f.selectRows()
}

func (f *frame) rows() int { return len(f.lines) }

func (f *frame) readRows() error {
	var remarks []format.Record // rows without a number, which are a footer if nothing follows
	repeats, bytes, nextCheck := 0, 0, firstCheck
	err := f.Each(func(rec format.Record) error {
		switch {
		case f.Headed:
		case f.repeatsHeader(rec):
			repeats++
			return nil
		case f.isRemark(rec) && len(remarks) < format.SampleRecords:
			remarks = append(remarks, rec)
			return nil
		}
		for _, row := range append(remarks, rec) {
			added, err := f.addRow(row)
			if err != nil {
				return err
			}
			bytes += added
		}
		remarks = remarks[:0]
		if bytes < nextCheck {
			return nil
		}
		nextCheck = bytes + bytes/2
		return memory.Check(fmt.Sprintf("the table, from line %d on,", rec.Line), float64(bytes))
	})
	if repeats > 0 {
		f.log.Addf("skipped %s that repeat the header", message.Count(repeats, "line"))
	}
	if len(remarks) > 0 {
		f.log.Addf("skipped %s below the table, from line %d: %s", message.Count(len(remarks), "line"), remarks[0].Line,
			message.Quote(strings.Join(remarks[0].Filled(), " ")))
	}
	return err
}

func (f *frame) repeatsHeader(rec format.Record) bool {
	if f.header == nil {
		return false
	}
	cells := rec.Filled()
	same := func(other format.Record) bool { return slices.Equal(cells, other.Filled()) }
	repeats := same(format.Record{Cells: f.header}) || slices.ContainsFunc(f.block, same)
	return repeats && f.tally(cells)[textCell] > 0 // readings may equal the numbers of their stations
}

// isRemark reports whether a record is words alone, such as "End" or "Source: the agency".
func (f *frame) isRemark(rec format.Record) bool {
	cells := rec.Filled()
	if 2*len(cells) > f.width && len(cells) > 1 && (f.Workbook || len(rec.Cells) == f.width) {
		return false
	}
	first := cells[0]
	if f.kind(first) != textCell || dateLike.MatchString(first) || isMoment(first) {
		return false
	}
	return f.tally(cells)[numberCell] == 0 || (!f.Workbook && strings.HasSuffix(first, ":"))
}

func (f *frame) addRow(rec format.Record) (bytes int, err error) {
	if len(rec.Filled()) > f.width || (len(rec.Cells) < f.width && !f.Workbook) {
		return 0, fmt.Errorf("line %d has %s, where the table has %s; write a missing reading as an empty cell or NA",
			rec.Line, message.Count(len(rec.Cells), "cell"), message.Count(f.width, "column"))
	}
	if err := f.options.Limit.CheckSize(f.rows()+1, f.width); err != nil {
		return 0, err
	}
	if slices.Contains(rec.Types, format.ColumnSummary) && f.isTotalRow(rec) {
		f.totals = append(f.totals, f.rows())
	}
	f.lines = append(f.lines, int32(min(rec.Line, math.MaxInt32)))
	most := max(leastEntries, sharedEntries/f.width)
	for j, c := range f.columns {
		bytes += c.add(rec.Cell(j), &f.notation, most)
		if rec.Type(j) == format.RowSummary {
			c.formulas++
		}
	}
	return bytes, nil
}

// isTotalRow reports whether most numbers of a record are summaries of their columns. One or two may
// just fill a gap.
func (f *frame) isTotalRow(rec format.Record) bool {
	summaries := 0
	for _, kind := range rec.Types {
		if kind == format.ColumnSummary {
			summaries++
		}
	}
	return 2*summaries > f.tally(rec.Cells)[numberCell]
}

// name is how messages call a column.
func (f *frame) name(c *column) string {
	if c.heading() != "" {
		return c.heading()
	}
	return fmt.Sprintf("column %d", f.position(c))
}

// position counts the columns of the file from 1.
func (f *frame) position(c *column) int { return f.Margin + c.index + 1 }

func (f *frame) names(columns []*column) string {
	names := make([]string, len(columns))
	for k, c := range columns {
		names[k] = f.name(c)
	}
	return message.QuoteAll(names)
}

// argument is how a flag names the columns, ready for a shell.
func (f *frame) argument(columns ...*column) string {
	items := make([]string, len(columns))
	for k, c := range columns {
		items[k] = c.heading()
		if found, err := f.findOne(items[k]); err == nil && slices.Equal(found, []*column{c}) && !strings.ContainsAny(items[k], `,"`) {
			continue
		}
		items[k] = strconv.Itoa(f.position(c))
		if slices.Contains(f.header, items[k]) {
			items[k] = "#" + items[k]
		}
	}
	return message.Argument(strings.Join(items, ","))
}

// find returns the columns in lists, separated by commas, of headings, numbers from 1 and ranges.
func (f *frame) find(flag string, lists ...string) (columns []*column, err error) {
	for _, list := range lists {
		if list == "" {
			continue
		}
		items := format.Record{Cells: []string{list}}
		if !slices.Contains(f.header, list) { // a heading may hold a comma
			items, _ = text.SplitCells(list, ',')
		}
		for _, item := range items.Cells {
			found, err := f.findOne(item)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", flag, err)
			}
			columns = append(columns, found...)
		}
	}
	return columns, nil
}

// columnNumbers matches 7, #7, 3-9 and column7.
var columnNumbers = regexp.MustCompile(`^(?:#|column ?)?(\d{1,9})(?:-(\d{1,9}))?$`)

// findOne prefers a heading to a number. A heading may stand over several columns.
func (f *frame) findOne(item string) ([]*column, error) {
	if item == "" {
		return nil, errors.New("the name of a column is empty")
	}
	headed := func(test func(string) bool) []*column {
		return filter(f.columns, func(c *column) bool { return c.headed(test) })
	}
	if found := headed(func(heading string) bool { return heading == item }); found != nil {
		return found, nil
	}
	if parts := columnNumbers.FindStringSubmatch(item); parts != nil {
		first, _ := strconv.Atoi(parts[1])
		last, _ := strconv.Atoi(cmp.Or(parts[2], parts[1]))
		if first <= f.Margin || first > last || last > f.Margin+f.width {
			return nil, fmt.Errorf("there is no column %s: numbers run from %d to %d", item, f.Margin+1, f.Margin+f.width)
		}
		return f.columns[first-f.Margin-1 : last-f.Margin], nil
	}
	loose := spelling.Loose(item)
	if found := headed(func(heading string) bool { return loose != "" && spelling.Loose(heading) == loose }); found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("there is no column %s%s", message.Quote(item), message.Suggest(item, f.header))
}

func (f *frame) findSet(flag string, lists []string) (map[*column]bool, error) {
	columns, err := f.find(flag, lists...)
	set := map[*column]bool{}
	for _, c := range columns {
		set[c] = true
	}
	return set, err
}

// where returns the columns that are not ignored and pass a test.
func (f *frame) where(test func(*column) bool) []*column {
	return filter(f.columns, func(c *column) bool { return !f.ignored[c] && test(c) })
}

func filter[T comparable](list []T, test func(T) bool) (passed []T) {
	for _, item := range list {
		if test(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// checkNumbers refuses text in a column of readings.
func (f *frame) checkNumbers(c *column) error {
	if c.words+c.spoiled == 0 {
		return nil
	}
	row := 0
	for c.kind(row) != textCell {
		row++
	}
	cell := c.text(row)
	err := f.notNumberAt(int(f.lines[row]), c.index, cell)
	switch {
	case c.words > c.numbers:
		return fmt.Errorf("%w. If it marks a missing reading, add --missing-code %s; if the column holds no readings, --ignore-columns %s",
			err, message.Quote(cell), f.argument(c))
	case strings.ContainsFunc(cell, unicode.IsDigit) && cell[0] != '#': // such as "<0.5" or "12*", which are readings of a kind
		return err
	}
	return fmt.Errorf("%w. If it marks a missing reading, add --missing-code %s", err, message.Quote(cell))
}
