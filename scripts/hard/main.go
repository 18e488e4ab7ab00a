// Command hard times the search on the hard instances and on the paper's, against another build.
//
// Usage: hard [-parts few,many,paper,threads,check,open] [-limit 5m] BENCHMARKS PROGRAM BASELINE
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

// agreement is how far a value may be from the listed one, which has five decimals.
const agreement = 1e-5

type benchmark struct {
	instances         []instance
	program, baseline string
	limit             time.Duration
}

func main() {
	parts := flag.String("parts", "few,many,paper,threads,check,open", "what to measure")
	limit := flag.Duration("limit", 5*time.Minute, "the time for each open instance")
	flag.Parse()
	if err := measure(flag.Args(), strings.Split(*parts, ","), *limit); err != nil {
		fmt.Fprintln(os.Stderr, "hard:", err)
		os.Exit(1)
	}
}

func measure(args, parts []string, limit time.Duration) (err error) {
	if len(args) != 3 {
		return errors.New("give the folder of the benchmarks, the program and the baseline")
	}
	b := benchmark{program: args[1], baseline: args[2], limit: limit}
	if b.instances, err = readInstances(args[0]); err != nil {
		return err
	}
	for _, part := range parts {
		fmt.Printf("\n%s\n", part)
		switch part {
		case "few", "many", "paper":
			err = b.compare(part)
		case "threads":
			err = b.threads()
		case "check":
			err = b.check()
		case "open":
			err = b.open()
		default:
			err = fmt.Errorf("unknown part %q", part)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// compare runs both programs on one thread.
func (b *benchmark) compare(kind string) error {
	var ratios []float64
	for _, in := range b.instances {
		if in.kind != kind {
			continue
		}
		before, err := in.prove(b.baseline, "--threads", "1")
		if err != nil {
			return err
		}
		now, err := in.prove(b.program, "--threads", "1")
		if err != nil {
			return err
		}
		if math.Abs(now.Value-before.Value) > agreement {
			return fmt.Errorf("%s: the programs disagree: %v and %v", in, now.Value, before.Value)
		}
		ratios = append(ratios, before.seconds/now.seconds)
		fmt.Printf("%-22s %7d nodes %7.2f s, against %7d nodes %7.2f s: %6.1f times\n",
			in, now.Nodes, now.seconds, before.Nodes, before.seconds, before.seconds/now.seconds)
	}
	fmt.Printf("geometric mean: %.1f times\n", stat.GeometricMean(ratios, nil))
	return nil
}

// longEnough is the time on one thread below which start-up and the root decide a speed-up.
const longEnough = 1.0

func (b *benchmark) threads() error {
	var ratios []float64
	for _, in := range b.instances {
		if in.kind == "open" {
			continue
		}
		one, err := in.prove(b.program, "--threads", "1")
		if err != nil {
			return err
		}
		if one.seconds < longEnough {
			continue
		}
		two, err := in.prove(b.program, "--threads", "2")
		if err != nil {
			return err
		}
		ratios = append(ratios, one.seconds/two.seconds)
		fmt.Printf("%-22s %7.2f s on two threads, %7.2f s on one: %.2f times\n", in, two.seconds, one.seconds, one.seconds/two.seconds)
	}
	fmt.Printf("geometric mean: %.2f times\n", stat.GeometricMean(ratios, nil))
	return nil
}

// check compares the time of verify with that of the search, on one thread.
func (b *benchmark) check() error {
	folder, err := os.MkdirTemp("", "hard")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	proof := filepath.Join(folder, "proof")
	for _, in := range b.instances {
		if in.kind == "open" {
			continue
		}
		search, err := in.prove(b.program, "--threads", "1", "--proof", proof)
		if err != nil {
			return err
		}
		verified, err := run(b.program, "verify", in.path, proof, "--threads", "1")
		if err != nil {
			return err
		}
		if !verified.Optimal {
			return fmt.Errorf("%s: the proof does not show an optimum", in)
		}
		fmt.Printf("%-22s %7.2f s to check, %7.2f s to search: %.2f times\n", in, verified.seconds, search.seconds, verified.seconds/search.seconds)
	}
	return nil
}

func (b *benchmark) open() error {
	for _, in := range b.instances {
		if in.kind != "open" {
			continue
		}
		r, err := in.solve(b.program, "--threads", "2", "--time-limit", b.limit.String())
		if err != nil {
			return err
		}
		fmt.Printf("%-22s %-10s value %.6f, gap %.3f, %d nodes, %.1f s\n", in, r.Status, r.Value, r.Gap, r.Nodes, r.seconds)
	}
	return nil
}
