package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Readings of one site and time are averaged only if they measure one thing. A table may also list several
// pollutants, depths or units in its one column of values, or its column of sites may name too little.
const (
	// Under a heading such as "parameter", repeats must agree to within this share of the variance of all readings.
	mostDisagreement = 0.1
	// Under any other, the values of the column must not shift them by more than this share.
	mostShift = 0.25
	// mostKinds is the most values of a column that can be kinds of reading.
	mostKinds = 1000
)

// checkOnePlace asks if the coordinates show that the column of the sites names too little, as a number
// within a county does.
func (l *long) checkOnePlace() error {
	east, north := l.coordinateColumns()
	if east == nil || l.cells.count() == l.rows() || (l.cells.determine(east) && l.cells.determine(north)) {
		return nil
	}
	why := fmt.Sprintf("a site of %s is in several places at one time (to average them, ignore the columns %s)",
		l.names(l.sites), l.names([]*column{east, north}))
	return l.askLong(why, longGuess{sites: []*column{east, north}, times: l.times}, l.value)
}

// checkOneQuantity asks if another column shows that the readings of a site are of several things.
func (l *long) checkOneQuantity(cells *means, repeats int) error {
	others := l.where(func(c *column) bool {
		return c != l.value && c.distinct > 1 && !slices.Contains(l.sites, c) && !slices.Contains(l.times, c)
	})
	slices.SortStableFunc(others, func(a, b *column) int { return rankAsKind(a) - rankAsKind(b) })
	for _, c := range others {
		isUnit := c.isText() && c.headed(unitWords.inHeading)
		isVariable := c.headed(variableWords.inHeading)
		switch {
		case c.distinct > mostKinds:
		case isUnit && l.mixesUnits(c):
			return l.askKinds(c)
		case repeats == 0, l.cells.determine(c):
		case isVariable || (c.isText() && !c.isFlag() && !c.headed(replicateWords.inHeading)):
			if disagreement, shift := l.compareRepeats(c, cells); shift > mostShift || (isVariable && disagreement > mostDisagreement) {
				return l.askKinds(c)
			}
		}
	}
	return nil
}

// rankAsKind puts first the column that best says what a reading is of.
func rankAsKind(c *column) int {
	switch {
	case !c.headed(variableWords.inHeading):
		return 2
	case c.isText():
		return 0
	}
	return 1
}

// mixesUnits reports whether a site has readings in two units.
func (l *long) mixesUnits(c *column) bool {
	spelled := make([]string, len(c.entries))
	for code, e := range c.entries {
		spelled[code] = spelling.Loose(strings.NewReplacer("µ", "u", "μ", "u").Replace(e.text))
	}
	units := make([]string, l.siteKeys.count())
	for row, site := range l.siteKeys.of {
		if c.kind(row) != textCell || math.IsNaN(l.readings[row]) {
			continue
		}
		unit := spelled[c.cells[row]]
		if units[site] != "" && units[site] != unit {
			return true
		}
		units[site] = unit
	}
	return false
}

// compareRepeats returns two variances of the repeated readings about the means of their cells, as shares
// of the variance of all readings: the whole, and the part that the values of c explain.
func (l *long) compareRepeats(c *column, cells *means) (disagreement, shift float64) {
	kinds := c.keys()
	sums, counts, all := make([]float64, kinds.count()), make([]float64, kinds.count()), 0.0
	for row, cell := range l.cells.of {
		if off := l.readings[row] - cells.Data[cell]; cells.counts[cell] > 1 && !math.IsNaN(off) {
			sums[kinds.of[row]] += off
			counts[kinds.of[row]]++
			disagreement += off * off
			all++
		}
	}
	for kind, count := range counts {
		if count > 0 {
			shift += sums[kind] * sums[kind] / count
		}
	}
	variance := all * l.value.spread * l.value.spread
	return disagreement / variance, shift / variance
}

func (l *long) askKinds(c *column) error {
	kinds := c.keys()
	values, counts := siteNames([]*column{c}, kinds.first), kinds.sizes()
	commonest := values[slices.Index(counts, slices.Max(counts))]
	name := c.heading()
	if name == "" || strings.Contains(name, "=") {
		name = "#" + strconv.Itoa(l.position(c))
	}
	return fmt.Errorf("a site has readings of several kinds, by column %s (%s). To read one kind, add\n  --where %s\n"+
		"To make each kind a site of its own, add the column to the list of --site-column; to average them, to that of --ignore-columns",
		message.Quote(l.name(c)), message.QuoteAll(values), message.Argument(name+"="+commonest))
}
