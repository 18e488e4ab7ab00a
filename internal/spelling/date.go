package spelling

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// DateOrder is the order of day, month and year in a date that does not show it, such as 01/02/03.
type DateOrder string

// The three orders in use.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// Moment is a date, a time of day, or both, as it was written.
type Moment struct {
	HasDate, HasClock bool
	Clock             time.Duration // since midnight
	Offset            time.Duration // of the time zone, east of Greenwich

	numbers [3]int      // year, month and day, unless orders is set
	orders  []DateOrder // the ways to read numbers as they were written
}

// NoYear is the year of a date that has none. It is a leap year.
const NoYear = 4

// Date returns the day, at midnight UTC. The order matters only if the date does not show its own.
func (m Moment) Date(order DateOrder) (date time.Time, ok bool) {
	year, month, day := m.numbers[0], m.numbers[1], m.numbers[2]
	if m.orders != nil {
		if !slices.Contains(m.orders, order) {
			return date, false
		}
		switch order {
		case DayFirst:
			day, month, year = m.numbers[0], m.numbers[1], m.numbers[2]
		case MonthFirst:
			month, day, year = m.numbers[0], m.numbers[1], m.numbers[2]
		case YearFirst:
		}
		year = FullYear(year)
	}
	date = time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, m.HasDate && int(date.Month()) == month && date.Day() == day
}

