package covariance

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

// Factor is the Source C = XXᵀ + Diag(nugget), where X has a row of features for each site. An entry
// costs a pass over two rows, and is the same on every processor.
type Factor struct {
	x      lapack.Matrix
	nugget []float64
}

// NewFactor returns the source of XXᵀ + Diag(nugget). The nugget may be nil. It copies both.
func NewFactor(x mat.Matrix, nugget []float64) (*Factor, error) {
	rows, err := copyRows(x, "feature")
	if err != nil {
		return nil, err
	}
	if nugget != nil && len(nugget) != rows.Rows {
		return nil, fmt.Errorf("there are %d sites, but %d nuggets", rows.Rows, len(nugget))
	}
	for j, v := range nugget {
		if !(v >= 0 && v <= largestInput*largestInput) {
			return nil, fmt.Errorf("the nugget of site %d is %g; it is a variance, and must be finite and not negative", j+1, v)
		}
	}
	return &Factor{x: rows, nugget: slices.Clone(nugget)}, nil
}

// Order implements Source.
func (f *Factor) Order() int { return f.x.Rows }

// Diagonal implements Source.
func (f *Factor) Diagonal(dst []float64) {
	for j := range dst {
		sum := 0.0
		for _, v := range f.x.Row(j) {
			sum += float64(v * v) // the conversion forbids fusing, as in Block
		}
		dst[j] = sum + f.own(j)
	}
}

// Block implements Source.
func (f *Factor) Block(dst *lapack.Matrix, rows, cols []int) {
	pairs(dst, f.x, rows, cols, vector.Dots, f.own)
}

func (f *Factor) own(site int) float64 {
	if f.nugget == nil {
		return 0
	}
	return f.nugget[site]
}

// Rows returns X, which must not be changed.
func (f *Factor) Rows() lapack.Matrix { return f.x }

// Nugget returns what is added to each variance, or nil. It must not be changed.
func (f *Factor) Nugget() []float64 { return f.nugget }
