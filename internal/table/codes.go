package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// codes are the stated marks of a missing reading.
type codes struct {
	list     []code
	trusting bool // whether "none" was stated: no other value is to be suspected
}

type code struct {
	text    string
	value   float64 // NaN unless it is a number
	matched bool
}

func newCodes(stated []string) *codes {
	c := &codes{}
	for _, text := range stated {
		if text == "none" {
			c.trusting = true
			continue
		}
		value, _, ok := spelling.ParseNumber(text, 0)
		if !ok {
			value = math.NaN()
		}
		c.list = append(c.list, code{text: text, value: value})
	}
	return c
}

func (c *codes) matchText(cell string) (matched bool) {
	for k := range c.list {
		if strings.EqualFold(cell, c.list[k].text) {
			c.list[k].matched, matched = true, true
		}
	}
	return matched
}

func (c *codes) matchNumber(v float64) (matched bool) {
	for k := range c.list {
		if isBlurred(v, c.list[k].value) {
			c.list[k].matched, matched = true, true
		}
	}
	return matched
}

// isBlurred reports whether v is the code, perhaps after passing through single precision and a print of
// six digits or more.
func isBlurred(v, code float64) bool {
	const sixDigits = 5e-6
	switch {
	case v == code:
		return true
	case !(math.Abs(v-code) <= sixDigits*math.Abs(code)):
		return false
	}
	return float32(v) == float32(code) || isRounded(v, float64(float32(code)))
}

// isRounded reports whether v is the code, to as many digits as v has.
func isRounded(v, code float64) bool {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	decimals := max(0, len(mantissa)-2)
	return strconv.FormatFloat(code, 'e', decimals, 64) == strconv.FormatFloat(v, 'e', decimals, 64)
}

// noteUnmatched names the codes that were not found.
func (c *codes) noteUnmatched(log *message.Notes) {
	for _, stated := range c.list {
		if !stated.matched {
			log.Addf("--missing-code %s matches no cell", message.Quote(stated.text))
		}
	}
}

