package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// OnlyCuts is the part of a Bounder whose criterion has no rules of its own.
type OnlyCuts struct{}

// Bound implements Bounder.
func (OnlyCuts) Bound(step *proof.Step) (float64, error) {
	return 0, fmt.Errorf("rule %d is not one of this criterion's", step.Rule)
}

// Enumerate implements Bounder.
func (OnlyCuts) Enumerate(context.Context, *proof.Step, []Row, func([]int)) error {
	return errors.New("this criterion lists only nodes of a single subset")
}

// The failures of a cut.
var (
	ErrModel    = errors.New("its model is not one of this criterion's")
	ErrRange    = errors.New("a vector has the wrong length, or is out of range")
	ErrRounding = errors.New("its matrix is too ill-conditioned to give a bound")
)

// InBox reports whether x has n entries from 0 to 1.
func InBox(x []float64, n int) bool {
	for _, v := range x {
		if !(v >= 0 && v <= 1) {
			return false
		}
	}
	return len(x) == n
}

// Flipped turns a cut on the sites that a choice leaves out into one on those that it takes. It overwrites the slope.
func (c Cut) Flipped() Cut {
	var sum rigor.Sum
	sum.Add(c.Constant)
	for j, v := range c.Slope {
		sum.Add(v)
		c.Slope[j] = -v
	}
	return Cut{Constant: sum.Up(), Slope: c.Slope}
}
