package check_test

import (
	"bytes"
	"compress/gzip"
	"math"
	"math/big"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/internal/testkit"
)

var inf = math.Inf(1)

type instance struct {
	c       *mat.SymDense
	s       int
	a       *mat.Dense
	b       []float64
	fixed   []int8
	line    []float64
	apart   *check.Spacing
	mirrors [][]int // that drafts claim
}

func newInstance(c *mat.SymDense, s int) *instance {
	return &instance{c: c, s: s, fixed: make([]int8, c.SymmetricDim())}
}

// withRow sets one constraint, whose last number is its limit.
func (in *instance) withRow(row ...float64) *instance {
	n := len(in.fixed)
	in.a, in.b = mat.NewDense(1, n, row[:n]), row[n:]
	return in
}

func (in *instance) withMirrors(mirrors [][]int) *instance {
	in.mirrors = mirrors
	return in
}

// onALine keeps sites at these places a distance of 1 apart.
func (in *instance) onALine(places ...float64) *instance {
	in.line = places
	in.apart = &check.Spacing{Point: func(j int) [3]float64 { return [3]float64{places[j]} }, Distance: 1}
	return in
}

func (in *instance) problem() check.Problem {
	return check.Problem{Criterion: entropy.New(check.Stored(in.c)), S: in.s, Rows: check.RowsOf(in.a, in.b), Spacing: in.apart, Fixed: in.fixed}
}

// public returns the instance as the solver takes it, if it does.
func (in *instance) public() (*mesp.Problem, error) {
	p, err := mesp.NewProblem(in.c, in.s)
	if err == nil && len(in.b) > 0 {
		p, err = p.WithConstraints(in.a, in.b)
	}
	if err == nil && in.line != nil {
		p, err = p.WithSpacing(mat.NewDense(len(in.line), 1, in.line), 1)
	}
	if err != nil {
		return nil, err
	}
	var sites [3][]int
	for j, state := range in.fixed {
		sites[state+1] = append(sites[state+1], j)
	}
	return p.WithFixed(sites[2], sites[0])
}

func (in *instance) verify(tb testing.TB, file []byte) (*check.Report, error) {
	return check.Verify(tb.Context(), in.problem(), bytes.NewReader(file), 1)
}

// subset is feasible, and has its exact value.
type subset struct {
	sites []int
	value *big.Float
}

// truth lists the feasible subsets, the best first.
func (in *instance) truth() (all []subset) {
	for _, sites := range combin.Combinations(len(in.fixed), in.s) {
		if in.feasible(sites) {
			all = append(all, subset{sites: sites, value: testkit.ExactLogDet(in.c, sites)})
		}
	}
	slices.SortStableFunc(all, func(x, y subset) int { return y.value.Cmp(x.value) })
	return all
}

func (in *instance) feasible(sites []int) bool {
	for j, state := range in.fixed {
		if state != 0 && slices.Contains(sites, j) != (state > 0) {
			return false
		}
	}
	for k := 0; in.line != nil && k < len(sites); k++ {
		for _, j := range sites[:k] {
			between := new(big.Rat).Sub(testkit.Exact(in.line[sites[k]]), testkit.Exact(in.line[j]))
			if between.Abs(between).Cmp(big.NewRat(1, 1)) < 0 {
				return false
			}
		}
	}
	for i, limit := range in.b {
		excess, size := testkit.Exact(-limit), testkit.Exact(math.Abs(limit))
		for _, j := range sites {
			excess.Add(excess, testkit.Exact(in.a.At(i, j)))
			size.Add(size, testkit.Exact(math.Abs(in.a.At(i, j))))
		}
		if excess.Mul(excess, big.NewRat(1e13, 1)).Cmp(size) > 0 {
			return false
		}
	}
	return true
}

// requireTrue compares all that a report says with the truth, with no tolerance.
func requireTrue(tb testing.TB, r *check.Report, truth []subset) {
	tb.Helper()
	found := 0
	for _, s := range truth {
		require.True(tb, testkit.AtLeast(r.Upper, s.value), "%v is above the upper bound", s.sites)
		at := slices.IndexFunc(r.Solutions, func(x proof.Solution) bool { return slices.Equal(x.Sites, s.sites) })
		if at >= 0 {
			value := r.Solutions[at].Value
			require.True(tb, testkit.AtMost(value, s.value) && testkit.AtLeast(value+check.ValueTolerance, s.value))
			found++
			continue
		}
		require.True(tb, testkit.AtLeast(r.Rest, s.value), "%v is above the rest", s.sites)
		require.True(tb, r.Rest > -inf || r.Singular, "%v is feasible", s.sites)
	}
	require.Len(tb, r.Solutions, found, "a solution is not feasible")
}

// draft is a proof that can be changed.
type draft struct {
	proof.Header
	nodes []*proof.Node
	claim proof.Claim
}

// draft returns a proof with no nodes and no ridge, which claims nothing.
func (in *instance) draft() *draft {
	header := proof.Header{N: len(in.fixed), S: in.s, Rows: len(in.b), Top: 1, Fixed: slices.Clone(in.fixed), Mirrors: in.mirrors}
	return &draft{Header: header, claim: proof.Claim{Rest: inf}}
}

func parse(tb testing.TB, file []byte) *draft {
	r, err := proof.NewReader(bytes.NewReader(file))
	require.NoError(tb, err)
	d := &draft{Header: r.Header}
	for {
		node, err := r.Next()
		require.NoError(tb, err)
		if node == nil {
			d.claim = r.Claim
			return d
		}
		d.nodes = append(d.nodes, node)
	}
}

func (d *draft) bytes(tb testing.TB) []byte {
	b := d.Append(nil)
	for _, n := range d.nodes {
		b = n.Append(b)
	}
	var file bytes.Buffer
	zip := compressors.Get().(*gzip.Writer)
	defer compressors.Put(zip)
	zip.Reset(&file)
	_, err := zip.Write(d.claim.Append(b))
	require.NoError(tb, err)
	require.NoError(tb, zip.Close())
	return file.Bytes()
}

// compressors are reused, since making one costs more than checking a small proof.
var compressors = sync.Pool{New: func() any {
	zip, _ := gzip.NewWriterLevel(nil, gzip.NoCompression) // fails only on a bad level
	return zip
}}