// check asks about any value of a, which is stored by row, that stands apart as a code does. If that is
// a stated code which the file has rounded, it becomes a gap.
func (c *codes) check(a *format.Array, log *message.Notes) error {
	if c.trusting {
		return nil
	}
	var described, flags []string
	for _, s := range findSuspects(a) {
		rounded := slices.IndexFunc(c.list, func(stated code) bool {
			return math.Abs(stated.value-s.value) <= 0.01*math.Abs(s.value) && isRounded(s.value, stated.value)
		})
		if rounded >= 0 {
			c.list[rounded].matched = true
			log.Addf("took %v for --missing-code %s, at the precision of the file", s.value, c.list[rounded].text)
			for k, v := range a.Data {
				if v == s.value {
					a.Data[k] = math.NaN()
				}
			}
			continue
		}
		text := spelling.FormatNumber(unblur(s.value))
		described = append(described, fmt.Sprintf("%s (%s)", text, message.Count(s.count, "time")))
		if flag := "--missing-code=" + text; !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	if flags == nil {
		return nil
	}
	return fmt.Errorf("a value stands apart from the readings: %s. If it marks a missing one, add\n  %s\n"+
		"If it is a reading, write none in place of the code", strings.Join(described, ", "), strings.Join(flags, " "))
}

// unblur returns the short number of which v is the image in single precision, or else v.
func unblur(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
	if float32(short) == float32(v) && isBlurred(v, short) && v != math.Trunc(v) {
		return short
	}
	return v
}

// usualCode matches what data sets write for a missing reading: a run of one digit, the end of an integer
// type, or an enormous number.
var usualCode = regexp.MustCompile(`^(-9|-?9\.9+|-?99+(\.9+|8|7)?|-?(888+|777+)(\.[87]+)?|-?3276[678]|6553[45]|-?214748364[78]|` +
	`-?[\d.]+e\+(1[5-9]|[2-9]\d|\d{3}))$`)

// tailLength is how many of the lowest different values of a site are kept, and as many of the highest.
const tailLength = 12

// tail is the lowest different values of a site, rising, and how often each comes.
type tail struct {
	values [tailLength]float64
	counts [tailLength]int32
	n      int
}

func (t *tail) add(v float64) {
	if t.n == tailLength && v > t.values[t.n-1] {
		return
	}
	k, found := slices.BinarySearch(t.values[:t.n], v)
	if !found {
		t.n = min(t.n+1, tailLength)
		copy(t.values[k+1:t.n], t.values[k:])
		copy(t.counts[k+1:t.n], t.counts[k:])
		t.values[k], t.counts[k] = v, 0
	}
	t.counts[k]++
}

// suspect is a value that stands apart at some sites.
type suspect struct {
	value  float64
	count  int // at those sites
	needed int // the count from which that is no chance
	usual  bool
}

// apart returns how many of the lowest values stand apart from the rest, which reach up to top, and how
// often each must come. sign is −1 for a tail that holds the highest values, negated.
func (t *tail) apart(top, sign float64, readings int) (values, needed int) {
	const (
		mostCodes = 3 // at one end
		enough    = 8 // different readings, to show their range
		nearby    = 4 // readings next to the gap, to show their spacing
	)
	for k := 1; k <= mostCodes && k < t.n; k++ {
		value, rest := sign*t.values[k-1], t.n-k
		gap, spread := t.values[k]-t.values[k-1], top-t.values[k]
		spacing := math.Inf(1)
		if rest > nearby {
			spacing = (t.values[k+nearby] - t.values[k]) / nearby
		}
		usual := gap > spread/5 && (value < 0) == (sign > 0) && isUsualCode(value)
		// Readings such as rain have a long tail upwards, in which two may be equal by chance.
		far := gap > 10*spread || (sign > 0 && gap > 2*spread) || (value == math.Trunc(value) && gap > 4*spread)
		lone := sign > 0 && value < 0 && t.values[k] >= 0 && gap >= 6*spacing // the only negative value
		switch {
		case value == 0: // rain is mostly zero, and a pressure never
			if rest >= enough && gap > 5*spread && 4*int(t.counts[k-1]) < readings {
				return k, 2
			}
		case usual && value <= -99 && gap > -value/3, usual && value >= 999 && gap > 2*spread && rest >= enough:
			return k, 1
		case usual && gap > spread/2, rest >= enough && (far || (lone && gap > spread/2)):
			return k, 2
		case usual && gap > 8*spacing, rest >= enough && gap > 1.5*spread, lone:
			return k, 3
		case rest >= enough && gap > spread/5 && gap > 8*spacing && t.counts[k-1] >= 5:
			return k, 5
		}
		// The next value may be a code too, if this one looks like one of several.
		if !isUsualCode(value) && (value >= 0 || t.counts[k-1] < 2) {
			break
		}
	}
	return 0, 0
}

func isUsualCode(v float64) bool { return usualCode.MatchString(spelling.FormatNumber(unblur(v))) }

// findSuspects returns the values that stand apart, low or high, too often for chance.
func findSuspects(a *format.Array) []suspect {
	found := map[float64]*suspect{}
	honest := make([][2]float64, a.Cols) // the range of the other values of each site
	for j := range a.Cols {
		var tails [2]tail
		readings := 0
		for t := range a.Rows {
			if v := a.At(t, j); !math.IsNaN(v) {
				tails[0].add(v)
				tails[1].add(-v)
				readings++
			}
		}
		for end, sign := range []float64{1, -1} {
			t := &tails[end]
			values, needed := t.apart(-tails[1-end].values[0], sign, readings)
			honest[j][end] = sign * t.values[values]
			for k, v := range t.values[:values] {
				v *= sign
				if found[v] == nil {
					found[v] = &suspect{value: v, needed: math.MaxInt, usual: isUsualCode(v)}
				}
				found[v].count += int(t.counts[k])
				found[v].needed = min(found[v].needed, needed)
			}
		}
	}
	var suspects []suspect
	for _, s := range found {
		if s.count >= s.needed && (s.count > 1 || s.usual) && !s.isOrdinary(honest) {
			suspects = append(suspects, *s)
		}
	}
	slices.SortFunc(suspects, func(a, b suspect) int { return cmp.Compare(a.value, b.value) })
	return suspects
}

// isOrdinary reports whether the value lies among the readings of many other sites. A usual code that
// repeats is suspected even so, for those may be in other units.
func (s *suspect) isOrdinary(ranges [][2]float64) bool {
	among := 0
	for _, r := range ranges {
		if r[0] < s.value && s.value < r[1] {
			among++
		}
	}
	return 4*among > len(ranges) && (!s.usual || s.count == 1)
}
