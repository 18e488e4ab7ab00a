package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
)

// grid is the numbers of a table that holds a matrix, before its layout is known.
type grid struct {
	*table
	preamble   []format.Record
	top        format.Record // the first row, which may be a header of station numbers
	values     []float64     // every cell, row after row; NaN for a gap or text
	rows       []gridRow     // no more than a square table can have
	height     int
	digits     format.DigitTally
	labelError error // why the first column, below the top row, is not numbers
}

type gridRow struct {
	line, start, width int
	first              string
}

func readGrid(t *table, o Options) (*grid, error) {
	preamble, err := t.cutPreamble()
	if err != nil {
		return nil, err
	}
	g := &grid{table: t, preamble: preamble, top: t.Sample[0]}
	side := o.Limit.Order() + 1
	if width := len(g.top.Filled()); width > side && len(t.Sample) > 1 {
		return nil, o.Limit.CheckOrder(width)
	}
	return g, t.Each(func(r format.Record) error {
		cells := r.Filled()
		if len(g.values)+len(cells) > side*side {
			return fmt.Errorf("%w: more numbers than in a matrix of order %d", format.ErrTooLarge, o.Limit.Order())
		}
		room := len(cells)
		if w := len(cells); w <= side && g.height == w/8 {
			// A good part of a square has come: make room for it all, and spare the copying.
			room = max(room, (w+1)*w-len(g.values))
		}
		var err error
		if g.values, err = memory.Grow("the matrix", g.values, room); err != nil {
			return err
		}
		if g.height <= side {
			g.rows = append(g.rows, gridRow{line: r.Line, start: len(g.values), width: len(cells), first: strings.Clone(cells[0])})
		}
		for j, cell := range cells {
			v, plain, kind := t.parse(cell)
			switch {
			case kind == numberCell && (g.height > 0 || v != math.Trunc(v)) && (j > 0 || v != math.Trunc(v)):
				g.digits.Add(plain) // what may be a station number says nothing of the precision
			case kind == textCell && g.height > 0 && j > 0:
				return fmt.Errorf("%w. For a table of readings, add --observations", t.notNumber(r, j))
			case kind == textCell && g.height > 0 && g.labelError == nil:
				g.labelError = t.notNumber(r, j)
			}
			g.values = append(g.values, v)
		}
		g.height++
		return nil
	})
}

func (g *grid) row(i int) []float64 {
	return g.values[g.rows[i].start:][:g.rows[i].width]
}

// arrangement is one way to read a grid as a matrix.
type arrangement struct {
	header, index int      // 1 if the top row, or the first column, is not data
	triangle      Triangle // set if the rows grow or shrink by one
}

// matrix finds the layout that fits, and returns the square array with the names of its sites.
func (g *grid) matrix(o Options, log *message.Notes) (*format.Array, []string, error) {
	for _, l := range []arrangement{{}, {header: 1, index: 1}, {header: 1}, {index: 1}} {
		if g.height > len(g.rows) || !g.fitsShape(&l) || !g.fitsLabels(l, o) {
			continue
		}
		if l == (arrangement{}) && o.Header == "" && o.IndexColumn == "" && g.framedByNumbers() {
			return nil, nil, errors.New("the first row and column look like station numbers, not covariances; " +
				"say which with --header yes --index-column yes, or --header no")
		}
		names, err := g.names(l, o, log)
		if err != nil {
			return nil, nil, err
		}
		a, err := g.square(l)
		return a, names, err
	}
	a, err := g.list(o, log)
	return a, nil, err
}

// fitsShape reports whether the rows make a square or a triangle, and sets l.triangle.
func (g *grid) fitsShape(l *arrangement) bool {
	n := g.height - l.header
	full, lower, upper := n > 0, n > 0, n > 0
	for i, r := range g.rows[l.header:] {
		width := r.width - l.index
		full = full && width == n
		lower = lower && width == i+1
		upper = upper && width == n-i
	}
	switch {
	case full:
	case lower:
		l.triangle = Lower
	case upper:
		l.triangle = Upper
	}
	return full || lower || upper
}

// fitsLabels reports whether what l takes for names can be names, and the rest is free of words.
func (g *grid) fitsLabels(l arrangement, o Options) bool {
	n, top := g.height-l.header, g.top.Filled()
	if l.header == 1 {
		if o.Header == No || (len(top) != n && len(top) != n+l.index) {
			return false
		}
		marked := g.top.Quoted > 0 && g.top.Quoted >= n && g.Sample[len(g.Sample)-1].Quoted < n
		if o.Header != Yes && !marked && !g.mayBeNames(top) {
			return false
		}
	} else if g.tally(top[l.index:])[textCell] > 0 || (o.Header == Yes && g.wordHeader(n, l) == nil) {
		return false
	}
	if l.header == 0 && l.index == 0 && top[0] == "" && n > 1 { // the corner of a header and an index
		return false
	}
	if l.index == 0 {
		return o.IndexColumn != Yes && g.labelError == nil
	}
	return o.IndexColumn == Yes || (o.IndexColumn != No && g.mayBeNames(g.firstColumn(l.header)))
}

func (g *grid) firstColumn(from int) []string {
	var cells []string
	for _, r := range g.rows[from:] {
		cells = append(cells, r.first)
	}
	return cells
}

