package table

import (
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/spelling"
)

// profile is what the cells of a column show of it.
type profile struct {
	numbers, words int // cells
	spoiled        int // cells of text that start as numbers do, such as "12 ppb"
	distinct       int // spellings other than gaps; too high if they are very many
	whole          bool
	low, high      float64
	mean, spread   float64 // the spread is the standard deviation
	zeros          int
	rises, falls   int  // from one number to the next
	counter        bool // whether the numbers go in equal steps, perhaps starting again and again
	dated, clocked bool // whether the cells are dates, and whether they have a time of day
	yearless       bool // whether the dates have no year
	ragged         bool // whether the times are not round, as those of sensors that report when they like
}

// probedEntries is how many spellings are tried as dates.
const probedEntries = 200

func (c *column) examine() {
	p := profile{whole: true, low: math.Inf(1), high: math.Inf(-1), distinct: len(c.loose)}
	spoiled := make([]bool, len(c.entries))
	for code, e := range c.entries {
		if e.kind != missingCell {
			p.distinct++
		}
		spoiled[code] = e.kind == textCell && numberLike.MatchString(e.text) && !dateLike.MatchString(e.text)
	}
	previous, squares := math.NaN(), 0.0
	for row, code := range c.cells {
		switch kind := c.kind(row); {
		case kind == textCell && spoiled[code]:
			p.spoiled++
		case kind == textCell:
			p.words++
		case kind == numberCell:
			v := c.value(row)
			squares += p.addNumber(v, previous)
			previous = v
		}
	}
	p.spread = math.Sqrt(squares / float64(max(p.numbers, 1)))
	c.profile = p
	c.counter = c.counts()
	c.probeDates()
}

// addNumber returns what v adds to the sum of squares about the mean.
func (p *profile) addNumber(v, previous float64) float64 {
	p.numbers++
	p.whole = p.whole && v == math.Trunc(v)
	p.low, p.high = min(p.low, v), max(p.high, v)
	if v == 0 {
		p.zeros++
	}
	if v > previous {
		p.rises++
	} else if v < previous {
		p.falls++
	}
	before := v - p.mean
	p.mean += before / float64(p.numbers)
	return before * (v - p.mean)
}

const (
	// leastSteps is how many equal steps readings do not take by chance.
	leastSteps = 7
	// stepSlack allows for a step that was rounded in print, as an hour is in days.
	stepSlack = 0.05
	// leastReturn is how many steps a counter goes back at least when it starts again: a quarter goes back 3.
	leastReturn = 2.5
)

// counts reports whether most changes are one step, and any change the other way is a return.
func (c *column) counts() bool {
	changes := c.rises + c.falls
	if max(c.rises, c.falls) < leastSteps || 3*min(c.rises, c.falls) > changes {
		return false
	}
	var forward []float64
	shortestReturn, previous := math.Inf(1), math.NaN()
	for row := range c.cells {
		v := c.value(row)
		if math.IsNaN(v) {
			continue
		}
		change := v - previous
		if c.falls > c.rises {
			change = -change
		}
		if change > 0 {
			forward = append(forward, change)
		} else if change < 0 {
			shortestReturn = min(shortestReturn, -change)
		}
		previous = v
	}
	probe := slices.Sorted(slices.Values(forward[:min(len(forward), probedEntries)]))
	step, equal := probe[len(probe)/2], 0
	for _, change := range forward {
		if math.Abs(change-step) <= stepSlack*step {
			equal++
		}
	}
	return equal >= leastSteps && 3*equal > 2*changes && shortestReturn >= leastReturn*step
}

func (c *column) probeDates() {
	tried, dates, clocks, yearless, ragged := 0, 0, 0, 0, 0
	for _, e := range c.entries[:min(len(c.entries), probedEntries)] {
		// Of numbers, only such as 202401 and 20240131 can be dates.
		if e.kind == missingCell || (e.kind == numberCell && c.words+c.spoiled > c.numbers) {
			continue
		}
		tried++
		if e.kind == numberCell && (!c.whole || e.value < 1e5) {
			return
		}
		m, ok := spelling.ParseMoment(e.text)
		if ok && m.HasDate {
			dates++
		}
		if ok && m.HasClock {
			clocks++
		}
		if ok && m.Clock%(5*time.Minute) != 0 {
			ragged++
		}
		if date, known := m.Date(spelling.YearFirst); ok && known && date.Year() == spelling.NoYear {
			yearless++
		}
	}
	if c.isNumeric() && (c.distinct < 3 || siteHeading(c.heading()) == headedAsSite || 10*dates < 9*tried) {
		return
	}
	c.dated, c.clocked = 3*dates > 2*tried, 3*clocks > 2*tried
	c.yearless, c.ragged = 2*yearless > tried, 2*ragged > tried
}

func (p *profile) isNumeric() bool { return p.numbers > p.words+p.spoiled }
func (p *profile) isText() bool    { return p.words+p.spoiled > p.numbers }

// isMonotone reports whether the numbers go one way, but for a rare new start.
func (p *profile) isMonotone() bool {
	return max(p.rises, p.falls) > 50*min(p.rises, p.falls)
}

// isFlag reports whether c holds a few codes under a heading such as "status".
func (c *column) isFlag() bool {
	const mostCodes = 16
	return c.headed(flagWords.inHeading) && (c.isText() || (c.whole && c.distinct <= mostCodes))
}

func (c *column) isIdentifier() bool { return c.whole && c.headed(isIdentifierHeading) }

// timePart returns the part of the time that both the heading and the cells allow.
func (c *column) timePart() timePart {
	for _, heading := range c.headings {
		parts := timePartsOf(heading)
		for _, p := range timeParts {
			inRange := c.numbers > 0 && c.whole && c.low >= p.low && c.high <= p.high
			if slices.Contains(parts, p.part) && (c.isText() || inRange || (p.part == anyTime && c.isMonotone())) {
				return p.part
			}
		}
		if parts != nil && (c.counter || c.isMonotone()) {
			return anyTime
		}
	}
	return noTime
}
