package information

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/criterion/shared"
	"github.com/mesp-solver/mesp/internal/heuristic"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/lapack"
)

// form implements shared.Form. A subset and its complement have the same value, and bounds are tighter for the
// smaller of the two. So if more than half of the root's free sites are to be chosen, every node is stated in
// the sites that are left out.
type form struct {
	*shared.Pair
	scales  func() [2][]float64
	leftOut bool
	fixed   []int8
}

func (m *Information) newForm(k *lapack.Kernels, in *instance.Instance, scales func() [2][]float64) *form {
	f := &form{Pair: m.pair(k), scales: scales}
	f.In, f.leftOut = in, 2*(in.S-instance.Count(in.Fixed, instance.In)) > instance.Count(in.Fixed, instance.Free)
	return f
}

func (f *form) Restrict(fixed []int8) (r *instance.Reduced, ok bool) {
	f.fixed = append(f.fixed[:0], fixed...)
	f.In.Restrict(fixed, &f.Reduced)
	given := f.Reduced.Ones
	if f.leftOut {
		given = instance.Sites(nil, fixed, instance.Out)
	}
	r, ok = &f.Reduced, f.Condition(given)
	r.LeftOut = f.leftOut
	for i, scale := range f.scales() {
		r.Scales[i] = r.Scales[i][:0]
		for _, j := range r.Sites {
			r.Scales[i] = append(r.Scales[i], scale[j])
		}
	}
	return r, ok
}

func (f *form) Diagonal() (constant float64, slope []float64) {
	constant, slope = f.Pair.Diagonal()
	if f.leftOut {
		constant = floats.Sum(slope) + float64(len(slope))*lapack.Roundoff*floats.Norm(slope, 1)
		floats.Scale(-1, slope)
	}
	return constant, slope
}

// landscape moves the sites that are chosen, however the form states its node.
type landscape struct {
	*heuristic.Pair
	form   *form
	direct *shared.Pair
}

func (l *landscape) Focus(r *instance.Reduced, sites []int) {
	if r.LeftOut {
		r, _ = l.direct.Restrict(l.form.fixed) // after a failure the moves are poor, and the pool still values them
	}
	l.Pair.Focus(r, sites)
}
