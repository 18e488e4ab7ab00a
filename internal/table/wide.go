package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// readWide reads a table with a row per time and a column per site.
func (f *frame) readWide(times []*column) (*Readings, error) {
	sites, err := f.siteColumns(times)
	if err != nil {
		return nil, err
	}
	r := &Readings{Array: format.Array{Rows: f.rows(), Cols: len(sites)}}
	if err := r.Allocate(); err != nil {
		return nil, err
	}
	for j, c := range sites {
		if err := f.checkNumbers(c); err != nil {
			return nil, err
		}
		for row := range r.Rows {
			r.Data[row*r.Cols+j] = c.value(row)
		}
		r.Columns = append(r.Columns, f.position(c))
	}
	if f.options.Layout == "" && isSymmetric(&r.Array) {
		return nil, errors.New("the table is square and symmetric, as a covariance matrix is. If it is one, leave out --observations; " +
			"if it holds readings, add --layout wide")
	}
	if err := f.nameSites(r, sites); err != nil {
		return nil, err
	}
	line := f.newTimeline(times)
	r.doubt = line.doubt
	if slices.ContainsFunc(times, func(c *column) bool { return c.dated }) && leastSharing*float64(line.count()) <= float64(f.rows()) {
		f.log.Addf("the %d rows have only %d different times; if they are a row per site and time, add --layout long", f.rows(), line.count())
	}
	if line.days != nil {
		r.Days = make([]time.Time, r.Rows)
		for row, key := range line.of {
			r.Days[row] = line.days[key]
		}
	}
	if err := f.codes.check(&r.Array, f.log); err != nil {
		return nil, err
	}
	if line.doubt != nil || line.days == nil { // a row with a date is a time
		r.dropSummaryRows("row", f.options, f.log)
	}
	if times == nil && r.Cols > r.Rows && f.options.Layout == "" && spelling.Positional(r.Names) {
		f.log.Add("took each column for a site; if each row is one, add --layout by-site")
	}
	return r, f.dropSummaryColumns(r, sites)
}

func isSymmetric(a *format.Array) bool {
	if a.Rows != a.Cols || a.Rows < 3 {
		return false
	}
	for i := range a.Rows {
		for j := range i {
			if a.At(i, j) != a.At(j, i) {
				return false
			}
		}
	}
	return true
}

// siteColumns returns the columns that are sites, and names the others in a note.
func (f *frame) siteColumns(times []*column) ([]*column, error) {
	numeric := f.where((*column).isNumeric)
	// Where most columns go in steps, as meters may, that marks none of them.
	stepsAreOdd := 2*len(filter(numeric, func(c *column) bool { return c.counter && c.timePart() == noTime })) <= len(numeric)
	east, north := f.coordinateColumns()
	if east != nil && eastHeading.spareWords(east.heading()) < 0 && east.distinct+north.distinct > 2 {
		east, north = nil, nil // x and y may be any two quantities
	}
	var sites, labels []*column
	for _, c := range f.columns {
		guessed := c == east || c == north || c.isFlag() || (c.numbers > 0 && c.isIdentifier()) || c.timePart() != noTime ||
			(c.counter && stepsAreOdd) || c.isYear()
		switch {
		case f.ignored[c]:
		case f.used[c], c.index == 0 && f.options.IndexColumn == No:
			sites = append(sites, c)
		case slices.Contains(times, c), f.isLabel(c, sites == nil), guessed && !f.options.usesAll():
			labels = append(labels, c)
		default:
			sites = append(sites, c)
		}
	}
	// A data frame has said what its index is, and which of its columns are text.
	guessedLabel := func(c *column) bool { return c.numbers > 0 && (c.index > 0 || f.options.IndexColumn != Yes) }
	if labels != nil && (!f.Headed || slices.ContainsFunc(labels, guessedLabel)) {
		note := "took " + f.names(labels) + " for labels, not readings"
		if slices.ContainsFunc(labels, func(c *column) bool { return c.index > 0 && c.isNumeric() }) {
			note += "; --use-columns makes a column a site"
		}
		f.log.Add(note)
	}
	if sites == nil {
		return nil, errors.New("no column holds readings")
	}
	return sites, f.askAboutStrays(sites, times != nil)
}

// isYear reports whether the numbers are years in order.
func (c *column) isYear() bool {
	return c.numbers >= leastSteps && c.whole && c.low >= firstYear && c.high <= lastYear && c.isMonotone()
}

// isLabel reports whether a column plainly holds no readings. It is leading if no site is left of it.
func (f *frame) isLabel(c *column, leading bool) bool {
	headedAsLabel := f.header != nil && labelHeading.MatchString(c.heading()) && (c.index == 0 || c.heading() != "" || f.header[0] == "")
	switch {
	case c.index == 0 && f.options.IndexColumn == Yes, c.dated, c.clocked:
		return true
	case leading && headedAsLabel && (c.index == 0 || f.block == nil || c.heading() != ""):
		return true
	case c.numbers == 0:
		return c.words > c.spoiled || ((c.index == 0 || c.headed(isIdentifierHeading)) && c.spoiled > 0)
	}
	return c.index == 0 && c.words > 10*c.numbers
}

