package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// head is the top of a table of readings.
type head struct {
	*table
	width  int
	header []string        // as wide as a row, or nil
	block  []format.Record // all the rows of a header that has several
	labels int             // the column in which those have their labels
}

// findHeader removes the titles and the header from the sample, and sets the width.
func (h *head) findHeader(o Options, log *message.Notes) error {
	if h.Headed {
		h.header, h.Sample = h.Sample[0].Cells, h.Sample[1:]
		h.width = len(h.header)
		return nil
	}
	body := newShape(h.table)
	titles, err := h.cutTitles(body, o)
	if err != nil {
		return err
	}
	for _, rec := range h.Sample[min(1, len(h.Sample)-1):] {
		h.width = max(h.width, len(rec.Filled()))
	}
	if rows := body.headerRows(titles, h.width); rows > 1 && o.Header != No {
		noteTitles(titles[:len(titles)-rows], log)
		if body.dates > 0 && slices.Contains(body.numbers, 0) && !body.counted {
			h.labels = body.dates
		}
		h.takeBlock(titles[len(titles)-rows:])
		return nil
	}
	// A header may leave out the heading of the labels, and may name sites that have no readings.
	fits := func(rec format.Record) bool {
		n := len(rec.Filled())
		enough := n >= h.width-1 && (n > 1 || len(rec.Cells) == h.width && h.width <= 2)
		return enough && (h.Workbook || n <= max(h.width, body.cells))
	}
	var header *format.Record
	if last := len(titles) - 1; o.Header != No && last >= 0 && fits(titles[last]) {
		header, titles = &titles[last], titles[:last]
	} else if is, err := h.topIsHeader(o); err != nil {
		return err
	} else if is {
		header, h.Sample = &h.Sample[0], h.Sample[1:]
		log.Add(fmt.Sprintf("took line %d for the names of the sites", header.Line))
	} else if o.Header != No && last >= 0 && len(titles[last].Filled()) > max(1, h.width/2) {
		header = &titles[last]
	}
	noteTitles(titles, log)
	switch {
	case len(h.Sample) == 0:
		return errors.New("the table has a header and no readings")
	case header == nil:
		h.width = max(h.width, len(h.Sample[0].Filled()))
	case !fits(*header):
		return fmt.Errorf("the header on line %d has %s, and the rows have %d; if it is a title, add --skip %d",
			header.Line, message.Count(len(header.Filled()), "cell"), h.width, header.Line)
	default:
		return h.alignHeader(*header, o)
	}
	return nil
}

// cutTitles removes and returns the records above the readings: titles, and the header if it is plainly one.
func (h *head) cutTitles(body shape, o Options) ([]format.Record, error) {
	all := h.Sample
	start := body.firstRow()
	if start < 0 {
		return nil, h.noNumbers()
	}
	if o.Header == No && h.firstNumeric() >= 0 {
		start = min(start, h.firstNumeric())
	}
	// Times without any reading may stand between the header and the first numbers.
	for body.dates < 0 && start > 1 {
		last := all[start-1]
		belowHeader := h.tally(all[start-2].Cells[1:])[textCell] > 0
		blank := h.tally(last.Cells[1:])[missingCell] == len(last.Cells)-1
		if !blank || isTimeHeading(last.Cells[0]) || (!belowHeader && !dateLike.MatchString(last.Cells[0])) {
			break
		}
		start--
	}
	h.Sample = all[start:]
	return all[:start], nil
}

// takeBlock keeps a header of several rows. The row that says most plainly what the columns are gives the headings.
func (h *head) takeBlock(block []format.Record) {
	h.block = block
	best := -1.0
	for _, rec := range block {
		h.width = max(h.width, len(rec.Filled()))
	}
	for _, rec := range block {
		score := float64(len(spelling.IndexNames(rec.Cells))) / float64(h.width+1)
		for _, cell := range rec.Cells {
			if isTimeHeading(cell) || siteHeading(cell) != unheaded {
				score++
			}
		}
		if score > best {
			best = score
			h.header = make([]string, h.width)
			copy(h.header, rec.Cells)
		}
	}
}

