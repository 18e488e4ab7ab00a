package mesp

import (
	"context"
	"io"
	"math"
	"runtime"
	"time"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/proof"
)

// ProofError reports that a proof does not prove its claim, and names the first step that fails.
type ProofError struct{ Reason string }

func (e *ProofError) Error() string { return "the proof is rejected: " + e.Reason }

// VerifyOptions are the options of Verify.
type VerifyOptions struct {
	// Threads defaults to GOMAXPROCS.
	Threads int
}

// Verification is what a proof has proven.
type Verification struct {
	N, S, Constraints int
	// Solutions are feasible, and their values have been computed afresh. No other feasible subset is
	// above Rest.
	Solutions []Solution
	Rest      float64
	// LowerBound is the best of Solutions, or −Inf. No feasible subset is above UpperBound; if that
	// is −Inf, there is none.
	LowerBound, UpperBound float64
	Nodes, Steps           int
	Elapsed                time.Duration
}

// ProofSize reads the start of a proof, and returns the n and s that it is about.
func ProofSize(source io.Reader) (n, s int, err error) {
	r, err := proof.NewReader(source)
	if err != nil {
		return 0, 0, &ProofError{err.Error()}
	}
	return r.Header.N, r.Header.S, nil
}

// Verify rechecks a proof of Solve, Merge or Bound against p, with a checker that shares no
// mathematics with the solver. It returns a *ProofError if the proof fails, and the context's error if
// that ends first.
func Verify(ctx context.Context, p *Problem, source io.Reader, o VerifyOptions) (*Verification, error) {
	started := time.Now()
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	a, b := p.Constraints()
	report, err := check.Verify(ctx, check.Problem{C: p.Covariance(), S: p.S(), A: a, B: b, Fixed: p.in.Fixed}, source, o.Threads)
	if err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, &ProofError{err.Error()}
	}
	v := &Verification{N: p.N(), S: p.S(), Constraints: len(b), Solutions: solutions(report.Solutions), Rest: report.Rest,
		LowerBound: math.Inf(-1), Nodes: report.Nodes, Steps: report.Steps, Elapsed: time.Since(started)}
	for _, s := range v.Solutions {
		v.LowerBound = max(v.LowerBound, s.Value)
	}
	v.UpperBound = max(v.LowerBound, v.Rest)
	return v, nil
}
