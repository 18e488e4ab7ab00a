package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp"
)

// iteratedFixing makes Table 1: the size of what is left after each round of fixing, by each
// set-up, and then what the search achieves on the same instance.
func (r *runner) iteratedFixing(ctx context.Context, st *study) (exhibit, error) {
	setups := []setup{newtonSetup}
	if r.runsPaperSetup(st) {
		setups = []setup{paperSetup, newtonSetup}
	}
	summary := sheet{
		name: "summary", about: "What is left after each round, as s′/n′; a star marks the optimum", shown: true,
		header: []string{"s", "method", "rounds", "lower_bound", "upper_bound", "status", "seconds"},
	}
	conclude := func(method, course string, result *mesp.Result) {
		summary.rows = append(summary.rows, []string{
			strconv.Itoa(result.S), method, course, number(result.LowerBound), number(result.UpperBound),
			string(result.Status), rounded(result.Elapsed.Seconds()),
		})
		r.progress.Printf("%s: s = %d, %s: %s, %.1f s", st.name, result.S, method, result.Status, result.Elapsed.Seconds())
	}
	rounds := sheet{
		name: "rounds", about: "The bounds after each round",
		header: []string{"s", "setup", "round", "s_left", "n_left", "lower_bound", "upper_bound"},
	}
	for _, p := range st.problems {
		for _, by := range setups {
			result, err := mesp.Fix(ctx, p, mesp.FixOptions{Engine: by.engine()})
			if err != nil {
				return exhibit{}, fmt.Errorf("s = %d (%s): %w", p.S(), by, err)
			}
			for i, round := range result.Rounds {
				rounds.rows = append(rounds.rows, []string{
					strconv.Itoa(p.S()), string(by), strconv.Itoa(i + 1), strconv.Itoa(round.S), strconv.Itoa(round.N),
					number(round.LowerBound), number(round.UpperBound),
				})
			}
			conclude(fmt.Sprintf("fixing (%s)", by), course(p, result.Rounds), &result.Result)
		}
		result, err := mesp.Solve(ctx, p, mesp.SolveOptions{TimeLimit: r.limit(st)})
		if err != nil {
			return exhibit{}, fmt.Errorf("s = %d: %w", p.S(), err)
		}
		conclude("search", "", result)
	}
	return exhibit{label: st.label, title: fmt.Sprintf("Iterated fixing for n = %d", st.n), sheets: []sheet{summary, rounds}}, nil
}

// course writes a column of the paper's table on one line, without a last round that fixed nothing.
func course(p *mesp.Problem, rounds []mesp.Round) string {
	steps, n := []string{fmt.Sprintf("%d/%d", p.S(), p.N())}, p.N()
	for _, round := range rounds {
		if round.N == 0 {
			steps = append(steps, "*")
		} else if round.N < n {
			steps = append(steps, fmt.Sprintf("%d/%d", round.S, round.N))
		}
		n = round.N
	}
	return strings.Join(steps, " > ")
}
