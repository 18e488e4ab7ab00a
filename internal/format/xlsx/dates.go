package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// momentFormat is what a number format makes of a number.
type momentFormat uint8

const (
	notMoment   momentFormat = iota
	dateFormat               // perhaps with a time of day
	clockFormat              // a time of day, or a duration
)

var (
	// literalSyntax matches the parts of a format that are shown as they stand, and its colours, conditions
	// and locales. [h] is none of those.
	literalSyntax = regexp.MustCompile(`(?i)"[^"]*"|[\\_*].|general|\[[^hms\]][^\]]*\]|\[magenta\]`)
	elapsedSyntax = regexp.MustCompile(`(?i)\[[hms]+\]|s\.0`)
)

func classifyFormat(style *excelize.Style) momentFormat {
	if style.CustomNumFmt == nil {
		// The built-in formats of ECMA-376, with those for East Asia and Thailand.
		within := func(first, last int) bool { return style.NumFmt >= first && style.NumFmt <= last }
		switch {
		case within(18, 21), within(45, 47):
			return clockFormat
		case within(14, 22), within(27, 36), within(50, 58), within(71, 81):
			return dateFormat
		}
		return notMoment
	}
	code, _, _ := strings.Cut(strings.ToLower(literalSyntax.ReplaceAllString(*style.CustomNumFmt, "")), ";")
	switch {
	case strings.ContainsAny(code, "0#?") && !elapsedSyntax.MatchString(code):
		return notMoment
	case strings.ContainsAny(code, "yd"):
		return dateFormat
	case strings.ContainsAny(code, "hs"):
		return clockFormat
	case strings.Contains(code, "m"):
		return dateFormat
	}
	return notMoment
}

const (
	secondsPerDay = 86_400
	// lastDay is 31 December 9999, after which a spreadsheet shows no date.
	lastDay = 2_958_465
	// firstStamp is the day from which a number shown as a time is a date too, and no duration: in 1927.
	firstStamp = 10_000
)

// spellMoment writes a count of days in ISO 8601, to the millisecond.
func spellMoment(stored string, shown momentFormat, date1904 bool) string {
	days, err := strconv.ParseFloat(stored, 64)
	if err != nil || !(days >= 0 && days <= lastDay) {
		return stored
	}
	elapsed := func(days float64) time.Duration {
		return time.Duration(math.Round(days*secondsPerDay*1000)) * time.Millisecond
	}
	if days < 1 || (shown == clockFormat && days < firstStamp) {
		clock := elapsed(days)
		return fmt.Sprintf("%02d:%s", int(clock.Hours()), time.Time{}.Add(clock).Format("04:05.999"))
	}
	whole, fraction := math.Modf(days)
	date, err := excelize.ExcelDateToTime(whole, date1904)
	if err != nil {
		return stored
	}
	return strings.TrimSuffix(date.Add(elapsed(fraction)).Format(time.DateTime+".999"), " 00:00:00")
}
