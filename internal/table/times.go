package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// A whole number in this range may be a year.
const firstYear, lastYear = 1800, 2200

// timeColumns returns the columns that together say when a row was read: those that are stated, or else
// a date with any time of day, or else the parts of a calendar.
func (f *frame) timeColumns() ([]*column, error) {
	if f.options.TimeColumn != "" {
		return f.find("--time-column", f.options.TimeColumn)
	}
	eligible := func(test func(*column) bool) []*column {
		return f.where(func(c *column) bool {
			return !f.used[c] && (c.index > 0 || f.options.IndexColumn != No) && test(c)
		})
	}
	dates := eligible(func(c *column) bool { return c.dated && !c.yearless })
	clocks := eligible(func(c *column) bool { return c.clocked && !c.dated })
	if len(dates) == 0 {
		parts := eligible(func(c *column) bool { return c.dated || (!c.clocked && c.timePart() != noTime) })
		return append(f.withShortParts(parts), clocks[:min(1, len(clocks))]...), nil
	}
	// A date on which a site opened has far fewer values. Of a start and an end, the first will do.
	most := slices.MaxFunc(dates, func(a, b *column) int { return cmp.Compare(a.distinct, b.distinct) }).distinct
	date := dates[slices.IndexFunc(dates, func(c *column) bool { return 3*c.distinct >= 2*most })]
	switch {
	case date.clocked && len(clocks) == 0:
		return []*column{date}, nil
	case len(clocks) > 0:
		return []*column{date, clocks[0]}, nil
	}
	const minutesPerDay = 24 * 60
	return f.withShortParts(append([]*column{date}, eligible(func(c *column) bool {
		part := c.timePart()
		return !c.dated && (part == hour || part == minute || part == second || (part == anyTime && c.distinct <= minutesPerDay))
	})...)), nil
}

// withShortParts adds the columns that are parts of the time only by following one: "hr" after a day,
// and "min" after an hour.
func (f *frame) withShortParts(parts []*column) []*column {
	for k := 0; k < len(parts); k++ {
		next := parts[k].index + 1
		if next == f.width || slices.Contains(parts, f.columns[next]) || f.ignored[f.columns[next]] || f.used[f.columns[next]] {
			continue
		}
		c := f.columns[next]
		short := slices.Contains([]string{"h", "hr", "mi", "min", "mn", "mm", "ss", "sec"}, strings.ToLower(c.heading()))
		if short && c.numbers > 0 && c.whole && c.low >= 0 && c.high < 60 && (c.counter || c.distinct <= 4) && c.timePart() == noTime {
			parts = slices.Insert(parts, k+1, c)
		}
	}
	return parts
}

// timeline is the different times of a table.
type timeline struct {
	keys
	days []time.Time // of each key; nil if they are not known
	// doubt is why the days are not known, or not for certain. It matters only to what needs a calendar.
	doubt error
}

var errNoDates = errors.New("the table has no dates; --time-column names a column of dates, or those of year, month and day")

// newTimeline numbers the times of the rows. Two spellings of one moment are one time.
func (f *frame) newTimeline(columns []*column) timeline {
	if len(columns) == 0 {
		return timeline{doubt: errNoDates}
	}
	line := timeline{keys: jointKeys(columns)}
	stamps := make([]stamp, line.count())
	understood := true // whether the stamps say all that the columns do
	for _, c := range columns {
		read, err := f.readStamps(c, line.first, stamps)
		if err != nil {
			line.doubt = err
		}
		if err != nil && !read {
			return line
		}
		understood = understood && read
	}
	line.days = make([]time.Time, len(stamps))
	for key, s := range stamps {
		var ok bool
		if line.days[key], ok = s.day(); !ok {
			return timeline{keys: line.keys, doubt: errNoDates}
		}
	}
	if understood {
		line.merge(stamps)
	}
	return line
}

// merge makes one key of those that are the same instant.
func (t *timeline) merge(stamps []stamp) {
	instants := map[time.Time]int{}
	same := make([]int, len(stamps))
	for key, s := range stamps {
		instant := t.days[key].Add(s.clock)
		if _, seen := instants[instant]; !seen {
			instants[instant] = key
		}
		same[key] = instants[instant]
	}
	if len(instants) == len(stamps) {
		return
	}
	old := t.of
	t.keys = newKeys(len(old), len(same), func(row int) int { return same[old[row]] })
	days := make([]time.Time, t.count())
	for key, row := range t.first {
		days[key] = t.days[old[row]]
	}
	t.days = days
}

// stamp is a time, gathered from its columns. Zero is a part that is not known.
type stamp struct {
	year, month, dayOfMonth, dayOfYear int
	clock                              time.Duration // since midnight at Greenwich
}

func (s *stamp) setDate(date time.Time) {
	s.month = int(date.Month())
	if date.Year() != spelling.NoYear {
		s.year = date.Year()
	}
	if date.Year() != spelling.NoYear || date.Day() > 1 || s.dayOfMonth == 0 {
		s.dayOfMonth = date.Day()
	}
}

