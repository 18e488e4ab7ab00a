package table

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mesp-solver/mesp/internal/message"
)

// longGuess is the likely columns of a long table. Any may be nil.
type longGuess struct {
	sites, times []*column
	doubt        string // why the user must confirm them, if so
}

// How the rows of a long table fill its grid of sites and times.
const (
	// leastSharing is how many sites must share a time, on average.
	leastSharing = 1.5
	// Words may name sites if this share of the rows are different pairs of site and time.
	leastDistinctWords = 0.25
	// Numbers without a heading could be readings, so their pairs must hardly repeat, and fill this share of the grid.
	leastDistinctNumbers = 0.9
	leastFilled          = 0.5
	// leastTurns is how often sensors that share no time must each report, for their turns to show.
	leastTurns = 10
	// mostCategories limits the columns that are tried in pairs.
	mostCategories = 12
)

// guessLong looks for the columns of the site and the time, unless they are given.
func (f *frame) guessLong(sites, times []*column) longGuess {
	categories := f.where(func(c *column) bool {
		return f.isCategory(c) && !slices.Contains(times, c) && !slices.Contains(sites, c)
	})
	guess := longGuess{sites: sites, times: times}
	if times == nil {
		guess = f.guessGrid(sites, categories)
	}
	if guess.sites == nil {
		guess.sites, guess.doubt = f.guessSites(categories, guess.times)
	}
	return guess
}

// isCategory reports whether c has names or numbers that repeat.
func (f *frame) isCategory(c *column) bool {
	const narrow = 6 // columns; in a wider table, decimals that repeat are readings
	kind := siteHeading(c.heading()) == headedAsSite || c.isText() || c.whole || (f.width <= narrow && !c.headed(isFactHeading))
	if !kind || f.used[c] || c.dated || c.clocked || c.isFlag() || c.timePart() != noTime || c.headed(unitWords.inHeading) {
		return false
	}
	distinct := c.distinct
	if len(c.loose) > 0 {
		distinct = c.keys().count()
	}
	return distinct >= 2 && 3*distinct <= 2*f.rows()
}

// guessGrid looks for two columns whose pairs fill a grid, in a table without a known column of times.
func (f *frame) guessGrid(sites, categories []*column) longGuess {
	// A few whole readings may resemble a grid, above all one with holes and in no order.
	const leastComplete, leastInOrder, leastRows = 12, 24, 200
	if len(categories) > mostCategories {
		return longGuess{sites: sites}
	}
	candidates := [][]*column{sites}
	if sites == nil {
		candidates = nil
		for _, c := range categories {
			candidates = append(candidates, []*column{c})
		}
		slices.SortStableFunc(candidates, func(a, b []*column) int {
			return cmp.Or(compareAsNames(b[0], a[0]), min(b[0].words, 1)-min(a[0].words, 1), a[0].distinct-b[0].distinct)
		})
	}
	for _, site := range candidates {
		siteKeys := jointKeys(site)
		for _, c := range categories {
			timeKeys := c.keys()
			pairs, grid := siteKeys.with(timeKeys).count(), siteKeys.count()*timeKeys.count()
			complete := pairs == f.rows() && pairs == grid && (f.rows() >= leastComplete || site[0].isText())
			inOrder := site[0].isText() || site[0].isMonotone() || c.isMonotone()
			enough := f.rows() >= leastRows || (f.rows() >= leastInOrder && inOrder)
			holed := enough && f.fillsGrid(pairs, grid)
			if c == site[0] || (!complete && !holed) {
				continue
			}
			guess := longGuess{sites: site, times: []*column{c}}
			if sites == nil && siteHeading(site[0].heading()) == unheaded {
				if f.isCalendar(site[0], c) {
					return longGuess{}
				}
				if !site[0].isText() || c.isText() {
					guess.doubt = "nothing says which column is the site and which the time"
				}
			}
			return guess
		}
	}
	return longGuess{sites: sites}
}

func (f *frame) fillsGrid(pairs, grid int) bool {
	return float64(pairs) >= leastDistinctNumbers*float64(f.rows()) && float64(pairs) >= leastFilled*float64(grid)
}

// isCalendar reports whether two counters are a period and its parts, such as a year and its months, beside
// several columns of readings.
func (f *frame) isCalendar(a, b *column) bool {
	cycles := func(c *column) bool {
		return c.counter && c.low <= 1 && slices.Contains([]int{7, 12, 24, 31, 52, 53, 365, 366}, c.distinct)
	}
	return (cycles(a) || cycles(b)) && a.isNumeric() && b.isNumeric() && f.measurements() > 1
}

// measurements counts the columns of numbers that vary, and are neither times nor coordinates.
func (f *frame) measurements() int {
	return len(f.where(func(c *column) bool {
		return c.isNumeric() && c.distinct > 1 && !c.counter && !c.dated && c.timePart() == noTime && !c.headed(isFactHeading) && !c.isIdentifier()
	}))
}

// siteCandidate is a column that may name the sites.
type siteCandidate struct {
	*column
	sites, pairs int // how many, and how many pairs of site and time
	rank         int // by its heading
}

