package mesp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/survey"
	"github.com/mesp-solver/mesp/nlp"
)

// tasks checks the options that say which bounds to compute.
func (p *Problem) tasks(names []string, gamma float64, alpha []float64, tolerance float64) (list []bound.Task, err error) {
	if !(gamma >= 0) || math.IsInf(gamma, 1) {
		return nil, inputErrorf("gamma is %v; it must be positive and finite", gamma)
	}
	if !(tolerance >= 0) {
		return nil, inputErrorf("the tolerance is %v; it must be positive", tolerance)
	}
	weighed, scaled := false, false
	for _, name := range names {
		t := bound.Task{Gamma: gamma, Settings: nlp.Settings{Tolerance: tolerance}}
		if t.Mix, err = p.objective.Bounds().Parse(name); err != nil {
			return nil, public(err)
		}
		if len(t.Mix) > 1 && alpha != nil {
			if t.Weights, err = weights(alpha, t.Mix); err != nil {
				return nil, err
			}
			weighed = true
		}
		scaled = scaled || t.Mix.HasGamma()
		list = append(list, t)
	}
	if alpha != nil && !weighed {
		return nil, inputErrorf("alpha weighs the parts of a mix, such as fact+linx, and none was asked for")
	}
	if gamma > 0 && !scaled {
		return nil, inputErrorf("gamma scales linx, which was not asked for")
	}
	return list, nil
}

// checkedTasks is tasks for names, or else for defaults. A complementary bound that is named needs
// an inverse.
func (p *Problem) checkedTasks(names []string, defaults bound.Kinds, gamma float64, alpha []float64) ([]bound.Task, error) {
	if len(names) == 0 {
		return p.tasks(defaults.Names(), gamma, alpha, 0)
	}
	list, err := p.tasks(names, gamma, alpha, 0)
	at := slices.IndexFunc(list, func(t bound.Task) bool { return t.Mix.Complementary() })
	if at >= 0 && !survey.Beyond(p.in, p.N()) && p.in.Singular() {
		return nil, inputErrorf("%s: %v", list[at].Mix, bound.ErrSingular)
	}
	return list, err
}

func weights(alpha []float64, mix bound.Mix) ([]float64, error) {
	w := slices.Clone(alpha)
	if len(w) == len(mix)-1 {
		w = append(w, max(0, 1-floats.Sum(w)))
	}
	if len(w) != len(mix) || !(floats.Min(w) >= 0) || !(math.Abs(floats.Sum(w)-1) <= 1e-6) {
		return nil, inputErrorf("alpha is %v, but %s needs %d weights that are not negative and sum to 1", alpha, mix, len(mix))
	}
	floats.Scale(1/floats.Sum(w), w)
	return w, nil
}

// SlowBounds returns the bounds, among the given names and mixes, whose iterations on this problem are
// long enough to delay a stop by seconds.
func (p *Problem) SlowBounds(names []string) []string {
	var named bound.Mix
	for _, name := range names {
		mix, _ := p.objective.Bounds().Parse(name) // an unknown name is refused where it is used
		named = append(named, mix...)
	}
	free := instance.Count(p.in.Fixed, instance.Free)
	return p.objective.Bounds().Where(func(k *bound.Kind) bool { return k.Slow(free) && slices.Contains(named, k) }).Names()
}
