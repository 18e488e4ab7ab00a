package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
)

// timeHeadings are the headings of a table with a row per site.
type timeHeadings struct {
	columns []*column // those that are headed by times; nil unless they are most of the numbers
	dates   []string  // their headings as dates, if they are
	spelled bool      // whether they are dates that cannot be the numbers of stations
}

// numberedHeading cuts "day01" or "X2024.01.31" before its first digit.
var numberedHeading = regexp.MustCompile(`^(\D*)(\d.*)$`)

// timeHeadings finds headings that are dates, years, or numbered days and the like.
func (f *frame) timeHeadings() timeHeadings {
	numeric := f.where(func(c *column) bool { return !c.isText() })
	var dated, years, numbered timeHeadings
	for _, c := range numeric {
		prefix, rest := "", c.heading()
		if parts := numberedHeading.FindStringSubmatch(rest); parts != nil && !isMoment(rest) {
			prefix, rest = parts[1], parts[2]
		}
		number, err := strconv.Atoi(rest)
		switch {
		case isMoment(rest):
			dated.columns = append(dated.columns, c)
			dated.dates = append(dated.dates, rest)
			dated.spelled = dated.spelled || err != nil
		case err == nil && isTimeHeading(prefix):
			numbered.columns = append(numbered.columns, c)
		case err == nil && number >= firstYear && number <= lastYear:
			years.columns = append(years.columns, c)
		}
	}
	facts := len(filter(numeric, func(c *column) bool { return c.headed(isFactHeading) || c.isIdentifier() }))
	for _, family := range []timeHeadings{dated, years, numbered} {
		if len(family.columns) >= 3 && 2*len(family.columns) > len(numeric)-facts {
			return family
		}
	}
	return timeHeadings{}
}

// nameColumn returns the column that best gives each row a name of its own, or nil.
func (f *frame) nameColumn() *column {
	names := f.where(func(c *column) bool {
		named := c.isText() || (c.whole && siteHeading(c.heading()) != unheaded)
		return named && !c.dated && !c.clocked && c.timePart() == noTime && c.distinct == f.rows()
	})
	if len(names) == 0 {
		return nil
	}
	return slices.MaxFunc(names, compareAsNames)
}

// compareAsNames prefers words under a heading that says so, and then the surer heading.
func compareAsNames(a, b *column) int {
	merit := func(c *column) int {
		strength := siteHeading(c.heading())
		if c.isText() && strength != unheaded {
			return strength + headedAsSite
		}
		return strength
	}
	return merit(a) - merit(b)
}

// readBySite reads a table with a row per site. names are the stated columns of the names, if any.
func (f *frame) readBySite(names []*column) (*Readings, error) {
	if names == nil {
		names = f.bySiteNames()
	}
	headers := f.timeHeadings()
	times, err := f.bySiteTimes(headers, names)
	if err != nil {
		return nil, err
	}
	r := &Readings{Array: format.Array{Rows: len(times), Cols: f.rows()}, doubt: errors.New("the headings of the columns are not dates")}
	if err := r.Allocate(); err != nil {
		return nil, err
	}
	isTime := map[*column]bool{}
	for t, c := range times {
		if err := f.checkNumbers(c); err != nil {
			return nil, err
		}
		for row := range r.Cols {
			r.Data[t*r.Cols+row] = c.value(row)
		}
		isTime[c] = true
	}
	if moments, _ := parseMoments(headers.dates); len(moments) == len(times) {
		r.Days, r.doubt = resolveDates(moments, headers.dates, f.options.DateOrder)
	}
	rows := make([]int32, f.rows())
	for row := range rows {
		rows[row] = int32(row)
	}
	if r.Names = siteNames(names, rows); r.Names != nil {
		if err := checkNames(r.Names); err != nil {
			return nil, err
		}
	}
	others := filter(f.columns, func(c *column) bool { return !isTime[c] && !slices.Contains(names, c) })
	for _, c := range others {
		r.Facts = appendFact(r.Facts, c, rows)
	}
	note := fmt.Sprintf("read a row per site: %s at %s", message.Count(r.Cols, "site"), message.Count(r.Rows, "time"))
	if others != nil {
		note += ", without " + f.names(others)
	}
	f.log.Add(note)
	if err := f.codes.check(&r.Array, f.log); err != nil {
		return nil, err
	}
	r.dropSummaryRows("column", f.options, f.log)
	r.keepSites(r.realSites(0, f.options, f.log))
	return r, nil
}