// guessSites returns the columns that most likely name the sites, or nil if the table does not look long.
func (f *frame) guessSites(categories, times []*column) (sites []*column, doubt string) {
	timeKeys := keys{of: make([]int32, f.rows()), first: []int32{0}}
	if times != nil {
		timeKeys = jointKeys(times)
	}
	shared := times != nil && leastSharing*float64(timeKeys.count()) <= float64(f.rows())
	east, north := f.coordinateColumns()
	measurements := f.measurements()
	var candidates []siteCandidate
	for _, c := range categories {
		rank := siteHeading(c.heading())
		if rank == unheaded && !c.isText() && !shared {
			continue
		}
		own := c.keys()
		pairs := own.with(timeKeys).count()
		crossed := shared && float64(pairs) >= leastSharing*float64(timeKeys.count())
		var likely bool
		switch {
		case rank == headedAsSite:
			likely = true
		case c.isText() || rank == headedAsName:
			placed := east != nil && east.distinct > 1 && own.determine(east) && own.determine(north)
			takesTurns := slices.ContainsFunc(times, func(c *column) bool { return c.ragged }) && f.rows() >= leastTurns*own.count() && own.balanced()
			likely = placed || takesTurns || (times != nil && measurements == 1) || (crossed && float64(pairs) >= leastDistinctWords*float64(f.rows()))
		default:
			hours := c.counter && c.distinct >= 23 && c.distinct <= 24 && measurements > 1
			likely = crossed && !hours && f.fillsGrid(pairs, own.count()*timeKeys.count())
		}
		if c.headed(variableWords.inHeading) {
			rank = unheaded - 1
		}
		if likely {
			candidates = append(candidates, siteCandidate{column: c, sites: own.count(), pairs: pairs, rank: rank})
		}
	}
	places := 0
	if east != nil && shared {
		places = jointKeys([]*column{east, north}).count()
	}
	if candidates == nil {
		if places >= 2 && 2*places <= f.rows() {
			return []*column{east, north}, ""
		}
		return nil, ""
	}
	best := slices.MaxFunc(candidates, func(a, b siteCandidate) int {
		finer := a.sites - b.sites
		if shared { // names that tell no more rows apart than fewer codes do have been changed or mistyped
			finer = -finer
		}
		return cmp.Or(a.rank-b.rank, a.pairs-b.pairs, finer)
	})
	if best.rank < headedAsSite && places > best.sites && 2*places <= f.rows() {
		return []*column{east, north}, ""
	}
	return f.settleSites(best, candidates)
}

// settleSites prefers the words for the sites to their numbers, and doubts a column that another divides further.
func (f *frame) settleSites(best siteCandidate, candidates []siteCandidate) (sites []*column, doubt string) {
	chosen := best.column
	for _, other := range candidates {
		if other.column == best.column || other.sites < best.sites || !other.keys().determine(best.column) {
			continue
		}
		complete := other.numbers+other.words+other.spoiled == f.rows()
		switch {
		case other.sites == best.sites && complete && compareAsNames(other.column, chosen) > 0:
			chosen = other.column
		case other.sites == best.sites && complete && other.isText() && !chosen.isText() && best.rank == unheaded:
			chosen = other.column
		case other.pairs > best.pairs && !other.headed(replicateWords.inHeading):
			doubt = fmt.Sprintf("the sites may also be those of %s", message.Quote(f.name(other.column)))
		}
	}
	return []*column{chosen}, doubt
}

// valueCandidates returns the columns that may hold the readings, the likeliest first.
func (f *frame) valueCandidates(guess longGuess, sites, times keys) []*column {
	east, north := f.coordinateColumns()
	candidates := f.where(func(c *column) bool {
		switch {
		case c.numbers == 0, c.words > 4*c.numbers, c == east, c == north, slices.Contains(guess.sites, c), slices.Contains(guess.times, c):
			return false
		case c.dated, c.isFlag(), c.isIdentifier(), c.timePart() != noTime, c.counter && c.isMonotone() && c.whole:
			return f.used[c]
		}
		// Where hardly a time is shared, the time determines every column.
		return !sites.determine(c) && (2*times.count() > f.rows() || !times.determine(c))
	})
	merit := func(c *column) int {
		merit := bits.Len(uint(c.distinct))
		if !c.whole {
			merit += 2
		}
		if c.headed(valueWords.inHeading) {
			merit += 4
		}
		return merit
	}
	slices.SortStableFunc(candidates, func(a, b *column) int { return merit(b) - merit(a) })
	return candidates
}

// askLong gives the flags of a long table, with the likely columns filled in.
func (f *frame) askLong(why string, guess longGuess, value *column) error {
	argument := func(placeholder string, columns ...*column) string {
		if len(columns) == 0 || columns[0] == nil {
			return placeholder
		}
		return f.argument(columns...)
	}
	return fmt.Errorf("the table seems to have a row per site and time, but %s. If these are the columns, add\n"+
		"  --layout long --site-column %s --time-column %s --value-column %s\nIf each column is a site, the layout is wide",
		why, argument("SITE", guess.sites...), argument("TIME", guess.times...), argument("VALUE", value))
}
