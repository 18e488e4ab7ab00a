package main

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

const indexFile = "index.md"

const noIpopt = "This build has no Ipopt, so the paper's set-up was not run and its columns are empty. " +
	"`make paper` builds with Ipopt."

const introduction = `# The paper's tables and figures

The experiments of Chen, Fampa and Lee, "On computing with some convex relaxations for the
maximum-entropy sampling problem", under the paper's numbers. Every value was computed in this run.

- **paper** is the paper's set-up, with Ipopt in place of Knitro: BFGS for fact (the paper's DDFact)
  and fact-comp, and the exact Hessian for linx. **newton** is this solver's own engine.
- Dashed lines are what this solver adds: its engine, the bounds aug-fact, aug-fact-comp and
  linx-double, and **search**, the gap that branch-and-bound leaves at its time limit.
- The time of linx is for one solve at the best γ; **gamma** is the time to find that γ.
- Gaps and fixings are against the best known value, which can be above the paper's heuristic value.
  They come from the paper's set-up where that was run; the rest, and the mixes, from newton.
- A singular matrix has no complementary bounds, and on it aug-fact is the same bound as fact.
`

// writeIndex maps the paper's numbers to the files, and says what the run left out.
func (r *runner) writeIndex(exhibits []exhibit, pending []*study, elapsed time.Duration) error {
	var b strings.Builder
	b.WriteString(introduction + "\n## This run\n\n")
	for _, note := range r.notes(pending, elapsed) {
		fmt.Fprintf(&b, "- %s\n", note)
	}
	exhibits = slices.SortedFunc(slices.Values(exhibits), func(a, b exhibit) int { return strings.Compare(a.label, b.label) })
	b.WriteString("\n## Files\n\n")
	writeTable(&b, []string{"In the paper", "Content", "Files"}, fileRows(exhibits))
	for _, x := range exhibits {
		fmt.Fprintf(&b, "\n## %s: %s\n", x.label, x.title)
		for _, s := range x.sheets {
			switch {
			case s.drawn():
				fmt.Fprintf(&b, "\n![%s](%s)\n", s.about, x.file(s, "png"))
			case s.plot != nil:
				fmt.Fprintf(&b, "\n%s: this run has nothing to plot.\n", s.about)
			case s.shown:
				fmt.Fprintf(&b, "\n%s:\n\n", s.about)
				writeTable(&b, s.header, s.rows)
			}
		}
	}
	return writeFile(filepath.Join(r.out, indexFile), func(w io.Writer) error {
		_, err := io.WriteString(w, b.String())
		return err
	})
}

func (r *runner) notes(pending []*study, elapsed time.Duration) []string {
	notes := []string{
		fmt.Sprintf("It took %v with %d threads on %s/%s. Runs behind each time of a bound: %d.",
			elapsed.Round(time.Second), runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, r.repeats),
		fmt.Sprintf("The heuristics and the search each had %v at each s, and %v on the large matrix.",
			r.timeLimit, largeTimeFactor*r.timeLimit),
	}
	if r.quick {
		notes = append(notes, "`-quick` kept a sample of the values of s.")
	}
	if !r.ipopt {
		notes = append(notes, noIpopt)
	}
	if !r.full {
		notes = append(notes, "The paper's set-up and linx-double were not run on the large matrix, where they take "+
			"minutes or more for each s, so their columns there are empty. `-full` runs them.")
	}
	for _, e := range experiments {
		switch {
		case !slices.ContainsFunc(r.experiments, func(chosen experiment) bool { return chosen.name == e.name }):
			notes = append(notes, fmt.Sprintf("Not run: %s (`-only %s`).", e.label, e.name))
		case slices.ContainsFunc(pending, func(st *study) bool { return st.name == e.name }):
			notes = append(notes, fmt.Sprintf("Not finished: %s (`-only %s`).", e.label, e.name))
		}
	}
	return notes
}

func fileRows(exhibits []exhibit) (rows [][]string) {
	for _, x := range exhibits {
		for _, s := range x.sheets {
			links := fmt.Sprintf("[%[1]s](%[1]s)", x.file(s, "csv"))
			if s.drawn() {
				for _, format := range pictureFormats {
					links += fmt.Sprintf(", [%s](%s)", format, x.file(s, string(format)))
				}
			}
			rows = append(rows, []string{x.label, s.about, links})
		}
	}
	return rows
}

func writeTable(b *strings.Builder, header []string, rows [][]string) {
	rule := slices.Repeat([]string{"---"}, len(header))
	for _, cells := range append([][]string{header, rule}, rows...) {
		fmt.Fprintf(b, "| %s |\n", strings.Join(cells, " | "))
	}
}
