package entropy

import (
	"context"
	"errors"
	"fmt"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// widest is the most pivots of a cut and, of a Computed matrix, the most free sites of a node that
// is built, and the largest s.
const widest = 4096

// Computed is a matrix that is too large to store, or to prove semidefinite. The checker ASSUMES that
// each entry is within (Width + 128)·u·√(CᵢᵢCⱼⱼ) of that of some positive semidefinite matrix, as it is for
// a product XXᵀ with Width columns, and for a covariance model on Width coordinates.
type Computed interface {
	check.Matrix
	Width() int
	// Block resizes dst, and stores C[rows, cols] in it. Neither list is empty.
	Block(dst *dense.Matrix, rows, cols []int)
}

// Wide is Criterion with the low-rank cut, which reads the matrix in thin blocks. It builds the matrix of
// a node only if another inequality needs it.
type Wide struct {
	*Criterion
	ctx      context.Context // a single cut can take seconds
	computed Computed        // or nil
}

// NewWide returns entropy on c, which may be Computed.
func NewWide(ctx context.Context, c check.Matrix) *Wide {
	computed, _ := c.(Computed)
	return &Wide{Criterion: New(c), ctx: ctx, computed: computed}
}

// Cover implements check.Coverer.
func (w *Wide) Cover(mirrors [][]int, s int) error {
	if w.computed != nil {
		return errors.New("the proof has mirrors, which a matrix that is not stored cannot have")
	}
	return w.Criterion.Cover(mirrors, s)
}

// Prepare implements check.Criterion. For a Computed matrix it takes O(n) time.
func (w *Wide) Prepare(h *proof.Header) error {
	if w.computed == nil {
		return w.Criterion.Prepare(h)
	}
	if !(h.Ridge >= 0 && h.Ridge <= largestRidge) || h.S > widest {
		return errors.New("the proof's ridge or s is out of range")
	}
	w.chooseScale()
	w.ridge, w.rescaled = h.Ridge, w.exponent-h.Exponent
	// Every argument is about a principal submatrix on at most 2·widest sites. Scaled to a unit
	// diagonal, its error has a norm of at most that order times the largest entry.
	w.defect = rigor.Inflate(2 * widest * float64(w.computed.Width()+128) * rigor.Roundoff)
	return nil
}

// NewBounder implements check.Criterion.
func (w *Wide) NewBounder() check.Bounder {
	return &wideBounder{Wide: w, Bounder: w.Criterion.NewBounder()}
}

type wideBounder struct {
	*Wide
	check.Bounder
	view   *check.View
	effort check.Effort
	built  bool // Bounder has been restricted to view
	cut    lowRank
}

func (b *wideBounder) Restrict(v *check.View, effort check.Effort) error {
	view := *v
	view.Narrowed = v.Narrowed && b.built
	b.view, b.effort, b.built = &view, effort, false
	return nil
}

func (b *wideBounder) build() error {
	if b.built {
		return nil
	}
	if free := len(b.view.Free); b.computed != nil && free > widest {
		return fmt.Errorf("it needs the matrix of %d sites, and the limit is %d", free, widest)
	}
	err := b.Bounder.Restrict(b.view, b.effort)
	b.built = err == nil
	return err
}

func (b *wideBounder) Cut(p *proof.Piece) (check.Cut, error) {
	if p.Model == proof.LowRank {
		return b.cut.evaluate(b.Wide, p, b.view, b.effort.Precision())
	}
	if err := b.build(); err != nil {
		return check.Cut{}, err
	}
	return b.Bounder.Cut(p)
}

func (b *wideBounder) Bound(step *proof.Step) (float64, error) {
	if err := b.build(); err != nil {
		return 0, err
	}
	return b.Bounder.Bound(step)
}

func (b *wideBounder) Enumerate(ctx context.Context, step *proof.Step, rows []check.Row, visit func(places []int)) error {
	if err := b.build(); err != nil {
		return err
	}
	return b.Bounder.Enumerate(ctx, step, rows, visit)
}