// FullYear puts a year of two digits between 1950 and 2049.
func FullYear(year int) int {
	switch {
	case year < 50:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}

var (
	clockSyntax = regexp.MustCompile(`(?:^|[ t_,:]+)(\d{1,4})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)?` +
		` ?(?:z|[a-z]{3,4})? ?(?:([-+])(\d\d?):?(\d\d)?)?$`)
	compactSyntax = regexp.MustCompile(`^((?:1[89]|2[01])\d\d)(\d\d)(?:(\d\d)(?:[t _]?(\d\d):?(\d\d)?(\d\d)?z?)?)?$`)
	periodSyntax  = regexp.MustCompile(`^(?:(\d{4})[-/ ]?([qwm])(\d\d?)(?:-(\d))?|(q)(\d)[-/ ](\d{4}))$`)
	tokenSyntax   = regexp.MustCompile(`\d+|\pL+`)
)

// longestMoment is the length of a date in words with a weekday, a time and a zone, and some to spare.
const longestMoment = 64

// ParseMoment reads a date or a time as people write them: 2024-01-31T08:00Z, 31.1.24, 1/31/2024 8:00 PM,
// 31 janv. 2024, 20240131, 2024-01, Jan, 2024Q1, 2024-W05 or 08:00.
func ParseMoment(text string) (m Moment, ok bool) {
	if len(text) > longestMoment {
		return m, false
	}
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	if parts := compactSyntax.FindStringSubmatch(text); parts != nil {
		m.numbers = [3]int{whole(parts[1]), whole(parts[2]), whole(cmp.Or(parts[3], "1"))}
		m.HasDate, m.HasClock = true, parts[4] != ""
		m.Clock = clock(whole(parts[4]), whole(parts[5]), float64(whole(parts[6])))
		return m, m.valid() && whole(parts[4]) <= 24 && whole(parts[5]) < 60
	}
	if parts := clockSyntax.FindStringSubmatch(text); parts != nil {
		m.setClock(parts[1:])
		text = text[:len(text)-len(parts[0])]
		if text == "" {
			return m, true
		}
	}
	m.HasDate = m.setPeriod(text) || m.setDate(text)
	return m, m.valid()
}

func (m Moment) valid() bool {
	return slices.ContainsFunc([]DateOrder{DayFirst, MonthFirst, YearFirst}, func(order DateOrder) bool {
		_, ok := m.Date(order)
		return ok
	})
}

// whole returns the value of digits, or 0 if there are none.
func whole(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func clock(hours, minutes int, seconds float64) time.Duration {
	return time.Duration(60*hours+minutes)*time.Minute + time.Duration(math.Round(seconds*1e9))
}

// setClock takes hours, minutes, seconds, am or pm, and the sign, hours and minutes of the zone.
func (m *Moment) setClock(parts []string) {
	hours := whole(parts[0])
	if half := parts[3]; half != "" {
		hours %= 12
		if half[0] == 'p' {
			hours += 12
		}
	}
	seconds, _ := strconv.ParseFloat(strings.Replace(parts[2], ",", ".", 1), 64)
	m.HasClock = true
	m.Clock = clock(hours, whole(parts[1]), seconds)
	m.Offset = clock(whole(parts[5]), whole(parts[6]), 0)
	if parts[4] == "-" {
		m.Offset = -m.Offset
	}
}

// setPeriod reads a quarter, a month or an ISO week as its first day.
func (m *Moment) setPeriod(text string) bool {
	parts := periodSyntax.FindStringSubmatch(text)
	if parts == nil {
		return false
	}
	year, number := whole(parts[1]+parts[7]), whole(parts[3]+parts[6])
	switch parts[2] + parts[5] {
	case "q":
		m.numbers = [3]int{year, 3*number - 2, 1}
	case "m":
		m.numbers = [3]int{year, number, 1}
	default:
		monday := Monday(time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC)) // the 4th is always in week 1
		day := monday.AddDate(0, 0, 7*(number-1)+max(whole(parts[4]), 1)-1)
		m.numbers = [3]int{day.Year(), int(day.Month()), day.Day()}
	}
	return true
}

// Monday returns the start of the week of a day.
func Monday(day time.Time) time.Time { return day.AddDate(0, 0, -(int(day.Weekday())+6)%7) }

func (m *Moment) setDate(text string) bool {
	var digits []string
	month := 0
	for _, token := range tokenSyntax.FindAllString(text, -1) {
		switch named := months[token]; {
		case token[0] >= '0' && token[0] <= '9':
			digits = append(digits, token)
		case named > 0 && month == 0:
			month = named
		case !slices.Contains(dateWords, token):
			return false
		}
	}
	widths, numbers := "", [3]int{}
	for k, token := range digits {
		if k >= len(numbers) || (len(token) > 2 && (len(token) != 4 || whole(token) < 1000 || whole(token) > 2999)) {
			return false
		}
		numbers[k] = whole(token)
		widths += strconv.Itoa(max(len(token), 2))
	}
	if month > 0 {
		return m.setNamedDate(month, widths, numbers, text[0] <= '9')
	}
	m.numbers = numbers
	switch {
	case widths == "422":
	case widths == "42" && !strings.ContainsAny(text, ".,"):
		m.numbers[2] = 1
	case widths == "24" && !strings.Contains(text, ","):
		m.numbers = [3]int{numbers[1], numbers[0], 1}
	case widths == "224":
		m.orders = []DateOrder{DayFirst, MonthFirst}
	case widths == "222":
		m.orders = []DateOrder{DayFirst, MonthFirst, YearFirst}
	default:
		return false
	}
	return true
}

// setNamedDate takes the numbers beside the name of a month. Each has 2 or 4 in widths.
func (m *Moment) setNamedDate(month int, widths string, numbers [3]int, numberFirst bool) bool {
	year, day := NoYear, 1
	switch {
	case widths == "":
	case widths == "42":
		year, day = numbers[0], numbers[1]
	case widths == "24", widths == "22":
		day, year = numbers[0], FullYear(numbers[1])
	case widths == "2" && numberFirst:
		day = numbers[0]
	case widths == "4", widths == "2": // a spreadsheet writes January 2024 as Jan-24
		year = FullYear(numbers[0])
	default:
		return false
	}
	m.numbers = [3]int{year, month, day}
	return true
}

// monthNames has the names in English, German, French, Spanish, Italian, Portuguese and Dutch.
//
//nolint:misspell // not English
var monthNames = [12]string{
	"january januar jänner janvier enero gennaio janeiro januari",
	"february februar février fevrier febrero febbraio fevereiro februari",
	"march märz maerz mrz mars marzo março maart mrt",
	"april avril abril aprile",
	"may mai mayo maggio maio mei maj",
	"june juni juin junio giugno junho",
	"july juli juillet julio luglio julho",
	"august août aout agosto augustus",
	"september septembre septiembre settembre setembro",
	"october oktober octobre octubre ottobre outubro",
	"november novembre noviembre novembro",
	"december dezember décembre decembre diciembre dicembre dezembro",
}

// months maps each name, and each start of three letters or more, to its month. It has 0 if two share a start.
var months = func() map[string]int {
	starts := map[string]int{}
	for k, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			letters := []rune(name)
			for length := 3; length <= len(letters); length++ {
				start := string(letters[:length])
				if other, taken := starts[start]; taken && other != k+1 {
					starts[start] = 0
				} else {
					starts[start] = k + 1
				}
			}
		}
	}
	return starts
}()

// dateWords may stand in a date without changing it.
var dateWords = strings.Fields("st nd rd th er of de del at 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat sun " +
	"monday tuesday wednesday thursday friday saturday sunday mo di mi do fr sa so " +
	"montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche")
