package batch

import (
	"context"
	"strings"
	"time"

	"github.com/mesp-solver/mesp"
)

// Settings are the options that travel with a run: into a job folder, a sweep's checkpoint or a
// worker process. The zero value of each is its default.
type Settings struct {
	Solver        string   `json:"solver,omitempty"`
	Kernels       string   `json:"kernels,omitempty"`
	Seed          uint64   `json:"seed,omitempty"`
	Paper         bool     `json:"paper,omitempty"`
	Hessian       string   `json:"hessian,omitempty"`
	Factorization string   `json:"factorization,omitempty"`
	IpoptOptions  []string `json:"ipopt_options,omitempty"` // each as name=value

	Bounds       []string  `json:"bounds,omitempty"` // a search takes at most one
	Gamma        float64   `json:"gamma,omitempty"`
	Alpha        []float64 `json:"alpha,omitempty"`
	Tolerance    float64   `json:"tolerance,omitempty"`
	NoHeuristics bool      `json:"no_heuristics,omitempty"`

	Solve     bool          `json:"solve,omitempty"` // a sweep searches, rather than bounds
	Gap       float64       `json:"gap,omitempty"`
	Top       int           `json:"top,omitempty"`
	TimeLimit time.Duration `json:"time_limit_ns,omitempty"`
	NodeLimit int64         `json:"node_limit,omitempty"`
}

// Engine returns the options that all of the solver's functions share.
func (s *Settings) Engine(threads int) mesp.Engine {
	e := mesp.Engine{
		Solver:        mesp.Solver(s.Solver),
		Kernels:       mesp.Kernels(s.Kernels),
		Threads:       threads,
		Seed:          s.Seed,
		Paper:         s.Paper,
		Hessian:       mesp.Hessian(s.Hessian),
		Factorization: mesp.Factorization(s.Factorization),
	}
	for _, option := range s.IpoptOptions {
		name, value, _ := strings.Cut(option, "=")
		e.IpoptOptions = append(e.IpoptOptions, mesp.IpoptOption{Name: name, Value: value})
	}
	return e
}

// BoundOptions returns the options of mesp.Bound.
func (s *Settings) BoundOptions(e mesp.Engine) mesp.BoundOptions {
	return mesp.BoundOptions{Engine: e, Bounds: s.Bounds, Gamma: s.Gamma, Alpha: s.Alpha, Tolerance: s.Tolerance, NoHeuristic: s.NoHeuristics}
}

// SolveOptions returns the options of mesp.Solve.
func (s *Settings) SolveOptions(e mesp.Engine) mesp.SolveOptions {
	return mesp.SolveOptions{Engine: e, Bound: strings.Join(s.Bounds, ","), Gap: s.Gap, Top: s.Top,
		TimeLimit: s.TimeLimit, NodeLimit: s.NodeLimit, NoHeuristics: s.NoHeuristics}
}

// Try finds a bad option now, and not in every part on a cluster: it starts a search or a bound, and
// stops it at once.
func (s *Settings) Try(p *mesp.Problem, search bool, threads int) (err error) {
	ctx, stop := context.WithCancel(context.Background())
	stop()
	if search {
		_, err = mesp.Solve(ctx, p, s.SolveOptions(s.Engine(threads)))
	} else {
		_, err = mesp.Bound(ctx, p, s.BoundOptions(s.Engine(threads)))
	}
	return err
}