// mayBeNames tells names from data with a few mistyped numbers: names are nearly all words, or
// else the numbers among them are station numbers, and only the first of them may be blank.
func (g *grid) mayBeNames(cells []string) bool {
	var numbers []float64
	words := 0
	for j, cell := range cells {
		switch v, _, kind := g.parse(cell); {
		case kind == numberCell:
			numbers = append(numbers, v)
		case kind == missingCell && cell == "" && j > 0:
			return false
		case kind == textCell && !numberLike.MatchString(cell):
			words++
		}
	}
	if len(cells) > 2 && len(numbers) == len(cells) && numbers[0] == 0 {
		numbers = numbers[1:] // a corner of 0 may go with a station 0
	}
	return words > 2*len(numbers) || distinctIntegers(numbers)
}

// wordHeader returns the last n cells of the record above the numbers, if it is a header.
func (g *grid) wordHeader(n int, l arrangement) []string {
	if len(g.preamble) == 0 {
		return nil
	}
	cells := g.preamble[len(g.preamble)-1].Filled()
	if len(cells) != n && len(cells) != n+l.index {
		return nil
	}
	return cells[len(cells)-n:]
}

// framedByNumbers reports whether a square of numbers has the same station numbers along its top
// and its side. Such a table is symmetric, but the frame is too large to be covariances.
func (g *grid) framedByNumbers() bool {
	top := g.row(0)
	if len(top) < 3 || !distinctIntegers(top[1:]) {
		return false
	}
	impossible := 0
	for i := 1; i < len(top); i++ {
		if g.row(i)[0] != top[i] {
			return false
		}
		if top[i]*top[i] > top[0]*g.row(i)[i] {
			impossible++
		}
	}
	return 2*impossible >= len(top)
}

func (g *grid) names(l arrangement, o Options, log *message.Notes) ([]string, error) {
	n, titles := g.height-l.header, g.preamble
	var header, labels []string
	if l.header == 1 {
		header = g.top.Filled()[len(g.top.Filled())-n:]
		if g.tally(header)[numberCell] > 0 {
			log.Add(fmt.Sprintf("took the numbers on line %d for the names of the sites", g.top.Line))
		}
	} else if words := g.wordHeader(n, l); words != nil && o.Header != No {
		header, titles = words, titles[:len(titles)-1]
	}
	noteTitles(titles, log)
	if l.index == 1 {
		labels = g.firstColumn(l.header)
	}
	if header == nil {
		if labels != nil && g.labelError == nil {
			log.Add("took the numbers in the first column for the names of the sites")
		}
		return labels, checkNames(labels)
	}
	if !slices.Equal(header, labels) && slices.Equal(slices.Sorted(slices.Values(header)), slices.Sorted(slices.Values(labels))) {
		return nil, errors.New("the rows and the columns name the same sites in different orders; sort them alike")
	}
	names := cloneNames(header)
	return names, checkNames(names)
}

// square gathers the matrix, with NaN in the half that a triangle leaves out.
func (g *grid) square(l arrangement) (*format.Array, error) {
	n := g.height - l.header
	a := &format.Array{Rows: n, Cols: n, Precision: g.digits.Precision()}
	if l.triangle == "" {
		a.Data = g.values[:n*n] // rows only move towards the front
	} else if err := allocateGaps(a); err != nil {
		return nil, err
	}
	for i := range n {
		start := i * n
		if l.triangle == Upper {
			start += i
		}
		copy(a.Data[start:], g.row(l.header + i)[l.index:])
	}
	return a, nil
}

// list reads the grid as a flat or wrapped list.
func (g *grid) list(o Options, log *message.Notes) (*format.Array, error) {
	labelled := g.labelError != nil || g.tally(g.top.Cells)[textCell] > 0 || o.Header == Yes || o.IndexColumn == Yes
	if len(g.preamble) > 0 && g.rows[0].width > 1 {
		labelled = labelled || g.wordHeader(g.rows[0].width, arrangement{}) != nil
	}
	a := &format.Array{Rows: 1, Cols: len(g.values), Data: g.values, Precision: g.digits.Precision()}
	if labelled || !foldable(len(a.Data), o.Triangle) {
		return nil, g.shapeError()
	}
	if err := fold(a, o.Triangle, log); err != nil {
		return nil, err
	}
	noteTitles(g.preamble, log)
	return a, nil
}

// shapeError names the likeliest reason why no layout fits.
func (g *grid) shapeError() error {
	usual := g.rows[len(g.rows)/2].width
	nearlySquare := usual > 1 && g.height >= usual-1 && g.height <= usual+1
	if nearlySquare {
		for _, r := range g.rows[1:] {
			if r.width != usual {
				return fmt.Errorf("line %d has %s, where other lines have %d. "+
					"For a table of readings with gaps, add --observations", r.line, message.Count(r.width, "cell"), usual)
			}
		}
	}
	first := g.tally(g.firstColumn(0))
	labelled := first[textCell] > first[numberCell]
	if nearlySquare || usual == 1 {
		for j, cell := range g.top.Cells {
			if g.kind(cell) == textCell && (j > 0 || !labelled) && !g.mayBeNames(g.top.Filled()) {
				return g.notNumber(g.top, j)
			}
		}
		if g.labelError != nil && !labelled {
			return g.labelError
		}
	}
	if labelled {
		usual--
	}
	return notSquare(g.height, usual, len(g.values))
}
