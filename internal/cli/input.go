package cli

import (
	"math"
	"runtime/debug"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/rules"
)

// largeMatrixGarbage is the garbage, in percent of what is in use, that may pile up beside a large
// matrix. Go would allow as much as a second matrix.
const largeMatrixGarbage = 15

// inputFlags say what the problem is.
type inputFlags struct {
	input.Options
	sizes, shrinkage string
	anisotropy       []float64

	// What was made of them last, for the reply to a call.
	read  *input.Input
	posed *mesp.Problem
}

// instance is a problem with what people know it by.
type instance struct {
	*mesp.Problem
	source string
	sites  *rules.Sites
	notes  []string
}

func (a *app) addSizeFlag(f *pflag.FlagSet) {
	f.StringVarP(&a.input.sizes, "size", "s", "", "choose `S` sites")
}

func (a *app) addSizesFlag(f *pflag.FlagSet) {
	f.StringVarP(&a.input.sizes, "size", "s", "", "the `SIZES`: 5,10 or 2:62 or 20:200:20 (first:last:step)")
}

func (a *app) addInputFlags(f *pflag.FlagSet) {
	in, o := &a.input, &a.input.Options
	f.StringVar((*string)(&o.Criterion), "criterion", "", "what to maximise: `NAME` is entropy (default), information, targets or d-optimal")
	f.StringArrayVar(&o.Targets, "targets", nil, "the `SITES` that --criterion targets learns about; they are never chosen")
	f.StringVar(&o.Prior, "prior", "", "for d-optimal, the information so far: a number `P` for P times the identity, or a file")
	f.IntVar(&o.Replicates, "replicates", 0, "for d-optimal, run each row up to `K` times (default 1)")

	f.StringVar(&o.Constraints, "constraints", "", "side constraints Ax <= b from `FILE`")
	f.StringVar(&o.Sites, "sites", "", "names, coordinates, costs and the like from `FILE`")
	f.StringSliceVar(&o.Coordinates, "coordinates", nil, "the columns `X,Y` of the coordinates, one to three; longitude first")
	f.StringArrayVar(&o.Keep, "keep", nil, "always choose these `SITES` (names, numbers, ranges); they count towards s")
	f.StringArrayVar(&o.Exclude, "exclude", nil, "never choose these `SITES`")
	f.StringArrayVar(&o.Rules, "require", nil, "a `RULE` such as 'cost<=100' or 'count(region=east)>=2'; may be repeated")
	f.Float64Var(&o.MinDistance, "min-distance", 0, "keep chosen sites at least `D` apart")
	f.BoolVar(&o.Repair, "repair", false, "replace an indefinite matrix by the nearest semidefinite one")

	in.addModelFlags(f)

	f.BoolVar(&o.Observations, "observations", false, "FILE holds readings at sites over time")
	addLayoutFlags(f, &o.ReadingOptions)
	f.StringVar((*string)(&o.Missing), "missing", "", "`POLICY` for missing readings: fill (default), drop-rows, drop-sites, pairwise, error")
	f.StringArrayVar(&o.MissingCodes, "missing-code", nil, "a further `CODE` for a missing reading, such as -999")
	f.Float64Var(&o.MaxMissing, "max-missing", 0, "drop a site that lacks more than this `SHARE` of its readings (default 0.25)")
	f.BoolVar(&o.Correlation, "correlation", false, "scale each site to unit variance")
	f.StringVar(&in.shrinkage, "shrinkage", "", "shrink towards the diagonal by a `WEIGHT` from 0 to 1, or auto")

	f.StringVar(&o.Variable, "variable", "", "the `NAME` of the array in a MATLAB or npz file")
	f.StringVar(&o.Sheet, "sheet", "", "the `SHEET` of a workbook, by name or number")
	f.StringVar(&o.SitesSheet, "sites-sheet", "", "the `SHEET` of --sites")
	f.StringVar(&o.ConstraintsSheet, "constraints-sheet", "", "the `SHEET` of --constraints")
	f.StringVar((*string)(&o.Header), "header", "", "whether the first row holds names: `yes|no`")
	f.StringVar((*string)(&o.IndexColumn), "index-column", "", "whether the first column holds labels: `yes|no`")
	f.IntVar(&o.Skip, "skip", 0, "pass over the first `N` lines")
	f.StringVar(&o.Delimiter, "delimiter", "", "the `MARK` between cells: comma, semicolon, tab, space or one character")
	f.StringVar(&o.Decimal, "decimal", "", "the decimal mark: `point|comma`")
	f.StringVar(&o.Encoding, "encoding", "", "the `NAME` of the text encoding, such as windows-1250")
	f.StringVar((*string)(&o.Triangle), "triangle", "", "read only one half of the matrix: `lower|upper`")
}

// loadOne checks the output paths, and reads the problem of a command that takes one s.
func (a *app) loadOne(path string, figures []string) (*instance, error) {
	s, err := parseSize(a.input.sizes)
	if err != nil {
		return nil, err
	}
	if err := a.checkFiles(figures, path); err != nil {
		return nil, err
	}
	return a.load(path, s)
}

func (a *app) load(path string, s int) (*instance, error) {
	in, err := a.read(path)
	if err != nil {
		return nil, err
	}
	return a.pose(in, s)
}

// noteDenseBounds warns of the named bounds that cannot use the sparsity of x.
func (a *app) noteDenseBounds(p *mesp.Problem) {
	for _, name := range p.SlowBounds(a.settings.Bounds) {
		a.note("%s works on dense matrices of order up to %d in every iteration, which is slow and delays a stop; "+
			"fact is far cheaper when s is small", name, p.N())
	}
}

// inputOptions returns what the flags say of the input.
func (a *app) inputOptions() (input.Options, error) {
	o, shrinkage := a.input.Options, a.input.shrinkage
	o.AutoShrinkage = shrinkage == "auto"
	if !o.AutoShrinkage && shrinkage != "" {
		var err error
		if o.Shrinkage, err = strconv.ParseFloat(shrinkage, 64); err != nil {
			return o, usagef("--shrinkage is %q; give a weight from 0 to 1, or auto", shrinkage)
		}
	}
	if a.given("replicates") && o.Replicates < 1 {
		return o, usagef("--replicates is %d; it must be at least 1", o.Replicates)
	}
	if a.given("max-missing") && o.MaxMissing == 0 {
		o.MaxMissing = math.SmallestNonzeroFloat64 // zero would stand for the default
	}
	err := a.completeModel(&o)
	return o, err
}

// read reads the matrix and all that goes with it.
func (a *app) read(path string) (*input.Input, error) {
	o, err := a.inputOptions()
	if err != nil {
		return nil, err
	}
	return abandonable(a.ctx, func() (*input.Input, error) { return input.Read(path, o) })
}

// pose makes the problem of choosing s sites, and tells the user what was done to the input.
func (a *app) pose(in *input.Input, s int) (*instance, error) {
	p, err := abandonable(a.ctx, func() (*mesp.Problem, error) { return in.Problem(s) })
	if a.ctx.Err() != nil {
		return nil, a.ctx.Err()
	}
	a.input.read, a.input.posed = in, p
	notes := in.Notes()
	for _, note := range notes {
		a.note("%s", note)
	}
	if in.Matrix.C != nil && in.Matrix.Order() > input.LargeOrder {
		debug.SetGCPercent(largeMatrixGarbage)
	}
	if err == nil {
		a.noteDenseBounds(p)
	}
	return &instance{Problem: p, source: in.Matrix.Path, sites: in.Sites, notes: notes}, err
}
