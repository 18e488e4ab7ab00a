package dataio

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// suggest returns a clause that names the candidate nearest to word, or "" if there is none.
func suggest(word string, candidates []string) string {
	// Edit distance is quadratic in the length, so only the start of a long word counts.
	fold := func(s string) string { return strings.ToLower(s[:min(len(s), 64)]) }
	best, least := "", 0
	for _, c := range candidates {
		if c == "" {
			continue
		}
		if d := levenshtein.ComputeDistance(fold(word), fold(c)); best == "" || d < least {
			best, least = c, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; the nearest is %s", quote(best))
}
