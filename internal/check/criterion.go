package check

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// Criterion is the function that is maximised. Each has a package of its own below this one. After
// Prepare it is safe for concurrent use.
type Criterion interface {
	// Name is what a proof's header calls it.
	Name() string
	// Prepare checks what the inequalities need of the data. The header's numbers are only hints.
	Prepare(header *proof.Header) error
	// Exchangeable reports that swapping two sites changes the value of no subset.
	Exchangeable(i, j int) bool
	// Copies reports that, besides, every subset that holds both has the value −∞.
	Copies(i, j int) bool
	// NewBounder returns a Bounder for one goroutine.
	NewBounder() Bounder
}

// Bounder holds a criterion's inequalities and their workspace. Whatever it returns must hold in real
// arithmetic, whatever the proof's numbers are. Where it cannot tell, it returns an error or NaN.
type Bounder interface {
	// Value encloses the value of a rising list of sites. The interval is at most ValueWidth wide, or lies
	// at or below level.
	Value(subset []int, level float64) rigor.Interval
	// Restrict sets the node that the other methods are about. v is valid until the next call.
	Restrict(v *View, effort Effort) error
	// Cut evaluates a piece, whatever its weight. The slope is valid until the next call.
	Cut(piece *proof.Piece) (Cut, error)
	// Bound evaluates a step whose rule is the criterion's own, on all subsets of the node.
	Bound(step *proof.Step) (float64, error)
	// Enumerate visits at least each choice that is above the step's bound, as places in the free sites,
	// in any order. It may leave out those that break one of the rows, which run over the places and have no
	// tolerance. If the bound is −Inf, it visits singular choices too.
	Enumerate(ctx context.Context, step *proof.Step, rows []Row, visit func(places []int)) error
}

// View is a node: Need of the Free sites are still to be chosen, with 0 < Need < len(Free).
type View struct {
	Ones, Free []int // rising
	Need       int
	// Narrowed says that the Bounder's last View was of the same node, before some fixes or none.
	Narrowed bool
}

// Cut says that a choice T has a value of at most Constant + Σ_{k∈T} Slope[k], where k runs over the
// places of the free sites.
type Cut struct {
	Constant float64
	Slope    []float64
}

// Effort is how hard a step is tried. Each is rigorous; a higher one is used only where the lower ones
// have not proven what the step is needed for.
type Effort uint8

// The efforts.
const (
	Quick   Effort = iota // float64, with error bounds from the orders and norms
	Careful               // sums of products with twice the digits, on the solver's matrix
	Utmost                // the same with half of the solver's ridge, where its estimate of rounding fell short
)

// Precision returns the arithmetic that goes with e.
func (e Effort) Precision() rigor.Precision {
	if e == Quick {
		return rigor.Plain
	}
	return rigor.Doubled
}

// Matrix is a symmetric matrix that is read in pieces. It is safe for concurrent use.
type Matrix interface {
	Order() int
	// Entries stores the entry (i, cols[k]) in dst[k].
	Entries(dst []float64, i int, cols []int)
}

// Stored returns c as a Matrix, which shares its storage if it is a [mat.RawSymmetricer].
func Stored(c mat.Symmetric) Matrix {
	raw, ok := c.(mat.RawSymmetricer)
	if !ok {
		own := mat.NewSymDense(c.SymmetricDim(), nil)
		own.CopySym(c)
		raw = own
	}
	storage := raw.RawSymmetric()
	return &stored{n: storage.N, stride: storage.Stride, upper: storage.Data}
}

type stored struct {
	n, stride int
	upper     []float64
}

func (s *stored) Order() int { return s.n }

func (s *stored) Entries(dst []float64, i int, cols []int) {
	for k, j := range cols {
		dst[k] = s.upper[min(i, j)*s.stride+max(i, j)]
	}
}