func (f *frame) bySiteNames() []*column {
	first := f.columns[0]
	switch names := f.nameColumn(); {
	case f.options.IndexColumn == Yes:
		return []*column{first}
	case names != nil:
		return []*column{names}
	case !f.ignored[first] && (siteHeading(first.heading()) != unheaded || first.isText()): // a name is missing or doubled
		return []*column{first}
	}
	return nil
}

// bySiteTimes returns the columns of readings.
func (f *frame) bySiteTimes(headers timeHeadings, names []*column) ([]*column, error) {
	headed := map[*column]bool{}
	for _, c := range headers.columns {
		headed[c] = true
	}
	times := f.where(func(c *column) bool {
		switch {
		case f.used[c], headed[c]:
			return true
		case headers.columns != nil, slices.Contains(names, c), c.numbers == 0 && c.words+c.spoiled > 0:
			return false
		case c.index == 0 && f.options.IndexColumn == "" && f.header != nil && labelHeading.MatchString(c.heading()):
			return false
		}
		described := c.headed(isFactHeading) || c.headed(isSummaryHeading) || c.isIdentifier() || c.isFlag() || 2*c.formulas > f.rows()
		return f.options.usesAll() || !described
	})
	if len(times) == 0 {
		return nil, errors.New("no column holds readings")
	}
	if headers.columns != nil || f.options.usesAll() {
		return times, nil
	}
	if odd := filter(outOfLine(times), func(c *column) bool { return !f.used[c] }); odd != nil {
		return nil, f.askIgnore(odd, "the numbers are unlike those at the other times")
	}
	return times, nil
}

// outOfLine returns those of the first and last columns that count the rows, or whose level or spread is
// far beyond that of all the inner columns: coordinates, heights and the like.
func outOfLine(times []*column) []*column {
	edge := min(edgeSites, len(times)/4)
	inner := times[edge : len(times)-edge]
	low, high, spread := math.Inf(1), math.Inf(-1), 0.0
	for _, c := range inner {
		low, high, spread = min(low, c.low), max(high, c.high), max(spread, c.spread)
	}
	return filter(slices.Concat(times[:edge], times[len(times)-edge:]), func(c *column) bool {
		margin := (high - low) / 2
		return c.numbers > 0 && (c.counter || c.mean < low-margin || c.mean > high+margin || c.spread > 5*spread)
	})
}

// siteNames joins the cells of the columns in the given rows. It returns nil without columns.
func siteNames(columns []*column, rows []int32) []string {
	if columns == nil {
		return nil
	}
	names, parts := make([]string, len(rows)), make([]string, len(columns))
	for k, row := range rows {
		for j, c := range columns {
			parts[j] = c.text(int(row))
		}
		names[k] = strings.Join(parts, " ")
	}
	return names
}

// appendFact adds the cells of c in the given rows, if it has a heading of its own.
func appendFact(facts []rules.Column, c *column, rows []int32) []rules.Column {
	if c.heading() == "" || slices.ContainsFunc(facts, func(fact rules.Column) bool { return fact.Name == c.heading() }) {
		return facts
	}
	fact := rules.Column{Name: c.heading(), Text: make([]string, len(rows)), Numbers: make([]float64, len(rows))}
	for k, row := range rows {
		fact.Text[k], fact.Numbers[k] = c.text(int(row)), c.value(int(row))
	}
	return append(facts, fact)
}
