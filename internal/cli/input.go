package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/dataio"
)

const (
	// largeOrder is the order above which nothing takes O(n³) time or a second matrix unless asked to.
	largeOrder = 4096
	// rankOrder is the order up to which the rank at the file's precision takes under a second to find.
	rankOrder = 1000
	// slowOrder is the order from which a bound with O(n³) work in each iteration deserves a note.
	slowOrder = 1000
)

// inputFlags say what the problem is.
type inputFlags struct {
	options                       dataio.Options
	sizes, shrinkage              string
	repair                        bool
	sites, sitesSheet             string
	constraints, constraintsSheet string
	keep, exclude, rules          []string
	minDistance                   float64
}

// instance is a problem with what people know it by.
type instance struct {
	*mesp.Problem
	source string
	sites  *dataio.Sites
	notes  []string
}

// input is what the files say, before it is a problem.
type input struct {
	matrix        *dataio.Matrix
	sites         *dataio.Sites
	constraints   dataio.Constraints
	keep, exclude []int
}

func (a *app) addSizeFlag(f *pflag.FlagSet) {
	f.StringVarP(&a.input.sizes, "size", "s", "", "choose `S` sites")
}

func (a *app) addSizesFlag(f *pflag.FlagSet) {
	f.StringVarP(&a.input.sizes, "size", "s", "", "the `SIZES`: 5,10 or 2:62 or 20:200:20 (first:last:step)")
}

func (a *app) addInputFlags(f *pflag.FlagSet) {
	in, o := &a.input, &a.input.options
	f.StringVar(&in.constraints, "constraints", "", "side constraints Ax <= b from `FILE`")
	f.StringVar(&in.sites, "sites", "", "names, coordinates, costs and the like from `FILE`")
	f.StringArrayVar(&in.keep, "keep", nil, "always choose these `SITES` (names, numbers, ranges); they count towards s")
	f.StringArrayVar(&in.exclude, "exclude", nil, "never choose these `SITES`")
	f.StringArrayVar(&in.rules, "require", nil, "a `RULE` such as 'cost<=100' or 'count(region=east)>=2'; may be repeated")
	f.Float64Var(&in.minDistance, "min-distance", 0, "keep chosen sites at least `D` apart")
	f.BoolVar(&in.repair, "repair", false, "replace an indefinite matrix by the nearest semidefinite one")

	f.BoolVar(&o.Observations, "observations", false, "FILE holds readings: a row per time, a column per site")
	f.StringVar((*string)(&o.Missing), "missing", "", "`POLICY` for missing readings: fill (default), drop-rows, drop-sites, pairwise, error")
	f.StringArrayVar(&o.MissingCodes, "missing-code", nil, "a further `CODE` for a missing reading, such as -999")
	f.Float64Var(&o.MaxMissing, "max-missing", 0, "drop a site that lacks more than this `SHARE` of its readings (default 0.25)")
	f.BoolVar(&o.Correlation, "correlation", false, "scale each site to unit variance")
	f.StringVar(&in.shrinkage, "shrinkage", "", "shrink towards the diagonal by a `WEIGHT` from 0 to 1, or auto")

	f.StringVar(&o.Variable, "variable", "", "the `NAME` of the array in a MATLAB or npz file")
	f.StringVar(&o.Sheet, "sheet", "", "the `SHEET` of a workbook, by name or number")
	f.StringVar(&in.sitesSheet, "sites-sheet", "", "the `SHEET` of --sites")
	f.StringVar(&in.constraintsSheet, "constraints-sheet", "", "the `SHEET` of --constraints")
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
	keep, exclude := p.Fixed()
	n, named := p.N()-len(keep)-len(exclude), strings.Split(strings.ToLower(strings.Join(a.settings.Bounds, "+")), "+")
	for _, name := range []string{"fact-comp", "aug-fact-comp", "linx-double"} {
		if n >= slowOrder && slices.ContainsFunc(named, func(s string) bool { return strings.TrimSpace(s) == name }) {
			a.note("%s works on dense matrices of order up to %d in every iteration, which is slow and delays a stop; "+
				"fact is far cheaper when s is small", name, n)
		}
	}
}

