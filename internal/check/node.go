package check

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/proof"
)

// worker checks nodes, one at a time, with buffers of its own.
type worker struct {
	*checker
	bounder Bounder

	record        *record // of the node
	fixed         []int8
	view          View
	others        []float64 // for each fix of the step, the bound on what it gives up
	slope, sorted []float64
	subset        []int
}

// aim says what is worth more digits: any disposal above rest, and the node's own bound in the steps from
// the given one on, counting from 1; 0 stands for none.
type aim struct {
	rest float64
	from int
}

// verdict is what a node's steps have shown. Neither bound is NaN.
type verdict struct {
	bound    float64 // on what is left of the node
	lowest   int     // the step that gave it, from 1
	disposal float64 // on all that it gave up
	step     int     // which gave up the highest, from 1
}

func (v *verdict) dispose(step int, bound float64) {
	if bound > v.disposal {
		v.disposal, v.step = bound, step
	}
}

// finding is a bound on a node and, if given is set, on its subsets with a free site in a given state.
type finding struct {
	bound float64
	given func(place int, state int8) float64
}

func (w *worker) checkNode(ctx context.Context, node *proof.Node, a aim) (verdict, error) {
	v := verdict{bound: math.Inf(1), disposal: math.Inf(-1)}
	w.fixed, w.view.Narrowed = append(w.fixed[:0], node.Fixed...), false
	for i := range node.Steps {
		step := &node.Steps[i]
		closes := node.Ending == proof.Closed && i == len(node.Steps)-1
		target := step.Bound
		if v.bound > a.rest && (closes || a.from > 0 && i+1 >= a.from) {
			target = min(target, a.rest)
		}
		bound, err := w.checkStep(ctx, step, target, a.rest)
		if err != nil {
			return v, fmt.Errorf("step %d: %w", i+1, err)
		}
		if bound < v.bound {
			v.bound, v.lowest = bound, i+1
		}
		for k, f := range step.Fixes {
			v.dispose(i+1, w.others[k])
			w.fixed[f.Site] = f.State
		}
	}
	if node.Ending == proof.Closed {
		v.dispose(len(node.Steps), v.bound)
	}
	for _, j := range node.Peers {
		w.symmetric.Store(true)
		if !w.Criterion.Exchangeable(node.Site, j) || !w.sameColumns(node.Site, j) {
			return v, fmt.Errorf("branching: sites %d and %d cannot be exchanged", node.Site+1, j+1)
		}
	}
	return v, nil
}

// checkStep returns a bound on the node, and sets w.others. It raises the effort until the bound reaches
// target and the others reach rest, and keeps the lowest of all that it has found.
func (w *worker) checkStep(ctx context.Context, step *proof.Step, target, rest float64) (bound float64, err error) {
	v := &w.view
	v.Ones, v.Free = sitesIn(v.Ones[:0], w.fixed, in), sitesIn(v.Free[:0], w.fixed, free)
	v.Need = w.S - len(v.Ones)
	bound, w.others = math.Inf(1), w.others[:0]
	for range step.Fixes {
		w.others = append(w.others, bound)
	}
	evaluated := false
	for effort := Quick; effort <= Utmost && ctx.Err() == nil; effort++ {
		if effort == Careful {
			w.escalated.Add(1)
		}
		found, failure := w.evaluate(ctx, step, effort)
		if failure != nil {
			err = failure
			continue
		}
		evaluated, bound = true, lower(bound, found.bound)
		highest := w.priceFixes(step.Fixes, found)
		if bound <= target && highest <= rest {
			break
		}
	}
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case !evaluated:
		return 0, err
	case bound > step.Bound:
		return 0, fmt.Errorf("its data give the bound %.12g, not the stated %.12g", bound, step.Bound)
	}
	return bound, nil
}

// lower returns the lower of two bounds, of which the second is worthless if it is NaN.
func lower(known, found float64) float64 {
	if found < known {
		return found
	}
	return known
}

// priceFixes lowers w.others, and returns the highest of them.
func (w *worker) priceFixes(fixes []proof.Fix, found finding) float64 {
	highest := math.Inf(-1)
	for k, f := range fixes {
		w.others[k] = lower(w.others[k], found.bound)
		if found.given != nil {
			place, _ := slices.BinarySearch(w.view.Free, f.Site)
			w.others[k] = lower(w.others[k], found.given(place, -f.State))
		}
		highest = max(highest, w.others[k])
	}
	return highest
}

// evaluate applies a step's rule.
func (w *worker) evaluate(ctx context.Context, step *proof.Step, effort Effort) (finding, error) {
	if step.Rule == proof.Enumeration {
		return finding{bound: step.Bound}, w.enumerate(ctx, step, effort)
	}
	if w.view.Need <= 0 || w.view.Need >= len(w.view.Free) {
		return finding{}, errors.New("the node has no choice left to bound")
	}
	switch step.Rule {
	case proof.Twins:
		return w.twins(step)
	case proof.Rows:
		return w.farkas(step.Pi, effort)
	case proof.Spacing:
		return w.crowding()
	case proof.Mirror:
		return w.reflection(), nil
	}
	if err := w.restrict(effort); err != nil {
		return finding{}, err
	}
	if step.Rule != proof.Cut {
		bound, err := w.bounder.Bound(step)
		return finding{bound: bound}, err
	}
	mix, err := w.mix(step.Pieces)
	if err != nil {
		return finding{}, err
	}
	return w.maximise(mix, step.Pi)
}

func (w *worker) restrict(effort Effort) error {
	err := w.bounder.Restrict(&w.view, effort)
	w.view.Narrowed = err == nil
	return err
}

// twins drops copies of sites that stay free. A subset with a copy has the value −∞, or a mirror image
// that has the original instead.
func (w *worker) twins(step *proof.Step) (finding, error) {
	if len(step.Sites) != len(step.Fixes) {
		return finding{}, errors.New("each copy needs one original")
	}
	after := slices.Clone(w.fixed)
	for _, f := range step.Fixes {
		after[f.Site] = f.State
	}
	for k, f := range step.Fixes {
		original := step.Sites[k]
		if f.State != out || after[original] != free || !w.Criterion.Copies(original, f.Site) || !w.sameColumns(original, f.Site) {
			return finding{}, fmt.Errorf("site %d is not a copy of a free site %d", f.Site+1, original+1)
		}
		w.symmetric.Store(true)
		w.singular.Store(true)
	}
	return finding{bound: math.Inf(1), given: func(int, int8) float64 { return math.Inf(-1) }}, nil
}
