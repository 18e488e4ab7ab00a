package cli

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
)

// addModelFlags adds the flags that make the matrix from a row for each site.
func (in *inputFlags) addModelFlags(f *pflag.FlagSet) {
	m := &in.Model
	f.StringVar((*string)(&m.Family), "model", "", "FILE is a table of sites, and C comes from their distances: `exponential|gaussian|spherical|matern`")
	f.Float64Var(&m.Range, "range", 0, "the model's range `R`, as in gstat's vgm; in km for longitude and latitude")
	f.Float64Var(&m.Sill, "sill", 0, "the model's partial sill `V` (default 1)")
	f.Float64Var(&m.Nugget, "nugget", 0, "the variance `N` that the model adds on the diagonal")
	f.Float64Var(&m.Smoothness, "smoothness", 0, "the `KAPPA` of the matern model (default 0.5)")
	f.Float64SliceVar(&in.anisotropy, "anisotropy", nil, "`ANGLE,RATIO`: the long axis in degrees clockwise from north, and the short range over the long")
	f.Lookup("anisotropy").DefValue = ""
	f.BoolVar(&in.Features, "features", false, "FILE has a row of numbers per site, X: C = XX', or with --model it comes from the distances between rows")
	f.BoolVar(&in.StoreMatrix, "store-matrix", false, "with --observations, store the covariance even of far more sites than times")
}

// completeModel adds to o what the flags say and cannot be bound to it.
func (a *app) completeModel(o *input.Options) error {
	if a.given("anisotropy") {
		values := a.input.anisotropy
		if len(values) != 2 || values[1] == 0 {
			return usagef("--anisotropy takes ANGLE,RATIO, such as 45,0.5; the ratio is above 0 and at most 1")
		}
		o.Model.Angle, o.Model.Ratio = values[0], values[1]
	}
	// Zero would stand for the default.
	if a.given("sill") && o.Model.Sill == 0 {
		return usagef("--sill is 0; give a positive variance, without the nugget")
	}
	if a.given("smoothness") && o.Model.Smoothness == 0 {
		return usagef("--smoothness is 0; give a positive number, such as 0.5, 1.5 or 2.5")
	}
	o.StoreMatrix = o.StoreMatrix || o.Observations && a.needsMatrix()
	return nil
}

// needsMatrix reports whether the command asks for something that works only on a stored matrix.
func (a *app) needsMatrix() bool {
	flags := a.command.Flags()
	methods, _ := flags.GetStringSlice("method") // most commands have none
	treeless := []string{string(mesp.Greedy), string(mesp.Swap), string(mesp.Annealing)}
	return a.settings.Paper || a.command.Name() == "split" || a.command.Name() == "submit" ||
		a.given("point") || a.given("dual") || a.given("reduced") ||
		slices.ContainsFunc(a.settings.Bounds, func(name string) bool { return name != mesp.LowRank }) ||
		slices.ContainsFunc(methods, func(name string) bool { return !slices.Contains(treeless, name) }) ||
		isVersion1(a.checkpoint) || slices.ContainsFunc(flags.Args(), isVersion1)
}

// isVersion1 reports whether path is a checkpoint or a proof in version 1 of its format. Those are
// always about a stored matrix.
func isVersion1(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return false
	}
	start, _ := io.ReadAll(io.LimitReader(unpacked, 64))
	return bytes.HasPrefix(start, []byte("mesp-proof\n\x01")) || bytes.HasPrefix(start, []byte(`{"format":"mesp-checkpoint","version":1,`))
}
