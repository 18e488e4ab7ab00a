package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// grid is the numbers of a table that holds a matrix, before its layout is known.
type grid struct {
	*table
	preamble []record
	top      record    // the first row, which may be a header of station numbers
	values   []float64 // every cell, row after row; NaN for a gap or text
	rows     []gridRow // no more than a square table can have
	height   int
	digits   digitTally
	label    error // why the first column, below the top row, is not numbers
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
	g := &grid{table: t, preamble: preamble, top: t.sample[0]}
	side := o.maxOrder() + 1
	if width := len(g.top.filled()); width > side && len(t.sample) > 1 {
		return nil, o.checkOrder(width)
	}
	return g, t.each(func(r record) error {
		cells := r.filled()
		if len(g.values)+len(cells) > side*side {
			return fmt.Errorf("%w: more numbers than in a matrix of order %d", ErrTooLarge, o.maxOrder())
		}
		if w := len(cells); w <= side && g.height == w/8 {
			// A good part of a square has come: make room for it all, and spare the copying.
			g.values = slices.Grow(g.values, max(0, (w+1)*w-len(g.values)))
		}
		if g.height <= side {
			g.rows = append(g.rows, gridRow{r.line, len(g.values), len(cells), strings.Clone(cells[0])})
		}
		for j, cell := range cells {
			v, plain, kind := t.parse(cell)
			switch {
			case kind == numberCell && (g.height > 0 || v != math.Trunc(v)) && (j > 0 || v != math.Trunc(v)):
				g.digits.add(plain) // what may be a station number says nothing of the precision
			case kind == textCell && g.height > 0 && j > 0:
				return fmt.Errorf("%w. For a table of readings, add --observations", t.notNumber(r, j))
			case kind == textCell && g.height > 0 && g.label == nil:
				g.label = t.notNumber(r, j)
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

// layout is one way to read a grid as a matrix.
type layout struct {
	header, index int      // 1 if the top row, or the first column, is not data
	triangle      Triangle // set if the rows grow or shrink by one
}

// matrix finds the layout that fits, and returns the square array with the names of its sites.
func (g *grid) matrix(o Options, log *notes) (*array, []string, error) {
	for _, l := range []layout{{0, 0, ""}, {1, 1, ""}, {1, 0, ""}, {0, 1, ""}} {
		if g.height > len(g.rows) || !g.fitsShape(&l) || !g.fitsLabels(l, o) {
			continue
		}
		if l == (layout{}) && o.Header == "" && o.IndexColumn == "" && g.framedByNumbers() {
			return nil, nil, errors.New("the first row and column look like station numbers, not covariances; " +
				"say which with --header yes --index-column yes, or --header no")
		}
		names, err := g.names(l, o, log)
		return g.square(l), names, err
	}
	a, err := g.list(o, log)
	return a, nil, err
}

// fitsShape reports whether the rows make a square or a triangle, and sets l.triangle.
func (g *grid) fitsShape(l *layout) bool {
	n := g.height - l.header
	full, lower, upper := n > 0, n > 0, n > 0
	for i, r := range g.rows[l.header:] {
		width := r.width - l.index
		full, lower, upper = full && width == n, lower && width == i+1, upper && width == n-i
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
func (g *grid) fitsLabels(l layout, o Options) bool {
	n, top := g.height-l.header, g.top.filled()
	if l.header == 1 {
		if o.Header == No || (len(top) != n && len(top) != n+l.index) {
			return false
		}
		marked := g.top.quoted > 0 && g.top.quoted >= n && g.sample[len(g.sample)-1].quoted < n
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
		return o.IndexColumn != Yes && g.label == nil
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
func (g *grid) wordHeader(n int, l layout) []string {
	if len(g.preamble) == 0 {
		return nil
	}
	cells := g.preamble[len(g.preamble)-1].filled()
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

func (g *grid) names(l layout, o Options, log *notes) ([]string, error) {
	n, titles := g.height-l.header, g.preamble
	var header, labels []string
	if l.header == 1 {
		header = g.top.filled()[len(g.top.filled())-n:]
		if g.tally(header)[numberCell] > 0 {
			log.add(fmt.Sprintf("took the numbers on line %d for the names of the sites", g.top.line))
		}
	} else if words := g.wordHeader(n, l); words != nil && o.Header != No {
		header, titles = words, titles[:len(titles)-1]
	}
	noteTitles(titles, log)
	if l.index == 1 {
		labels = g.firstColumn(l.header)
	}
	if header == nil {
		if labels != nil && g.label == nil {
			log.add("took the numbers in the first column for the names of the sites")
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
func (g *grid) square(l layout) *array {
	n := g.height - l.header
	a := &array{rows: n, cols: n, precision: g.digits.precision()}
	if l.triangle == "" {
		a.data = g.values[:n*n] // rows only move towards the front
	} else {
		a.data = slices.Repeat([]float64{math.NaN()}, n*n)
	}
	for i := range n {
		start := i * n
		if l.triangle == Upper {
			start += i
		}
		copy(a.data[start:], g.row(l.header + i)[l.index:])
	}
	return a
}

// list reads the grid as a flat or wrapped list.
func (g *grid) list(o Options, log *notes) (*array, error) {
	labelled := g.label != nil || g.tally(g.top.cells)[textCell] > 0 || o.Header == Yes || o.IndexColumn == Yes
	if len(g.preamble) > 0 && g.rows[0].width > 1 {
		labelled = labelled || g.wordHeader(g.rows[0].width, layout{}) != nil
	}
	a := &array{rows: 1, cols: len(g.values), data: g.values, precision: g.digits.precision()}
	if labelled || !a.foldList(o.Triangle, log) {
		return nil, g.shapeError()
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
					"For a table of readings with gaps, add --observations", r.line, count(r.width, "cell"), usual)
			}
		}
	}
	first := g.tally(g.firstColumn(0))
	labelled := first[textCell] > first[numberCell]
	if nearlySquare || usual == 1 {
		for j, cell := range g.top.cells {
			if g.kind(cell) == textCell && (j > 0 || !labelled) && !g.mayBeNames(g.top.filled()) {
				return g.notNumber(g.top, j)
			}
		}
		if g.label != nil && !labelled {
			return g.label
		}
	}
	if labelled {
		usual--
	}
	return notSquare(g.height, usual, len(g.values))
}
