package mesp

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"time"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/check"
	checked "github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/doptimal"
	"github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/check/information"
	"github.com/mesp-solver/mesp/internal/check/targets"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/lapack"
)

// checkerCopies is how many matrices of order n the checker holds while it checks a factorization bound
// at the root.
const checkerCopies = 3

// ProofError reports that a proof does not prove its claim, and names the first step that fails.
type ProofError struct{ Reason string }

func (e *ProofError) Error() string { return "the proof is rejected: " + e.Reason }

// VerifyOptions are the options of Verify.
type VerifyOptions struct {
	// Threads defaults to GOMAXPROCS.
	Threads int
}

// Verification is what a proof has proven. Its bounds hold in real arithmetic for the float64 input.
type Verification struct {
	N, S, Constraints int
	// Solutions are feasible, and their values have been computed afresh and rounded down. No other
	// feasible subset is above Rest.
	Solutions []Solution
	Rest      float64
	// Singular tells what a Rest of −Inf means. If it is set, other subsets may be feasible,
	// but each of those is singular. If not, no other subset is feasible.
	Singular bool
	// LowerBound is the best of Solutions, or −Inf. No feasible subset is above UpperBound; if that
	// is −Inf, there is none.
	LowerBound, UpperBound float64
	Nodes, Steps           int
	Elapsed                time.Duration
}

// ProofSize reads the start of a proof, and returns the n and s that it is about. For a design with replicates,
// n counts each row as often as it may be run, but at most s times.
func ProofSize(source io.Reader) (n, s int, err error) {
	r, err := proof.NewReader(source)
	if err != nil {
		return 0, 0, &ProofError{err.Error()}
	}
	return r.Header.N, r.Header.S, nil
}

// Verify rechecks a proof of Solve, Merge or Bound against p, with a checker that shares no
// mathematics with the solver. It returns a *ProofError if the proof fails, and the context's error if
// that ends first. A few steps may have to be read twice, so a source that is not an [io.Seeker] is
// copied as it is read: to memory, and past 64 MB to a temporary file.
func Verify(ctx context.Context, p *Problem, source io.Reader, o VerifyOptions) (*Verification, error) {
	started := time.Now()
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	order := p.N()
	if _, stored := p.in.Stored(); !stored {
		order = 0 // the checker reads it in thin blocks
	}
	if err := memory.CheckFloats("checking the proof", checkerCopies*order, order); err != nil {
		return nil, public(err)
	}
	problem := check.Problem{
		Criterion: p.checked(ctx),
		S:         p.S(),
		Rows:      p.checkerRows(),
		Spacing:   p.checkerSpacing(),
		Fixed:     p.in.Fixed,
	}
	report, err := check.Verify(ctx, problem, source, o.Threads)
	_, machine := errors.AsType[*check.StorageError](err)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case machine:
		return nil, err
	case err != nil:
		return nil, &ProofError{err.Error()}
	}
	v := &Verification{
		N:           p.N(),
		S:           p.S(),
		Constraints: p.ConstraintCount(),
		Solutions:   p.solutions(report.Solutions),
		Rest:        report.Rest,
		Singular:    report.Singular,
		LowerBound:  math.Inf(-1),
		UpperBound:  report.Upper,
		Nodes:       report.Nodes,
		Steps:       report.Steps,
		Elapsed:     time.Since(started),
	}
	for _, s := range v.Solutions {
		v.LowerBound = max(v.LowerBound, s.Value)
	}
	return v, nil
}

// checkerRows returns the constraints in the checker's own type. They share the storage.
func (p *Problem) checkerRows() []check.Row {
	rows := make([]check.Row, len(p.in.B))
	for i, row := range p.in.A {
		rows[i] = check.Row{Sites: row.Sites, Values: row.Values, Limit: p.in.B[i]}
	}
	return rows
}

// checkerSpacing returns the spacing in the checker's own type, or nil.
func (p *Problem) checkerSpacing() *check.Spacing {
	rule := p.in.Spacing
	if rule == nil {
		return nil
	}
	point := func(site int) [3]float64 { return rule.Points[site] }
	return &check.Spacing{Point: point, Distance: rule.Distance, Excused: rule.Excused}
}

// checked returns the checker's own criterion, on the problem's data as they were given.
func (p *Problem) checked(ctx context.Context) check.Criterion {
	switch p.Criterion() {
	case CriterionInformation:
		return information.New(check.Stored(p.Covariance()))
	case CriterionTargets:
		return targets.New(check.Stored(p.Covariance()), p.targets())
	case CriterionDOptimal:
		x, prior := p.design().Data()
		return doptimal.New(checked.Matrix(x), checked.Matrix(prior))
	}
	return p.checkedEntropy(ctx)
}

// checkedEntropy returns the checker's entropy on the problem's matrix.
func (p *Problem) checkedEntropy(ctx context.Context) check.Criterion {
	if _, stored := p.in.Stored(); stored {
		return entropy.NewWide(ctx, check.Stored(p.Covariance()))
	}
	return entropy.NewWide(ctx, computed{source: p.in.Source, width: p.in.Width()})
}

// computed is a source as an [entropy.Computed].
type computed struct {
	source covariance.Source
	width  int
}

func (c computed) Order() int { return c.source.Order() }
func (c computed) Width() int { return c.width }

func (c computed) Block(dst *checked.Matrix, rows, cols []int) {
	c.source.Block((*lapack.Matrix)(dst), rows, cols)
}

func (c computed) Entries(dst []float64, i int, cols []int) {
	if len(cols) > 0 {
		row := lapack.Matrix{Data: dst[:len(cols):len(cols)]}
		c.source.Block(&row, []int{i}, cols)
		copy(dst, row.Data)
	}
}
