// Package message words the notes and errors that show pieces of a user's files.
package message

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Notes is what a reader has to tell about a file.
type Notes []string

// Add appends a note.
func (n *Notes) Add(note string) { *n = append(*n, note) }

// Addf appends a formatted note.
func (n *Notes) Addf(format string, args ...any) { n.Add(fmt.Sprintf(format, args...)) }

// Quote shows a piece of a file in a message: shortened, with control characters escaped.
func Quote(s string) string {
	const longest = 48
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "…"
	}
	return strconv.Quote(s)
}

// QuoteAll lists the first few of names.
func QuoteAll(names []string) string {
	const most = 12
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

// Count writes "1 row" or "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Suggest returns a clause that names the candidate nearest to word, or "" if there is none.
func Suggest(word string, candidates []string) string {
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
	return fmt.Sprintf("; the nearest is %s", Quote(best))
}

// plainWord matches what no shell alters.
var plainWord = regexp.MustCompile(`^[\pL\d_][\pL\d_.,/=+-]*$`)

// Argument writes the value of a flag so that it can be copied to a shell.
func Argument(value string) string {
	if plainWord.MatchString(value) {
		return value
	}
	return "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
}
