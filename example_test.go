package mesp_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
)

// transect is a synthetic covariance of 20 sites on a line, noisier towards its end.
func transect() *mat.SymDense {
	c := mat.NewSymDense(20, nil)
	for i := range 20 {
		for j := range i + 1 {
			c.SetSym(i, j, math.Exp(float64(j-i)/4+float64(i+j)/50))
		}
	}
	return c
}

func ExampleSolve() {
	p, err := mesp.NewProblem(transect(), 4)
	if err != nil {
		log.Fatal(err)
	}
	r, err := mesp.Solve(context.Background(), p, mesp.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %v %.4f\n", r.Status, r.Selected, r.LowerBound)
	// Output:
	// optimal [7 12 16 19] 1.6765
}

func ExampleProblem_WithConstraints() {
	p, err := mesp.NewProblem(transect(), 4)
	if err != nil {
		log.Fatal(err)
	}
	// Site j costs j, and the budget is 30.
	costs := mat.NewDense(1, 20, nil)
	costs.Apply(func(_, j int, _ float64) float64 { return float64(j) }, costs)
	if p, err = p.WithConstraints(costs, []float64{30}); err != nil {
		log.Fatal(err)
	}
	r, err := mesp.Solve(context.Background(), p, mesp.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", r.Status, r.LowerBound)
	// Output:
	// optimal 0.9524
}

func ExampleBound() {
	p, err := mesp.NewProblem(transect(), 4)
	if err != nil {
		log.Fatal(err)
	}
	r, err := mesp.Bound(context.Background(), p, mesp.BoundOptions{Bounds: []string{"spectral", "fact", "linx"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range r.Bounds {
		fmt.Printf("%s %.4f\n", b.Name, b.UpperBound)
	}
	// Output:
	// spectral 6.3130
	// fact 1.8594
	// linx 2.5168
}

func ExampleVerify() {
	p, err := mesp.NewProblem(transect(), 4)
	if err != nil {
		log.Fatal(err)
	}
	var proof bytes.Buffer
	if _, err := mesp.Solve(context.Background(), p, mesp.SolveOptions{Proof: &proof}); err != nil {
		log.Fatal(err)
	}
	v, err := mesp.Verify(context.Background(), p, &proof, mesp.VerifyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the optimum is between %.4f and %.4f\n", v.LowerBound, v.UpperBound)
	// Output:
	// the optimum is between 1.6765 and 1.6765
}
