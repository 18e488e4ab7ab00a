package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
)

var (
	// labelHeading matches the heading of a column that says when, and is not a site.
	labelHeading = regexp.MustCompile(`(?i)^(|#|date|datum|fecha|time|date[ _./-]?time|time[ _.]?stamp|year|month|week|` +
		`day|doy|hour|minute|index|id|obs|observation|sample|row|unnamed: 0)$`)
	// dateLike matches text that starts with a date or a time of day.
	dateLike = regexp.MustCompile(`^\d{1,4}([-/:]\d|\.\d{1,2}\.\d|[-/ .]+\pL{3,}[-/ .]+\d|-?[QW]\d)`)
	// numberLike matches text that starts as a number does: "12 ppb", "<0.5", "$4".
	numberLike = regexp.MustCompile(`^[-+−<>~($€£ ]*[.,]?\d`)
	// summaryLabel matches the label of a row that a spreadsheet adds below the data.
	summaryLabel = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|mean|average):?$`)
)

// readingsTable reads a row per time and a column per site.
type readingsTable struct {
	*table
	header []string // as wide as a row, or nil
	width  int
	labels []bool // the columns that are not sites
}

// ReadReadings returns the readings, with NaN for a gap, and the names of the sites.
func ReadReadings(sheet *format.Sheet, o Options, log *message.Notes) (*format.Array, []string, error) {
	t := newTable(sheet, o)
	r := &readingsTable{table: t}
	if err := r.findHeader(o, log); err != nil {
		return nil, nil, err
	}
	if err := r.findLabels(o, log); err != nil {
		return nil, nil, err
	}
	a := &format.Array{}
	var names []string
	for j, label := range r.labels {
		if label {
			continue
		}
		if a.Cols++; r.header != nil {
			names = append(names, strings.Clone(r.header[j]))
		}
	}
	if a.Cols == 0 {
		return nil, nil, errors.New("no column holds readings")
	}
	if err := checkNames(names); err != nil {
		return nil, nil, err
	}
	return a, names, t.Each(func(rec format.Record) error {
		a.Rows++
		if err := o.Limit.CheckSize(a.Rows, a.Cols); err != nil {
			return err
		}
		var err error
		if a.Data, err = memory.Grow("the table of readings", a.Data, a.Cols); err != nil {
			return err
		}
		return r.appendRow(a, rec)
	})
}

func (r *readingsTable) appendRow(a *format.Array, rec format.Record) error {
	if len(rec.Filled()) > r.width || (len(rec.Cells) < r.width && !r.Workbook) {
		return fmt.Errorf("line %d has %s, where the table has %s; write a missing reading as an empty cell or NA",
			rec.Line, message.Count(len(rec.Cells), "cell"), message.Count(r.width, "column"))
	}
	if r.labels[0] && summaryLabel.MatchString(rec.Cells[0]) {
		return fmt.Errorf("line %d (%s) looks like a summary, not a time; remove it", rec.Line, message.Quote(rec.Cells[0]))
	}
	if r.header != nil && slices.Equal(rec.Filled(), r.header) {
		return fmt.Errorf("line %d repeats the header; remove it", rec.Line)
	}
	for j, label := range r.labels {
		v, _, kind := r.parse(rec.Cell(j))
		switch {
		case !label && kind == textCell:
			return fmt.Errorf("%w. If it marks a missing reading, add --missing-code %s", r.notNumber(rec, j), message.Quote(rec.Cells[j]))
		case !label:
			a.Data = append(a.Data, v)
		case kind == numberCell && j > 0 && !r.headedAsLabel(j):
			return fmt.Errorf("line %d, column %d: a number in a column of text; "+
				"if the text marks missing readings, name it with --missing-code", rec.Line, r.Margin+j+1)
		}
	}
	return nil
}

func (r *readingsTable) headedAsLabel(j int) bool {
	return r.header != nil && labelHeading.MatchString(r.header[j]) && (j == 0 || r.header[j] != "" || r.header[0] == "")
}

// findHeader removes the titles and the header from the sample, and sets the width.
func (r *readingsTable) findHeader(o Options, log *message.Notes) error {
	all := r.Sample
	titles, err := r.cutPreamble()
	if err != nil {
		return err
	}
	// Times without any reading may stand between the header and the first numbers.
	for len(titles) > 1 {
		last := titles[len(titles)-1]
		belowHeader := r.tally(titles[len(titles)-2].Cells[1:])[textCell] > 0
		if r.tally(last.Cells[1:])[textCell] > 0 || (!belowHeader && !dateLike.MatchString(last.Cells[0])) {
			break
		}
		titles, r.Sample = titles[:len(titles)-1], all[len(titles)-1:]
	}
	for _, rec := range r.Sample[min(1, len(r.Sample)-1):] {
		r.width = max(r.width, len(rec.Filled()))
	}
	// A header may leave out the heading of the labels, and may name sites that have no readings.
	fits := func(rec format.Record) bool {
		n := len(rec.Filled())
		return n >= r.width-1 && (n > 1 || len(rec.Cells) == r.width && r.width <= 2) && (r.Workbook || n <= max(r.width, len(r.Sample[len(r.Sample)-1].Cells)))
	}
	var header *format.Record
	if last := len(titles) - 1; o.Header != No && last >= 0 && fits(titles[last]) {
		header, titles = &titles[last], titles[:last]
	} else if is, err := r.topIsHeader(o); err != nil {
		return err
	} else if is {
		header, r.Sample = &r.Sample[0], r.Sample[1:]
		log.Add(fmt.Sprintf("took line %d for the names of the sites", header.Line))
	} else if o.Header != No && last >= 0 && len(titles[last].Filled()) > max(1, r.width/2) {
		header = &titles[last]
	}
	noteTitles(titles, log)
	switch {
	case len(r.Sample) == 0:
		return errors.New("the table has a header and no readings")
	case header == nil:
		r.width = max(r.width, len(r.Sample[0].Filled()))
	case !fits(*header):
		return fmt.Errorf("the header on line %d has %s, and the rows have %d; if it is a title, add --skip %d",
			header.Line, message.Count(len(header.Filled()), "cell"), r.width, header.Line)
	default:
		return r.alignHeader(*header, o)
	}
	return nil
}

// alignHeader makes the header as wide as the rows. If it is short, either its last cell is
// empty or, as R writes it, the labels in the first column have no heading.
func (r *readingsTable) alignHeader(header format.Record, o Options) error {
	r.header = slices.Clone(header.Filled())
	switch {
	case len(r.header) >= r.width:
		r.width = len(r.header)
	case r.Workbook, len(header.Cells) >= len(r.Sample[0].Cells), o.IndexColumn == No:
		r.header = append(r.header, "")
	case o.IndexColumn == "" && slices.ContainsFunc(r.Sample, func(rec format.Record) bool {
		v, _, kind := r.parse(rec.Cells[0])
		return kind == numberCell && v != math.Trunc(v)
	}):
		return fmt.Errorf("the header on line %d is one name short; if the first column holds labels, "+
			"add --index-column yes", header.Line)
	default:
		r.header = append([]string{""}, r.header...)
	}
	return nil
}

// topIsHeader decides whether a first row that is mostly numbers holds station numbers.
func (r *readingsTable) topIsHeader(o Options) (bool, error) {
	if o.Header != "" || len(r.Sample) < 2 {
		return o.Header == Yes, nil
	}
	top, second := r.Sample[0], r.Sample[1]
	cells := top.Filled()
	hasDigit := func(s string) bool { return strings.ContainsAny(s, "0123456789") }
	wordAboveNumber := func(j int) bool {
		return r.kind(cells[j]) == textCell && !hasDigit(cells[j]) && hasDigit(second.Cell(j))
	}
	if wordAboveNumber(0) || (cells[0] == "" && r.kind(second.Cells[0]) == textCell) ||
		(top.Quoted >= len(cells) && second.Quoted < len(cells)-1) {
		return true, nil
	}
	var numbers []float64
	outside, fractions := 0, false
	for j, cell := range cells {
		v, _, kind := r.parse(cell)
		if kind == textCell && r.kind(second.Cell(j)) == numberCell {
			return false, fmt.Errorf("line %d has both numbers and text (%s); if it holds the names of the sites, "+
				"add --header yes", top.Line, message.Quote(cell))
		}
		if kind != numberCell {
			continue
		}
		low, high := math.Inf(1), math.Inf(-1)
		for _, rec := range r.Sample[1:] {
			if x, _, kind := r.parse(rec.Cell(j)); kind == numberCell {
				low, high, fractions = min(low, x), max(high, x), fractions || x != math.Trunc(x)
			}
		}
		if numbers = append(numbers, v); v < low || v > high {
			outside++
		}
	}
	if len(numbers) < 2 {
		return false, nil
	}
	whole := distinctIntegers(numbers)
	counting := whole && slices.IsSorted(numbers) && numbers[0] <= 1 && numbers[len(numbers)-1]-numbers[0] == float64(len(numbers)-1)
	apart := 2*outside > len(numbers) && len(r.Sample) > 8
	switch {
	case counting && (fractions || cells[0] == ""):
		return true, nil
	case counting, whole && (fractions || apart), apart && slices.IsSorted(numbers) && len(numbers) > 3:
		return false, fmt.Errorf("line %d may hold station numbers or readings; say which with --header yes or --header no", top.Line)
	}
	return false, nil
}

// findLabels marks the columns of dates, labels and remarks.
func (r *readingsTable) findLabels(o Options, log *message.Notes) error {
	r.labels = make([]bool, r.width)
	var left []string
	for j := range r.labels {
		var numbers []float64
		words, spoiled := 0, 0
		for _, rec := range r.Sample {
			switch v, _, kind := r.parse(rec.Cell(j)); {
			case kind == numberCell:
				numbers = append(numbers, v)
			case kind == textCell && numberLike.MatchString(rec.Cells[j]) && !dateLike.MatchString(rec.Cells[j]):
				spoiled++
			case kind == textCell:
				words++
			}
		}
		switch {
		case j == 0 && o.IndexColumn != "":
			r.labels[j] = o.IndexColumn == Yes
		case r.headedAsLabel(j) && (j == 0 || r.labels[j-1]):
			r.labels[j] = true
		case len(numbers) == 0:
			r.labels[j] = words > spoiled || (j == 0 && spoiled > 0)
		case j == 0 && words+spoiled == 0 && looksLikeTime(numbers):
			return errors.New("the first column only rises, and may hold times or readings; " +
				"say which with --index-column yes or --index-column no")
		}
		if r.labels[j] && r.header != nil && r.header[j] != "" {
			left = append(left, r.header[j])
		} else if r.labels[j] {
			left = append(left, fmt.Sprintf("column %d", r.Margin+j+1))
		}
	}
	if len(left) > 0 {
		log.Add("took " + message.QuoteAll(left) + " for labels, not readings")
	}
	return nil
}

// looksLikeTime reports whether a column rises for longer than readings do by chance.
func looksLikeTime(column []float64) bool {
	return slices.IsSorted(column) && column[0] < column[len(column)-1] &&
		(len(column) >= 10 || (len(column) >= 5 && distinctIntegers(column)))
}
