package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// long is a table with a row per site and time.
type long struct {
	*frame
	longGuess
	value    *column
	siteKeys keys
	line     timeline
	cells    keys      // the pairs of site and time
	readings []float64 // of each row
}

// readLong reads a long table, and asks for any column that is neither stated nor plain.
func (f *frame) readLong(guess longGuess) (*Readings, error) {
	l := &long{frame: f, longGuess: guess}
	if err := l.findValue(); err != nil {
		return nil, err
	}
	if err := l.readValues(); err != nil {
		return nil, err
	}
	if err := checkCalendar(l.line.days, l.line.doubt, f.options); err != nil {
		return nil, err
	}
	f.log.Addf("read a row per site and time: the sites from %s, the times from %s and the readings from %s",
		f.names(l.sites), f.names(l.times), f.names([]*column{l.value}))
	cellMeans, err := l.averageRepeats()
	if err != nil {
		return nil, err
	}
	r, err := l.pivot(cellMeans)
	if err != nil {
		return nil, err
	}
	if err := f.codes.check(&r.Array, f.log); err != nil {
		return nil, err
	}
	r.Names = siteNames(l.sites, l.siteKeys.first)
	r.Facts = l.facts()
	unit := printedUnit(&format.Array{Rows: f.rows(), Cols: 1, Data: l.readings}, 0)
	named := filter(r.realSites(unit, f.options, f.log), func(j int) bool { return !l.nameless(int(l.siteKeys.first[j])) })
	sortNames(named, r.Names)
	r.keepSites(named)
	l.noteLookalikes(r.Names)
	return r, checkNames(r.Names)
}

func (l *long) findValue() error {
	stated, err := l.find("--value-column", l.options.ValueColumn)
	switch {
	case err != nil:
		return err
	case len(stated) > 1:
		return fmt.Errorf("--value-column takes one column, not %s", l.names(stated))
	case len(stated) == 1:
		l.value = stated[0]
		l.times = filter(l.times, func(c *column) bool { return c != l.value })
	}
	if l.value != nil && slices.Contains(l.sites, l.value) {
		return fmt.Errorf("column %s cannot hold both the sites and the readings", l.names(stated))
	}
	var candidates []*column
	if l.sites != nil {
		l.siteKeys = jointKeys(l.sites)
		l.line = l.newTimeline(l.times)
	}
	if l.sites != nil && l.value == nil {
		times := l.line.keys
		if l.times == nil {
			times = l.siteKeys
		}
		if candidates = l.valueCandidates(l.longGuess, l.siteKeys, times); candidates != nil {
			l.value = candidates[0]
		}
	}
	if l.sites != nil && l.times != nil {
		l.cells = l.siteKeys.with(l.line.keys)
		l.mergeSpellings()
		if err := l.checkOnePlace(); err != nil {
			return err
		}
	}
	why := l.doubt
	switch {
	case l.sites == nil:
		why = "none of its columns (" + l.names(l.columns) + ") plainly names the sites"
	case l.times == nil:
		why = "none of its columns (" + l.names(l.columns) + ") plainly gives the time"
	case l.value == nil:
		why = "none of its columns (" + l.names(l.columns) + ") plainly holds the readings"
	case len(candidates) > 1:
		why = "several columns may hold the readings (" + l.names(candidates) + ")"
	case why == "":
		return nil
	}
	return l.askLong(why, l.longGuess, l.value)
}

func (l *long) nameless(row int) bool {
	named := func(c *column) bool { return !c.blank(row) || (l.Headed && c.text(row) != "") } // a data frame may have a site "NA"
	return !slices.ContainsFunc(l.sites, named)
}

// readValues takes the readings, and makes sure that each has its site and time.
func (l *long) readValues() error {
	if err := l.checkNumbers(l.value); err != nil {
		return err
	}
	// The keys of cells and of other columns, and the means of the cells, are to come.
	const bytesPerRow = 48
	if err := memory.Check("arranging the readings by site and time", bytesPerRow*float64(l.rows())); err != nil {
		return err
	}
	l.readings = make([]float64, l.rows())
	for row := range l.readings {
		l.readings[row] = l.value.value(row)
		if math.IsNaN(l.readings[row]) {
			continue
		}
		if l.nameless(row) {
			return fmt.Errorf("line %d has a reading, but no site in %s", l.lines[row], l.names(l.sites))
		}
		if l.times[0].blank(row) {
			return fmt.Errorf("line %d has a reading, but no time in %s", l.lines[row], l.names(l.times))
		}
	}
	// A code must be found before a mean hides it.
	return l.codes.check(&format.Array{Rows: l.rows(), Cols: 1, Data: l.readings}, l.log)
}

