// Command paper regenerates the tables and figures of Chen, Fampa and Lee, "On computing with some
// convex relaxations for the maximum-entropy sampling problem", beside this solver's results.
// docs/paper.md describes its flags and its output.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/mesp-solver/mesp"
)

// settings are the command line.
type settings struct {
	data, out   string
	experiments []experiment
	quick, full bool
	repeats     int
	timeLimit   time.Duration
}

func main() {
	if err := run(context.Background(), os.Args[1:], os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func parse(args []string, stderr io.Writer) (s settings, err error) {
	flags := flag.NewFlagSet("paper", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&s.data, "data", "data", "the `folder` of the matrices")
	flags.StringVar(&s.out, "out", "results", "the `folder` to write to")
	only := flags.String("only", "", "a `list` of experiments, from "+strings.Join(experimentNames(), ","))
	flags.BoolVar(&s.quick, "quick", false, "run a sample of the values of s")
	flags.BoolVar(&s.full, "full", false, "add the paper's set-up and linx-double on the large matrix, and near-rank (hours)")
	flags.IntVar(&s.repeats, "repeats", 1, "average the time of each bound over this many runs")
	flags.DurationVar(&s.timeLimit, "time-limit", time.Second,
		fmt.Sprintf("for the heuristics, and again for the search, at each s; %d times this on the large matrix", largeTimeFactor))
	switch err := flags.Parse(args); {
	case err != nil:
		return s, err
	case flags.NArg() > 0:
		return s, fmt.Errorf("unexpected argument %q; -only chooses experiments", flags.Arg(0))
	case s.repeats < 1:
		return s, fmt.Errorf("-repeats is %d; it must be at least 1", s.repeats)
	case s.timeLimit <= 0:
		return s, fmt.Errorf("-time-limit is %v; it must be positive", s.timeLimit)
	}
	s.experiments, err = choose(*only, s.full)
	return s, err
}

// run reads all its input first, so that a missing file costs no waiting, and writes the results
// after each experiment, so that a run that is stopped keeps those that it has finished.
func run(ctx context.Context, args []string, stderr io.Writer) error {
	s, err := parse(args, stderr)
	if err != nil {
		return err
	}
	var studies []*study
	for _, e := range s.experiments {
		st, err := e.load(s)
		if err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
		studies = append(studies, st)
	}
	if err := os.MkdirAll(s.out, 0o777); err != nil {
		return err
	}
	r := runner{settings: s, ipopt: mesp.Native(), progress: log.New(stderr, "", log.Ltime)}
	if !r.ipopt {
		r.progress.Print(noIpopt)
	}
	started := time.Now()
	var exhibits []exhibit
	for i, st := range studies {
		x, err := r.conduct(ctx, st)
		if err != nil {
			return fmt.Errorf("%s: %w", st.name, err)
		}
		exhibits = append(exhibits, x)
		timings := timingExhibits(studies[:i+1])
		for _, x := range append(timings, x) {
			if err := x.write(s.out); err != nil {
				return err
			}
		}
		if err := r.writeIndex(append(timings, exhibits...), studies[i+1:], time.Since(started)); err != nil {
			return err
		}
	}
	r.progress.Printf("finished in %v; see %s in %s", time.Since(started).Round(time.Second), indexFile, s.out)
	return nil
}
