package instance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/lapack"
)

// Derived is an instance made from another, whose values are Offset higher.
type Derived struct {
	*Instance
	Offset      float64
	Sites, Kept []int // original indices
}

// rebuilt returns the instance (c, s, a, b) with the given fixings, on all the sites of in.
func rebuilt(c lapack.Matrix, s int, a lapack.Matrix, b []float64, fixed []int8) (*Derived, error) {
	out, err := New(c, s)
	if err == nil && len(b) > 0 {
		out, err = out.WithRows(a, b)
	}
	if err == nil {
		out, err = out.WithFixed(Sites(nil, fixed, In), Sites(nil, fixed, Out))
	}
	return &Derived{Instance: out, Sites: Sites(nil, make([]int8, c.Rows), Free)}, err
}

// Scaled returns the instance on γC.
func (in *Instance) Scaled(gamma float64) (*Derived, error) {
	var c lapack.Matrix
	c.Copy(in.C)
	floats.Scale(gamma, c.Data)
	d, err := rebuilt(c, in.S, in.A, in.B, in.Fixed)
	d.Offset = -float64(in.S) * math.Log(gamma)
	return d, err
}

// Complement returns (C⁻¹, n − s, −A, b − Ae), by ldet C[S,S] = ldet C + ldet C⁻¹[S̄,S̄].
func (in *Instance) Complement(k *lapack.Kernels) (*Derived, error) {
	var half, a lapack.Matrix
	half.Copy(in.C)
	if in.Rank() < in.N() || !k.Cholesky(half) {
		return nil, Errorf("the complementary problem needs the inverse, and the matrix is singular")
	}
	logDet, inverse := lapack.LogDet(half), lapack.NewMatrix(in.N(), in.N())
	k.InvertLower(half) // its diagonal is positive
	k.Syrk(lapack.T, 1, half, 0, inverse)
	inverse.Mirror()

	a.Copy(in.A)
	floats.Scale(-1, a.Data)
	b, fixed := slices.Clone(in.B), slices.Clone(in.Fixed)
	for i := range b {
		// The sum may cancel, so the row's tolerance goes with it.
		b[i] += floats.Sum(a.Row(i)) + 4*lapack.Roundoff*(floats.Norm(a.Row(i), 1)+math.Abs(b[i]))
	}
	for j := range fixed {
		fixed[j] = -fixed[j]
	}
	d, err := rebuilt(inverse, in.N()-in.S, a, b, fixed)
	d.Offset = logDet
	return d, err
}

// Remainder returns the instance on the sites that fixed leaves free, with its rows as they were given.
func (in *Instance) Remainder(k *lapack.Kernels, fixed []int8) (*Derived, error) {
	var r Reduced
	if !in.Reduce(k, fixed, &r) || r.S == 0 || r.S == r.N() {
		return nil, Errorf("the fixed sites leave no choice, or are too nearly dependent to condition on")
	}
	if in.Exponent != 0 {
		floats.Scale(math.Ldexp(1, in.Exponent), r.C.Data)
	}
	var a lapack.Matrix
	a.Gather(in.A, nil, r.Sites)
	b := slices.Clone(in.B)
	for i := range b {
		size := 0.0
		for _, j := range r.Ones {
			b[i], size = b[i]-in.A.At(i, j), size+math.Abs(in.A.At(i, j))
		}
		if size > 0 && b[i] != math.Round(b[i]) {
			b[i] += RowTolerance * size
		}
	}
	d, err := rebuilt(r.C, r.S, a, b, nil)
	d.Offset, d.Sites, d.Kept = r.Offset-float64(r.S*in.Exponent)*math.Ln2, r.Sites, r.Ones
	return d, err
}
