// Package regular holds what the checker's criteria on a positive definite matrix have in common.
package regular

import (
	"errors"
	"math"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/entropy"
	"github.com/mesp-solver/mesp/internal/check/rigor"
)

// Matrix is a matrix that has been proven positive definite, once Prepare has succeeded.
type Matrix struct {
	c       check.Matrix
	entropy *entropy.Criterion
	All     []int // the sites
	// Scaled is the matrix with site j multiplied by 2^−(e/2), where its variance is between 2ᵉ⁻¹ and 2ᵉ and
	// the division truncates. An entry that underflows is within Tiny.
	Scaled dense.Matrix
	// Factor holds an R with Scaled ⪰ RᵀR.
	Factor dense.Matrix
}

// New returns the matrix c.
func New(c check.Matrix) *Matrix {
	m := &Matrix{c: c, entropy: entropy.New(c), All: make([]int, c.Order())}
	for j := range m.All {
		m.All[j] = j
	}
	return m
}

// Prepare scales the matrix, and proves it positive definite.
func (m *Matrix) Prepare() error {
	n := len(m.All)
	m.Scaled.Resize(n, n)
	exponents := make([]int, n)
	for i := range n {
		m.c.Entries(m.Scaled.Row(i), i, m.All)
		_, exponents[i] = math.Frexp(m.Scaled.At(i, i))
	}
	for i := range n {
		for j, v := range m.Scaled.Row(i) {
			m.Scaled.Set(i, j, math.Ldexp(v, -exponents[i]/2-exponents[j]/2))
		}
	}
	m.Factor.Copy(&m.Scaled)
	if !rigor.Doubled.FactorBelow(&m.Factor) {
		return errors.New("the matrix cannot be proven positive definite")
	}
	return nil
}

// Exchangeable reports that swapping two sites leaves the matrix as it is.
func (m *Matrix) Exchangeable(i, j int) bool { return m.entropy.Exchangeable(i, j) }

// Copies implements check.Criterion: a regular matrix has none.
func (*Matrix) Copies(_, _ int) bool { return false }

// Valuer encloses log-determinants of a Matrix as it was given, for one goroutine. The zero value is ready.
type Valuer struct {
	block       dense.Matrix
	determinant rigor.Determinant
}

// LogDet encloses ldet m[sites, sites], in a quarter of the width that a value may have.
func (v *Valuer) LogDet(m *Matrix, sites []int) rigor.Interval {
	v.block.Resize(len(sites), len(sites))
	for k, i := range sites {
		m.c.Entries(v.block.Row(k), i, sites)
	}
	return v.determinant.Enclose(&v.block, math.Inf(-1), check.ValueWidth/4)
}

// Mutual encloses a + b − joint.
func Mutual(a, b, joint rigor.Interval) rigor.Interval {
	return rigor.Interval{
		Low:  rigor.AddDown(rigor.AddDown(a.Low, b.Low), -joint.High),
		High: rigor.AddUp(rigor.AddUp(a.High, b.High), -joint.Low),
	}
}
