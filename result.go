package mesp

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/rootnode"
	"github.com/mesp-solver/mesp/internal/search"
)

// defaultGap is the absolute gap within which a subset counts as optimal.
const defaultGap = 1e-6

// Status says how much a Result proves.
type Status string

// The statuses. With the last three there may be no subset yet, which does not mean that there is none.
const (
	StatusOptimal     Status = "optimal"    // within the gap
	StatusFeasible    Status = "feasible"   // a subset, not proven to be the best
	StatusInfeasible  Status = "infeasible" // proven
	StatusTimeLimit   Status = "time_limit"
	StatusNodeLimit   Status = "node_limit"
	StatusInterrupted Status = "interrupted"
)

// Solution is a feasible subset, in rising order, with its log-determinant.
type Solution struct {
	Selected []int
	Value    float64
}

// Result is a subset and what is proven about it.
type Result struct {
	N, S     int
	Status   Status
	Selected []int // nil if no feasible subset was found
	// LowerBound is the value of Selected, or −Inf. No feasible subset is above UpperBound.
	LowerBound, UpperBound float64
	// Solutions holds the best subsets, Selected first.
	Solutions []Solution
	// Rest bounds every feasible subset that is not among Solutions. If it is −Inf, any such subset is
	// singular, and Singular says whether there is one.
	Rest float64
	// Singular says that a feasible subset was met whose matrix is singular.
	Singular bool
	// Nodes and Elapsed include the earlier runs of a resumed search, and all parts of a merged one.
	Nodes   int64
	Elapsed time.Duration
}

// Gap is UpperBound − LowerBound.
func (r *Result) Gap() float64 { return r.UpperBound - r.LowerBound }

func (p *Problem) solutions(from []search.Solution) (list []Solution) {
	for _, s := range from {
		list = append(list, Solution{p.rowsOf(s.Sites), s.Value})
	}
	return list
}

func newResult(p *Problem, best []search.Solution, rest float64) *Result {
	r := &Result{N: p.N(), S: p.S(), LowerBound: math.Inf(-1), Rest: rest, Solutions: p.solutions(best)}
	if len(best) > 0 {
		r.Selected, r.LowerBound = p.rowsOf(best[0].Sites), best[0].Value
	}
	r.UpperBound = max(rest, r.LowerBound)
	return r
}

// conclude sets the status. Only settled can make it optimal or infeasible.
func (r *Result) conclude(ctx context.Context, settled, limited bool) {
	switch {
	case settled && r.Selected == nil:
		r.Status = StatusInfeasible
	case settled:
		r.Status = StatusOptimal
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.Status = StatusTimeLimit
	case ctx.Err() != nil:
		r.Status = StatusInterrupted
	case limited || r.Selected == nil:
		r.Status = StatusNodeLimit
	default:
		r.Status = StatusFeasible
	}
}

// rootResult concludes the work on a root.
func rootResult(ctx context.Context, p *Problem, root *rootnode.Root, started time.Time) (*Result, error) {
	return treelessResult(ctx, p, root.Pool, root.Upper, root.Singular(), started)
}

// treelessResult concludes work that was done without a tree. singular says that a feasible subset was.
func treelessResult(ctx context.Context, p *Problem, pool *search.Pool, upper float64, singular bool, started time.Time) (*Result, error) {
	if err := criterion.CheckBound(upper, pool.Leader()); err != nil {
		return nil, err
	}
	if singular && math.IsInf(upper, -1) {
		return nil, errOnlySingular
	}
	r := newResult(p, pool.Solutions(), upper)
	r.conclude(ctx, math.IsInf(r.UpperBound, -1) || r.Gap() <= defaultGap, false)
	r.Elapsed, r.Singular = time.Since(started), singular
	return r, nil
}
