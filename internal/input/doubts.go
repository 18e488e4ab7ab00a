package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
)

// A site is wildly unlike the others if its readings vary this many times more than those of three
// quarters of them, or if their level is this many typical ranges away from theirs.
const (
	wildSpread = 8
	wildLevel  = 20
)

// doubts says of each site that is wildly unlike the others how it is. That is the last guard against a
// column that is no site, or a code that was not recognised. In mixed units it may be quite honest.
func (s *series) doubts() map[int]string {
	const leastSites = 3
	if s.Cols < leastSites {
		return nil
	}
	moments := s.moments(true)
	levels, spreads := moments.Means, moments.Scales
	sortedLevels, sortedSpreads := slices.Sorted(slices.Values(levels)), slices.Sorted(slices.Values(spreads))
	upper := 3 * (s.Cols - 1) / 4
	spread, level := sortedSpreads[upper], sortedLevels[s.Cols/2]
	reach := wildLevel * (spread + sortedLevels[upper] - sortedLevels[s.Cols-1-upper])
	doubts := map[int]string{}
	for j := range s.Cols {
		switch {
		case spread == 0:
		case spreads[j] > wildSpread*spread:
			doubts[j] = fmt.Sprintf("its standard deviation is %.3g, and that of most sites at most %.3g", spreads[j], spread)
		case math.Abs(levels[j]-level) > reach:
			doubts[j] = fmt.Sprintf("its mean is %.4g, and that of a typical site %.4g", levels[j], level)
		}
	}
	return doubts
}

// Warnings returns one for each chosen site that is wildly unlike the others.
func Warnings(s *rules.Sites, chosen []int) (warnings []string) {
	for _, i := range chosen {
		if doubt, ok := s.Doubts[i]; ok {
			warnings = append(warnings, fmt.Sprintf("the chosen site %s is wildly unlike the others: %s. If it is no site, leave it out with "+
				"--ignore-columns or --exclude; a code for gaps needs --missing-code; --correlation evens out mixed units", message.Quote(s.Name(i)), doubt))
		}
	}
	return warnings
}