// askIgnore is the question about columns that may not be readings.
func (f *frame) askIgnore(columns []*column, why string) error {
	list := f.argument(columns...)
	return fmt.Errorf("%s may not be readings: %s. To leave that out, add\n  --ignore-columns %s\n"+
		"To keep it, give the same list to --use-columns", f.names(columns), why, list)
}

// askAboutStrays asks about the columns that may be readings, but look more like times, codes or identifiers.
func (f *frame) askAboutStrays(sites []*column, timed bool) error {
	if f.options.usesAll() {
		return nil
	}
	open := filter(sites, func(c *column) bool { return !f.used[c] && (c.index > 0 || f.options.IndexColumn == "") })
	if len(open) > 0 && open[0].index == 0 && open[0].looksLikeTime() {
		return errors.New("the first column only rises or only falls, and may hold times or readings; " +
			"say which with --index-column yes or --index-column no")
	}
	if monotone := filter(monotoneColumns(sites, timed), func(c *column) bool { return slices.Contains(open, c) }); monotone != nil {
		return f.askIgnore(monotone, "the numbers only rise or only fall, as times do")
	}
	if coded := filter(f.codedColumns(sites), func(c *column) bool { return slices.Contains(open, c) }); coded != nil {
		return f.askIgnore(coded, "the numbers are whole and look like codes, while the other columns hold decimals of one kind")
	}
	return nil
}

// monotoneColumns returns the columns that go one way, if they are few. Where the table has its times already,
// such a column is more likely a trend, and counts only if it varies more than all that do not go one way.
func monotoneColumns(sites []*column, timed bool) []*column {
	const leastDistinct = 10
	spread := 0.0
	monotone := filter(sites, func(c *column) bool {
		goesOneWay := c.isMonotone() && c.distinct >= leastDistinct
		if !goesOneWay {
			spread = max(spread, c.spread)
		}
		return goesOneWay
	})
	if 3*len(monotone) > len(sites) {
		return nil
	}
	return filter(monotone, func(c *column) bool { return !timed || c.spread > spread })
}

// looksLikeTime reports whether a column goes one way for longer than readings do by chance.
func (c *column) looksLikeTime() bool {
	if !c.isMonotone() || c.words+c.spoiled > 0 || (c.falls > c.rises && c.distinct < 5) {
		return false
	}
	return c.numbers >= 10 || (c.numbers >= 5 && c.whole && c.low >= 0 && c.distinct == c.numbers)
}

// codedColumns returns the columns of flags and identifiers in a table whose other columns are all one kind
// of measurement. In a table of mixed units, or of whole numbers, they cannot be told from readings.
func (f *frame) codedColumns(sites []*column) (coded []*column) {
	const (
		leastRows  = 20
		mostCodes  = 6
		oneKind    = 10  // the most by which the spreads of one kind of measurement differ
		identifier = 1e3 // the least by which the spread of identifiers exceeds theirs
	)
	least, most, measured := math.Inf(1), 0.0, 0
	for _, c := range sites {
		if c.distinct > 1 && !c.whole {
			if 3*c.zeros > c.numbers || c.distinct < min(c.numbers/3, 30) {
				return nil
			}
			least, most = min(least, c.spread), max(most, c.spread)
			measured++
		}
	}
	if f.rows() < leastRows || measured < 2 || most > oneKind*least {
		return nil
	}
	for _, c := range sites {
		switch {
		case c.distinct <= 1 || !c.whole:
		case c.distinct <= mostCodes, c.isMonotone(), 10*(c.rises+c.falls) < c.numbers, c.low >= 1e5 && c.spread > identifier*most:
			coded = append(coded, c)
		default:
			return nil
		}
	}
	return coded
}

// dropSummaryColumns removes the sites that are made of the others, and asks about any that is only headed so.
func (f *frame) dropSummaryColumns(r *Readings, sites []*column) error {
	if f.options.usesAll() {
		return nil
	}
	summary := findSummaries(&r.Array, 0)
	var kept []int
	var left, doubtful []*column
	for j, c := range sites {
		if !f.used[c] && (summary[j] || 2*c.formulas > c.numbers) {
			left = append(left, c)
			continue
		}
		kept = append(kept, j)
		if !f.used[c] && c.numbers > 0 && isSummaryHeading(r.name(j)) {
			doubtful = append(doubtful, c)
		}
	}
	if doubtful != nil && len(doubtful) < len(kept) {
		return f.askIgnore(doubtful, "the heading is that of a summary of other columns")
	}
	if left != nil && kept != nil {
		f.log.Addf("left out %s, as totals or other summaries of columns; --use-columns makes a column a site", f.names(left))
		r.keepSites(kept)
	}
	return nil
}

func (r *Readings) name(j int) string {
	if r.Names == nil {
		return ""
	}
	return r.Names[j]
}
