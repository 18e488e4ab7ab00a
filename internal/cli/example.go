package cli

import (
	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/synthetic"
)

const exampleSize = 10

// runExample does the main job on the built-in network.
func runExample(a *app) error {
	net := synthetic.Example()
	m := &input.Matrix{C: net.Covariance, Names: net.Names(), Path: "the synthetic example"}
	read, err := input.New(m, input.Options{})
	if err != nil {
		return err
	}
	in, err := a.pose(read, exampleSize)
	if err != nil {
		return err
	}
	if a.json {
		in.notes = append(in.notes, "this is the built-in example, which is synthetic")
	} else {
		a.out.printf("A synthetic example: choose the %d most informative of %d invented monitoring sites.\n\n", in.S(), in.N())
		bounds, err := mesp.Bound(a.ctx, in.Problem, mesp.BoundOptions{Engine: a.engine()})
		if err != nil {
			return err
		}
		a.out.printf("Upper bounds on the log-determinant, before any branching:\n")
		in.boundRow(bounds).printTable(a.out)
		a.out.printf("\nAfter branch-and-bound:\n")
	}
	r, err := mesp.Solve(a.ctx, in.Problem, mesp.SolveOptions{Engine: a.engine()})
	if err != nil {
		return err
	}
	err = a.conclude(in, in.result(r, &a.settings), nil)
	if !a.json {
		a.out.printf("\nFor your own data: %[1]s solve FILE -s S. See %[1]s --help.\n", program)
	}
	return err
}