// read reads the matrix and all that goes with it.
func (a *app) read(path string) (*input, error) {
	f, o := &a.input, a.input.options
	if o.AutoShrinkage = f.shrinkage == "auto"; !o.AutoShrinkage && f.shrinkage != "" {
		var err error
		if o.Shrinkage, err = strconv.ParseFloat(f.shrinkage, 64); err != nil {
			return nil, usagef("--shrinkage is %q; give a weight from 0 to 1, or auto", f.shrinkage)
		}
	}
	if a.given("max-missing") && o.MaxMissing == 0 {
		o.MaxMissing = math.SmallestNonzeroFloat64 // zero would stand for the default
	}
	return abandonable(a.ctx, func() (*input, error) {
		m, err := dataio.ReadMatrix(path, o)
		if err != nil {
			return nil, err
		}
		in := &input{matrix: m, sites: m.Sites()}
		return in, in.readCompanions(f)
	})
}

func (in *input) readCompanions(f *inputFlags) (err error) {
	o := f.options.Companion()
	if o.Sheet = f.sitesSheet; f.sites != "" {
		if in.sites, err = dataio.ReadSites(f.sites, in.matrix, o); err != nil {
			return err
		}
	}
	if in.keep, in.exclude, err = in.sites.KeepAndExclude(f.keep, f.exclude); err != nil {
		return err
	}
	add := func(c *dataio.Constraints, failure error) {
		if err = failure; err == nil {
			in.constraints.Append(c)
		}
	}
	if o.Sheet = f.constraintsSheet; f.constraints != "" {
		named := *in.matrix // a header of the constraints may use the names of the sites file
		named.Names = in.sites.Names
		add(dataio.ReadConstraints(f.constraints, &named, o))
	}
	if err == nil && len(f.rules) > 0 {
		add(in.sites.Require(f.rules))
	}
	if err == nil && f.minDistance != 0 {
		add(in.sites.MinDistance(f.minDistance, in.keep))
	}
	return err
}

func (in *input) notes() []string {
	return append([]string{}, slices.Concat(in.matrix.Notes, in.sites.Notes, in.constraints.Notes)...)
}

// pose makes the problem of choosing s sites, and tells the user what was done to the input.
func (a *app) pose(in *input, s int) (*instance, error) {
	p, err := abandonable(a.ctx, func() (*mesp.Problem, error) { return in.problem(s, a.input.repair) })
	if a.ctx.Err() != nil {
		return nil, a.ctx.Err()
	}
	for _, note := range in.notes() {
		a.note("%s", note)
	}
	if err == nil {
		a.noteDenseBounds(p)
	}
	return &instance{Problem: p, source: in.matrix.Path, sites: in.sites, notes: in.notes()}, err
}

func (in *input) problem(s int, repair bool) (*mesp.Problem, error) {
	m := in.matrix
	large := m.C.SymmetricDim() > largeOrder
	p, err := mesp.NewProblem(m.C, s)
	refusal, refused := errors.AsType[*mesp.InputError](err)
	indefinite := refused && refusal.Indefinite
	switch {
	case indefinite && large && !repair:
		return nil, fmt.Errorf("%s: %w.\n--repair uses the nearest matrix that is; at this order that is slow", m.Path, err)
	case indefinite, err == nil && large && repair: // a large matrix has only been sampled
		if err := m.Mend(repair); err != nil {
			return nil, err
		}
		p, err = mesp.NewProblem(m.C, s)
	}
	if err == nil {
		err = checkRank(m, s)
	}
	if err != nil {
		if m.Observations > 0 && s >= m.Observations && s < m.C.SymmetricDim() {
			err = fmt.Errorf("%w.\n%d times give a rank of at most %d; --shrinkage auto gives full rank", err, m.Observations, m.Observations-1)
		}
		return nil, fmt.Errorf("%s: %w", m.Path, err)
	}
	if in.constraints.A != nil {
		p, err = p.WithConstraints(in.constraints.A, in.constraints.B)
	}
	if err == nil && len(in.keep)+len(in.exclude) > 0 {
		p, err = p.WithFixed(in.keep, in.exclude)
	}
	return p, err
}

// checkRank refuses an s at which the answer would be made of the file's rounding errors.
func checkRank(m *dataio.Matrix, s int) error {
	if m.Precision == (dataio.Precision{}) || m.C.SymmetricDim() > rankOrder {
		return nil
	}
	spectrum, err := m.Spectrum()
	if err == nil && s > spectrum.Rank {
		return usagef("s = %d is above the rank, which is %d at the file's precision (%v).\n"+
			"Choose fewer sites, or save the matrix with more digits", s, spectrum.Rank, m.Precision)
	}
	return err
}
