package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
)

// experiment is one of the paper's experiments: an instance, and the values of s to try on it.
type experiment struct {
	name                string // for -only
	label               string // what the paper calls the result
	matrix, constraints string // files
	sizes               func(n, rank int) []int

	large    bool // the paper's set-up and linx-double need -full
	timed    bool // its times go into Table 2 and Figure 5
	fixing   bool // iterated fixing, in place of a comparison of bounds
	optional bool // it needs -full or -only
}

var experiments = []experiment{
	{name: "n63", label: "Figure 1", matrix: "data63.mat", sizes: everySize, timed: true},
	{name: "n90", label: "Figure 2", matrix: "data90.mat", sizes: everySize, timed: true},
	{name: "n124", label: "Figure 3", matrix: "data124.mat", sizes: everySize, timed: true},
	{name: "constrained", label: "Figure 6", matrix: "data63.mat", constraints: "constraints63.mat", sizes: span(5, 47, 1)},
	{name: "n2000", label: "Figure 4", matrix: "data2000.mat", sizes: span(20, 200, 20), large: true, timed: true},
	{name: "fixing", label: "Table 1", matrix: "data2000.mat", sizes: span(20, 80, 20), large: true, fixing: true},
	{name: "near-rank", label: "Near rank", matrix: "data2000.mat", sizes: nearRank, large: true, optional: true},
}

// span returns the sizes from first to last, less those that the matrix does not allow.
func span(first, last, step int) func(n, rank int) []int {
	return func(n, rank int) (sizes []int) {
		for s := first; s <= min(last, n-1, rank); s += step {
			sizes = append(sizes, s)
		}
		return sizes
	}
}

func everySize(n, rank int) []int { return span(2, n-1, 1)(n, rank) }

// nearRank returns the five largest multiples of 20.
func nearRank(n, rank int) []int {
	sizes := span(20, rank, 20)(n, rank)
	return sizes[max(0, len(sizes)-5):]
}

// How many values of s -quick keeps, on a small matrix and on the large one.
const (
	quickSizes      = 7
	quickLargeSizes = 2
)

// sample returns at most count of sizes, evenly spread from the first to the last.
func sample(sizes []int, count int) []int {
	if len(sizes) <= count {
		return sizes
	}
	kept := make([]int, count)
	for i := range kept {
		kept[i] = sizes[i*(len(sizes)-1)/(count-1)]
	}
	return kept
}

func experimentNames() (names []string) {
	for _, e := range experiments {
		names = append(names, e.name)
	}
	return names
}

// choose returns the experiments in a list of names, or the usual ones if it is empty.
func choose(list string, full bool) (chosen []experiment, err error) {
	names := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
	for _, name := range names {
		if !slices.Contains(experimentNames(), name) {
			return nil, fmt.Errorf("unknown experiment %q; -only takes %s", name, strings.Join(experimentNames(), ", "))
		}
	}
	for _, e := range experiments {
		if slices.Contains(names, e.name) || len(names) == 0 && (full || !e.optional) {
			chosen = append(chosen, e)
		}
	}
	return chosen, nil
}

// study is an experiment with its data and, once conducted, its results.
type study struct {
	experiment
	problems []*mesp.Problem // one for each s
	n        int
	singular bool
	rows     []row
}

func (e experiment) load(s settings) (*study, error) {
	p, err := e.read(s.data)
	if err != nil {
		return nil, err
	}
	rank := p.Rank()
	sizes := e.sizes(p.N(), rank)
	switch {
	case len(sizes) == 0:
		return nil, fmt.Errorf("%s has order %d and rank %d, which is too small for this experiment", e.matrix, p.N(), rank)
	case s.quick && e.large:
		sizes = sample(sizes, quickLargeSizes)
	case s.quick:
		sizes = sample(sizes, quickSizes)
	}
	st := &study{experiment: e, n: p.N(), singular: rank < p.N()}
	for _, size := range sizes {
		sized, err := p.WithSize(size)
		if err != nil {
			return nil, err
		}
		st.problems = append(st.problems, sized)
	}
	return st, nil
}

// read returns the experiment's problem at s = 1.
func (e experiment) read(folder string) (*mesp.Problem, error) {
	for _, file := range []string{e.matrix, e.constraints} {
		if _, err := os.Stat(filepath.Join(folder, file)); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w; `make data` downloads the files, and -data names their folder", err)
		}
	}
	m, err := input.ReadMatrix(filepath.Join(folder, e.matrix), input.Options{})
	if err != nil {
		return nil, err
	}
	p, err := mesp.NewProblem(m.C, 1)
	if err != nil || e.constraints == "" {
		return p, err
	}
	c, err := input.ReadConstraints(filepath.Join(folder, e.constraints), m.Sites(), input.Options{})
	if err != nil {
		return nil, err
	}
	return p.WithConstraints(&c.A, c.B)
}