// headings returns all that the header calls column j, the main heading first.
func (h *head) headings(j int) []string {
	if h.header == nil {
		return nil
	}
	all := []string{h.header[j]}
	for _, rec := range h.block {
		label, cell := rec.Cell(h.labels), rec.Cell(j)
		switch {
		case j == h.labels && isTimeHeading(cell): // the other cells of this column are the labels of their rows
			return []string{cell}
		case j != h.labels && cell != "" && (label == "" || isTimeHeading(label) || siteHeading(label) != unheaded):
			all = append(all, cell)
		}
	}
	return all
}

// alignHeader makes the header as wide as the rows. If it is short, either its last cell is
// empty or, as R writes it, the labels in the first column have no heading.
func (h *head) alignHeader(header format.Record, o Options) error {
	h.header = slices.Clone(header.Filled())
	switch {
	case len(h.header) >= h.width:
		h.width = len(h.header)
	case h.Workbook, len(header.Cells) >= len(h.Sample[0].Cells), o.IndexColumn == No:
		h.header = append(h.header, "")
	case o.IndexColumn == "" && slices.ContainsFunc(h.Sample, func(rec format.Record) bool {
		v, _, kind := h.parse(rec.Cells[0])
		return kind == numberCell && v != math.Trunc(v)
	}):
		return fmt.Errorf("the header on line %d is one name short; if the first column holds labels, "+
			"add --index-column yes", header.Line)
	default:
		h.header = append([]string{""}, h.header...)
	}
	return nil
}

// topIsHeader decides whether a first row that is mostly numbers holds station numbers.
func (h *head) topIsHeader(o Options) (bool, error) {
	if o.Header != "" || len(h.Sample) < 2 {
		return o.Header == Yes, nil
	}
	top, second := h.Sample[0], h.Sample[1]
	cells := top.Filled()
	wordAboveNumber := func(j int) bool {
		return h.kind(cells[j]) == textCell && !hasDigit(cells[j]) && hasDigit(second.Cell(j))
	}
	headed := slices.ContainsFunc(upTo(len(cells)), func(j int) bool {
		return (siteHeading(cells[j]) != unheaded || isTimeHeading(cells[j])) && cells[j] != second.Cell(j) && h.kind(cells[0]) == textCell
	})
	if headed || h.headsYears(cells) || wordAboveNumber(0) || (cells[0] == "" && h.kind(second.Cells[0]) == textCell) ||
		(top.Quoted >= len(cells) && second.Quoted < len(cells)-1) {
		return true, nil
	}
	var numbers []float64
	outside, fractions := 0, false
	for j, cell := range cells {
		v, _, kind := h.parse(cell)
		if kind == textCell && h.kind(second.Cell(j)) == numberCell {
			return false, fmt.Errorf("line %d has both numbers and text (%s); if it holds the names of the sites, "+
				"add --header yes", top.Line, message.Quote(cell))
		}
		if kind != numberCell {
			continue
		}
		low, high := math.Inf(1), math.Inf(-1)
		for _, rec := range h.Sample[1:] {
			if x, _, kind := h.parse(rec.Cell(j)); kind == numberCell {
				low, high = min(low, x), max(high, x)
				fractions = fractions || x != math.Trunc(x)
			}
		}
		numbers = append(numbers, v)
		if v < low || v > high {
			outside++
		}
	}
	if len(numbers) < 2 {
		return false, nil
	}
	whole := distinctIntegers(numbers)
	counting := whole && slices.IsSorted(numbers) && numbers[0] <= 1 && numbers[len(numbers)-1]-numbers[0] == float64(len(numbers)-1)
	apart := 2*outside > len(numbers) && len(h.Sample) > 8
	switch {
	case counting && (fractions || cells[0] == ""):
		return true, nil
	case counting, whole && (fractions || apart), apart && slices.IsSorted(numbers) && len(numbers) > 3:
		return false, fmt.Errorf("line %d may hold station numbers or readings; say which with --header yes or --header no", top.Line)
	}
	return false, nil
}

// headsYears reports whether the cells are a word and, at the end, a run of years.
func (h *head) headsYears(cells []string) bool {
	const run = 4
	if len(cells) <= run || h.kind(cells[0]) != textCell || isMoment(cells[0]) {
		return false
	}
	first, _ := strconv.Atoi(cells[len(cells)-run])
	for k, cell := range cells[len(cells)-run:] {
		if cell != strconv.Itoa(first+k) {
			return false
		}
	}
	return first >= firstYear && first <= lastYear
}
