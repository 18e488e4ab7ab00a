// Package report draws results: as one self-contained HTML page, and as single figures in SVG,
// PNG or PDF. It takes plain values, writes only to an io.Writer, and knows nothing of how a
// result was found.
//
// Selection, Sweep and Optima are the three kinds of page; LinePlot is a figure by itself.
// Any number may be NaN or infinite: it is left out of plots and shown as a dash in tables.
// Indices count from 0 here and from 1 on the page.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"strconv"
	"strings"
)

// Page is a result that can be shown.
type Page interface {
	// WriteHTML writes a page that has no scripts and refers to nothing outside itself.
	WriteHTML(w io.Writer) error
	// Figures returns the page's plots, less those with nothing to show.
	Figures() []Figure
}

// Header says where a result came from.
type Header struct {
	Subject string   // what is maximised; empty for entropy
	Source  string   // the input, such as "readings.csv"
	Facts   []Fact   // about the run: the command, the version, the solver
	Notes   []string // about the input: what was dropped, repaired or assumed
}

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// Card is a figure at the top of a page, with what it means.
type Card struct{ Label, Value, Remark string }

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").
	Funcs(template.FuncMap{"svg": Figure.inline}).Parse(pageText))

// document is what the template lays out.
type document struct {
	Header
	Title    string
	Status   string
	Proven   bool // the status is good news
	Cards    []Card
	Verdict  string
	Sections []section
}

// section is a panel that holds a figure, a table, or only its text.
type section struct {
	ID, Heading, Text string
	Narrow            bool
	Figure            *Figure
	Table             *table
}

type table struct {
	Columns []column
	Rows    [][]string
}

type column struct {
	Heading string
	Numeric bool
}

func textColumn(heading string) column   { return column{Heading: heading} }
func numberColumn(heading string) column { return column{Heading: heading, Numeric: true} }

func (d document) write(w io.Writer) error { return pageTemplate.Execute(w, d) }

// figureSection returns the panel of f, with text as its caption.
func figureSection(f Figure, text string) section {
	s := section{ID: f.Name, Heading: f.Title, Text: text, Narrow: f.width == narrowWidth}
	if !f.blank {
		s.Figure = &f
	}
	return s
}

// drawn returns the figures that have something to show.
func drawn(figures ...Figure) []Figure {
	var shown []Figure
	for _, f := range figures {
		if !f.blank {
			shown = append(shown, f)
		}
	}
	return shown
}

const (
	absent = "–"
	// statusOptimal is the status that is shown as good news.
	statusOptimal = "optimal"
)

// formatValue writes a log-determinant to the six decimals of the default optimality gap.
func formatValue(v float64) string {
	if !finite(v) {
		return absent
	}
	return strconv.FormatFloat(v, 'f', 6, 64)
}

// formatShort writes four significant digits, without an exponent where a person would use none.
func formatShort(v float64) string {
	if !finite(v) {
		return absent
	}
	if size := math.Abs(v); size >= 1e3 && size < 1e9 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// formatGap is formatShort rounded up, so that no gap looks smaller than it is.
func formatGap(v float64) string {
	text := formatShort(v)
	if shown, err := strconv.ParseFloat(text, 64); err == nil && v > 0 && shown < v {
		unit := math.Pow(10, math.Floor(math.Log10(v))-3)
		if v < 1e9 {
			unit = min(unit, 1)
		}
		return formatShort(shown + unit)
	}
	return text
}

func formatStatus(status string) string { return strings.ReplaceAll(status, "_", " ") }

// gap returns upper − lower, which rounding may not take below zero. It is not finite if either is not.
func gap(upper, lower float64) float64 {
	if !finite(upper) || !finite(lower) {
		return math.NaN()
	}
	return max(0, upper-lower)
}