// averageRepeats returns the mean of each cell.
func (l *long) averageRepeats() ([]float64, error) {
	cells, err := newMeans(l.cells.count(), 1)
	if err != nil {
		return nil, err
	}
	repeats := 0
	for row, cell := range l.cells.of {
		if cells.counts[cell] > 0 && !math.IsNaN(l.readings[row]) {
			repeats++
		}
		cells.add(int(cell), 0, l.readings[row])
	}
	cells.finish()
	if err := l.checkOneQuantity(cells, repeats); err != nil {
		return nil, err
	}
	if repeats > 0 {
		l.log.Addf("averaged the readings where a site and time are repeated (%s)", message.Count(repeats, "further row"))
	}
	return cells.Data, nil
}

// pivot puts each cell in the row of its time, or averages it into that of its period.
func (l *long) pivot(cellMeans []float64) (*Readings, error) {
	r := &Readings{Days: l.line.days, doubt: l.line.doubt, averaged: true}
	rowOf, times, sites := upTo(l.line.count()), l.line.count(), l.siteKeys.count()
	if l.options.Every != "" {
		rowOf, r.Days = l.options.Every.Group(l.line.days)
		times = len(r.Days)
	} else if sites > 1 && float64(len(cellMeans)) < 1.1*float64(times) {
		return nil, fmt.Errorf("the sites of %s hardly share a time in %s; --every day, week or month averages their readings "+
			"over common periods. If each column is a site, add --layout wide", l.names(l.sites), l.names(l.times))
	}
	if err := l.options.Limit.CheckSize(times, sites); err != nil {
		return nil, err
	}
	table, err := newMeans(times, sites)
	if err != nil {
		return nil, err
	}
	for cell, row := range l.cells.first {
		table.add(rowOf[l.line.of[row]], int(l.siteKeys.of[row]), cellMeans[cell])
	}
	r.Array = table.finish()
	return r, nil
}

// facts returns the columns that have one value for each site, and the coordinates in any case.
func (l *long) facts() (facts []rules.Column) {
	east, north := l.coordinateColumns()
	for _, c := range l.columns {
		isCoordinate := c == east || c == north
		if c == l.value || slices.Contains(l.times, c) || (len(l.sites) == 1 && c == l.sites[0]) {
			continue
		}
		rows, agree := l.siteKeys.sources(c, isCoordinate)
		if rows != nil {
			facts = appendFact(facts, c, rows)
		}
		if isCoordinate && !agree {
			l.log.Addf("%s changes within a site; took the first value of each", message.Quote(c.heading()))
		}
	}
	return facts
}

// sortNames sorts sites by name, with numbers in names by their size, so that the order of the rows does not matter.
func sortNames(sites []int, names []string) {
	const width = 20
	keys := make([]string, len(names))
	for j, name := range names {
		keys[j] = digitRuns.ReplaceAllStringFunc(strings.ToLower(name), func(digits string) string {
			return strings.Repeat("0", max(0, width-len(digits))) + digits
		})
	}
	slices.SortFunc(sites, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(names[a], names[b])) })
}

var digitRuns = regexp.MustCompile(`\d+`)

// mergeSpellings makes one site of names that differ only in case, spacing, Unicode form or a last full stop,
// unless that would put two readings at one time. The commonest spelling is its name.
func (l *long) mergeSpellings() {
	names, rows := siteNames(l.sites, l.siteKeys.first), l.siteKeys.sizes()
	folded, commonest := make([]string, len(names)), map[string]int{}
	for site, name := range names {
		folded[site] = strings.TrimSuffix(spelling.Fold(name), ".")
		if other, seen := commonest[folded[site]]; !seen || rows[site] > rows[other] {
			commonest[folded[site]] = site
		}
	}
	if len(commonest) == len(names) {
		return
	}
	usual := make([]int, len(names))
	var respelled []string
	for site, name := range names {
		usual[site] = commonest[folded[site]]
		if usual[site] != site {
			respelled = append(respelled, name)
		}
	}
	merged := newKeys(l.rows(), len(names), func(row int) int { return usual[l.siteKeys.of[row]] })
	cells := merged.with(l.line.keys)
	if cells.count() < l.cells.count() {
		return
	}
	for key, row := range merged.first {
		merged.first[key] = l.siteKeys.first[usual[l.siteKeys.of[row]]]
	}
	l.siteKeys, l.cells = merged, cells
	l.log.Add("took these names for other spellings of sites: " + message.QuoteAll(respelled))
}

// noteLookalikes names the first two sites that may be one, spelled in two ways.
func (l *long) noteLookalikes(names []string) {
	if len(l.sites) > 1 {
		return
	}
	first := make(map[string]string, len(names))
	for _, name := range names {
		loose := spelling.Loose(name)
		if other, seen := first[loose]; seen {
			l.log.Addf("%s and %s count as different sites", message.Quote(other), message.Quote(name))
			return
		}
		first[loose] = name
	}
}
