package bound

import "slices"

// Memory is what one bound keeps of a solve, besides x.
type Memory struct {
	Scalar float64
	BySite [][]float32 // vectors over the sites
}

// Warm is what a solve leaves for later ones on the same sites, or on fewer. It is immutable and
// compact, since a search keeps one for each pair of open nodes.
type Warm struct {
	sites    []int32
	x        []float32
	mix      Mix
	weights  []float64
	memories []Memory // by place in the mix
}

var noWarm = new(Warm)

// Bytes estimates the memory that w holds.
func (w *Warm) Bytes() int {
	if w == nil {
		return 0
	}
	vectors := 2
	for _, m := range w.memories {
		vectors += len(m.BySite)
	}
	return 160 + 4*vectors*len(w.sites)
}

// Warm returns the start that the last outcome, which must come from a solver, gives.
func (e *Engine) Warm() *Warm {
	r, out := e.start.Reduced, &e.out
	w := &Warm{
		sites:    make([]int32, r.N()),
		x:        make([]float32, r.N()),
		mix:      out.Mix,
		weights:  slices.Clone(out.Weights),
		memories: make([]Memory, len(e.mixed)),
	}
	for j, x := range out.X {
		w.sites[j] = int32(r.Sites[j])
		w.x[j] = float32(x)
	}
	for i, model := range e.mixed {
		// A piece that never had a weight has not been evaluated.
		if e.problem.FreeWeights || out.Weights[i] > 0 {
			w.memories[i] = model.Remember(out.X, out.Parameters[i])
		}
	}
	return w
}

// roundsDue returns the rough solves that the bounds of a task want, unless they have a memory.
func (e *Engine) roundsDue(t Task) (rounds int) {
	for _, k := range t.Mix {
		switch {
		case slices.Contains(t.Warm.mix, k) || t.Point != nil:
		case e.models[k] == nil:
			rounds = max(rounds, k.Rounds)
		default:
			rounds = max(rounds, k.Rounds/3)
		}
	}
	return rounds
}
