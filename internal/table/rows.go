package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// footerRows is how far from the end of a table a row of totals may stand.
const footerRows = 12

// selectRows removes the rows of totals, and those that --where does not want.
func (f *frame) selectRows() error {
	unwanted := make([]bool, f.rows())
	for _, row := range f.totals {
		unwanted[row] = true
	}
	for _, c := range f.columns {
		f.markTotals(c, unwanted)
	}
	if first := slices.Index(unwanted, true); first >= 0 {
		f.log.Addf("left out %s of totals or other summaries, the first on line %d (%s)",
			message.Count(len(filter(unwanted, func(is bool) bool { return is })), "row"), f.lines[first], message.Quote(f.columns[0].text(first)))
	}
	for _, condition := range f.options.Where {
		if err := f.markOthers(condition, unwanted); err != nil {
			return fmt.Errorf("--where %s: %w", message.Quote(condition), err)
		}
	}
	if !slices.Contains(unwanted, true) {
		return nil
	}
	var kept []int
	for row, out := range unwanted {
		if !out {
			kept = append(kept, row)
		}
	}
	if len(kept) == 0 {
		return errors.New("no row of readings is left")
	}
	f.lines = pick(f.lines, kept)
	for _, c := range f.columns {
		c.keep(kept)
		c.examine()
	}
	return nil
}

// markTotals marks the rows whose label in c is that of a summary.
func (f *frame) markTotals(c *column, unwanted []bool) {
	holdsTimes := c.dated || c.clocked || (c.isNumeric() && (c.timePart() != noTime || (c.index == 0 && (c.counter || c.isMonotone()))))
	if c.words+c.spoiled == 0 || (!holdsTimes && c.index > 0) {
		return
	}
	uses := make([]int, len(c.entries))
	for _, code := range c.cells {
		if code >= 0 {
			uses[code]++
		}
	}
	summary := make([]bool, len(c.entries))
	for code, e := range c.entries {
		summary[code] = holdsTimes && e.kind == textCell && summaryWords.inHeading(e.text)
	}
	for row, code := range c.cells {
		if c.kind(row) != textCell {
			continue
		}
		label, last := c.text(row), row >= f.rows()-footerRows
		switch {
		case summary[code]:
			unwanted[row] = true
		case !last && row > 0:
		case holdsTimes && last: // among times, any other label will do, such as "25%"
			unwanted[row] = unwanted[row] || (!dateLike.MatchString(label) && !isMoment(label) && !c.yearless)
		default:
			unwanted[row] = unwanted[row] || (uses[code] == 1 && isSummaryHeading(label))
		}
	}
}

// markOthers marks the rows that do not meet a condition such as "pollutant=NO2|O3".
func (f *frame) markOthers(condition string, unwanted []bool) error {
	name, list, ok := strings.Cut(condition, "=")
	if !ok {
		return errors.New("write COLUMN=VALUE, such as pollutant=NO2")
	}
	columns, err := f.findOne(strings.TrimSpace(name))
	if err != nil {
		return err
	}
	c := columns[0]
	values := c.keys()
	spellings := make([]string, values.count())
	for key, row := range values.first {
		spellings[key] = c.text(int(row))
	}
	wanted := make([]bool, values.count())
	for value := range strings.SplitSeq(list, "|") {
		value = strings.TrimSpace(value)
		number, _, isNumber := spelling.ParseNumber(value, 0)
		found := false
		for key, row := range values.first {
			if strings.EqualFold(spellings[key], value) || (isNumber && c.value(int(row)) == number) {
				wanted[key], found = true, true
			}
		}
		if !found {
			return fmt.Errorf("no row has %s%s", message.Quote(value), message.Suggest(value, spellings))
		}
	}
	for row, key := range values.of {
		unwanted[row] = unwanted[row] || !wanted[key]
	}
	return nil
}
