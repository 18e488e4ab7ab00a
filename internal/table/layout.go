package table

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// readings finds the layout, unless it is stated, and reads the frame in it.
func (f *frame) readings() (*Readings, error) {
	o := f.options
	times, err := f.timeColumns()
	if err != nil {
		return nil, err
	}
	sites, err := f.find("--site-column", o.SiteColumn)
	if err != nil {
		return nil, err
	}
	times = filter(times, func(c *column) bool { return !slices.Contains(sites, c) })
	oneRowEach := sites != nil && o.TimeColumn == "" && o.ValueColumn == "" && jointKeys(sites).count() == f.rows()
	switch {
	case o.Layout == Wide:
		return f.readWide(times)
	case o.Layout == BySite, o.Layout == "" && oneRowEach:
		return f.readBySite(sites)
	case o.Layout == Long, sites != nil, o.ValueColumn != "":
		return f.readLong(f.guessLong(sites, times))
	}
	headers := f.timeHeadings()
	if !headers.spelled {
		if guess := f.guessLong(nil, times); guess.sites != nil {
			return f.readLong(guess)
		}
	}
	switch bySite, err := f.isBySite(headers, times); {
	case err != nil:
		return nil, err
	case bySite:
		return f.readBySite(nil)
	}
	return f.readWide(times)
}

// askBySite is the question for a table that may have a row per site.
func askBySite(why string) error {
	return fmt.Errorf("%s. If each row is a site, add\n  --layout by-site\nIf each column is a site, the layout is wide", why)
}

// isBySite reports whether the table shows that it has a row per site, and asks if it only hints at that.
func (f *frame) isBySite(headers timeHeadings, times []*column) (bool, error) {
	names := f.nameColumn()
	east, _ := f.coordinateColumns()
	numeric := len(f.where((*column).isNumeric))
	unnamed := spelling.Positional(filter(f.header, func(h string) bool { return h != "" }))
	switch {
	case headers.spelled && names == nil && times != nil:
		return false, fmt.Errorf("both the headings (%s) and the rows (%s) are times. Save the table with a row per site and time; "+
			"or, if each column is to be a site, add --layout wide", f.names(headers.columns), f.names(times))
	case headers.spelled:
		return true, nil
	case slices.ContainsFunc(times, func(c *column) bool { return names == nil || names.index > c.index || 2*c.distinct > f.rows() }):
		return false, nil
	case headers.columns != nil && (names != nil || east != nil):
		return true, nil
	case headers.columns != nil:
		return false, askBySite(fmt.Sprintf("the headings (%s) look like times", f.names(headers.columns)))
	case names != nil && siteHeading(names.heading()) == headedAsSite:
		return false, askBySite(fmt.Sprintf("column %s seems to name a site in each row", message.Quote(f.name(names))))
	case east != nil && east.distinct > 1 && numeric >= 5 && !east.counter:
		return false, askBySite(fmt.Sprintf("column %s seems to give each row a place", message.Quote(f.name(east))))
	case unnamed && names != nil && numeric > f.rows():
		return false, askBySite(fmt.Sprintf("the %d rows have names, and the %d columns have none", f.rows(), numeric))
	case unnamed && f.runsAcross():
		return false, askBySite(fmt.Sprintf("the table has %d rows and %d unnamed columns, and its numbers change along "+
			"the rows as they do over time", f.rows(), numeric))
	}
	return false, nil
}

// runsAcross reports whether a table that is wider than long looks like one time series in each row: all
// rows share a course, and it changes much more smoothly than the numbers do down a column.
func (f *frame) runsAcross() bool {
	columns := f.where((*column).isNumeric)
	if len(columns) <= f.rows() || f.rows() < 3 || len(columns) < 12 {
		return false
	}
	// roughness compares neighbours with pairs that are far apart, at several distances in case of a cycle.
	roughness := func(rowStep, columnStep int) float64 {
		var squares, counts [2]float64
		length := rowStep*f.rows() + columnStep*len(columns)
		for k, lag := range []int{1, max(1, length/7), max(1, length/5), length / 3, length / 2} {
			far := min(k, 1)
			for j, c := range columns[lag*columnStep:] {
				for row := lag * rowStep; row < f.rows(); row++ {
					if d := c.value(row) - columns[j].value(row-lag*rowStep); !math.IsNaN(d) {
						squares[far] += d * d
						counts[far]++
					}
				}
			}
		}
		return squares[0] / counts[0] / (squares[1] / counts[1])
	}
	courses, within := make([]float64, len(columns)), 0.0
	for j, c := range columns {
		courses[j] = c.mean
		within += c.spread * c.spread / float64(len(columns))
	}
	across := roughness(0, 1)
	return across < 0.25 && across < roughness(1, 0)/2 && stat.Variance(courses, nil) > within/2
}

// coordinateColumns returns the columns of two coordinates, or nil.
func (f *frame) coordinateColumns() (east, north *column) {
	find := func(axis axisHeading, limit float64) *column {
		found := f.where(func(c *column) bool {
			return !f.used[c] && c.isNumeric() && max(-c.low, c.high) <= limit && axis.spareWords(c.heading()) >= 0
		})
		if len(found) == 0 {
			return nil
		}
		return slices.MinFunc(found, func(a, b *column) int { return axis.spareWords(a.heading()) - axis.spareWords(b.heading()) })
	}
	east, north = find(eastHeading, 360), find(northHeading, 90)
	if east == nil || north == nil {
		east, north = find(xHeading, math.Inf(1)), find(yHeading, math.Inf(1))
	}
	if east == nil || north == nil || east == north {
		return nil, nil
	}
	return east, north
}