func (s stamp) day() (day time.Time, ok bool) {
	inYear := cmp.Or(s.year, spelling.NoYear)
	if s.month == 0 || s.dayOfYear > 0 {
		return time.Date(inYear, time.January, s.dayOfYear, 0, 0, 0, 0, time.UTC), s.dayOfYear > 0
	}
	return time.Date(inYear, time.Month(s.month), max(s.dayOfMonth, 1), 0, 0, 0, 0, time.UTC), true
}

// readStamps adds what c says to the stamps of the given rows, and reports whether it understood c. It
// may have, and still doubt it.
func (f *frame) readStamps(c *column, rows []int32, stamps []stamp) (read bool, doubt error) {
	if c.dated || c.clocked {
		return f.readMoments(c, rows, stamps)
	}
	part := c.timePart()
	for key, row := range rows {
		v, s := c.value(int(row)), &stamps[key]
		switch date, counted := countedDate(v, c); {
		case math.IsNaN(v) && part >= year && part <= dayOfYear:
			return false, fmt.Errorf("line %d: %s is not a part of a date", f.lines[row], message.Quote(c.text(int(row))))
		case math.IsNaN(v):
			return false, nil
		case part == year:
			s.year = spelling.FullYear(int(v))
		case part == month:
			s.month = int(v)
		case part == dayOfMonth:
			s.dayOfMonth = int(v)
		case part == dayOfYear:
			s.dayOfYear = int(v)
		case counted:
			s.setDate(date)
			s.clock = date.Sub(date.Truncate(24 * time.Hour))
		default:
			return false, nil
		}
	}
	return true, nil
}

// countedDate reads a number as a spreadsheet's days since 1900, or as Unix time in seconds or
// milliseconds, if its whole column then falls between about 1955 and 2100.
func countedDate(v float64, c *column) (date time.Time, ok bool) {
	const unixDay = 25_569 // in a spreadsheet
	switch {
	case c.low > 20_000 && c.high < 73_000:
		v = (v - unixDay) * 86_400_000
	case c.low > 1e8 && c.high < 4e9:
		v *= 1000
	case c.low < 1e11 || c.high > 4e12:
		return date, false
	}
	return time.UnixMilli(int64(math.Round(v))).UTC(), true
}

func (f *frame) readMoments(c *column, rows []int32, stamps []stamp) (read bool, doubt error) {
	texts := make([]string, len(rows))
	for key, row := range rows {
		texts[key] = c.text(int(row))
	}
	moments, bad := parseMoments(texts)
	if bad >= 0 {
		return false, fmt.Errorf("line %d: %s is not a date or a time", f.lines[rows[bad]], message.Quote(texts[bad]))
	}
	dates, doubt := resolveDates(moments, texts, f.options.DateOrder)
	if dates == nil {
		return false, doubt
	}
	for key, m := range moments {
		if m.HasDate {
			stamps[key].setDate(dates[key])
		}
		stamps[key].clock += m.Clock - m.Offset
	}
	return true, doubt
}

// parseMoments returns the position of the first text that is no moment, or −1.
func parseMoments(texts []string) (moments []spelling.Moment, bad int) {
	moments = make([]spelling.Moment, len(texts))
	for k, text := range texts {
		var ok bool
		if moments[k], ok = spelling.ParseMoment(text); !ok {
			return nil, k
		}
	}
	return moments, -1
}

// resolveDates finds the order of day, month and year that fits all the moments. If two do, it returns the
// dates of the first with an error that asks.
func resolveDates(moments []spelling.Moment, texts []string, stated spelling.DateOrder) ([]time.Time, error) {
	orders := []spelling.DateOrder{spelling.DayFirst, spelling.MonthFirst, spelling.YearFirst}
	if stated != "" {
		orders = []spelling.DateOrder{stated}
	}
	var best []time.Time
	var bestOrder spelling.DateOrder
	for _, order := range orders {
		dates := datesInOrder(moments, order)
		switch {
		case dates == nil, slices.Equal(dates, best):
		case best == nil:
			best, bestOrder = dates, order
		case order == spelling.MonthFirst && strings.Count(texts[0], ".") >= 2: // dots go with the day first
		case order == spelling.YearFirst && span(dates) > 3*span(best): // days taken for years scatter widely
		default:
			k := 0
			for dates[k].Equal(best[k]) {
				k++
			}
			const inWords = "2 January 2006"
			return best, fmt.Errorf("the date %s may be %s or %s; say which with --date-order %s or --date-order %s",
				message.Quote(texts[k]), best[k].Format(inWords), dates[k].Format(inWords), bestOrder, order)
		}
	}
	switch {
	case best == nil && stated != "":
		return nil, fmt.Errorf("not all the dates fit --date-order %s", stated)
	case best == nil:
		return nil, errors.New("some dates have the day first and others the month; write them all alike")
	}
	return best, nil
}

// datesInOrder returns nil if a date is impossible in that order.
func datesInOrder(moments []spelling.Moment, order spelling.DateOrder) []time.Time {
	dates := make([]time.Time, len(moments))
	for k, m := range moments {
		if !m.HasDate {
			continue
		}
		var ok bool
		if dates[k], ok = m.Date(order); !ok {
			return nil
		}
	}
	return dates
}

// span returns the seconds from the first date to the last.
func span(dates []time.Time) int64 {
	return slices.MaxFunc(dates, time.Time.Compare).Unix() - slices.MinFunc(dates, time.Time.Compare).Unix()
}
