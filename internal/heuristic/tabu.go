package heuristic

import (
	"context"
	"math"

	"github.com/mesp-solver/mesp/internal/vector"
	"github.com/mesp-solver/mesp/lapack"
)

const (
	// improvement is the least gain that counts, so that ties and rounding cannot keep a search going.
	improvement = 1e-11
	// reloadEvery is the number of swaps after which the tableau is factorised afresh.
	reloadEvery = 100
	// leastRatio is the fall in the determinant beyond which an update would lose too many digits.
	leastRatio = 1e-9
	// inside marks the sites of the subset in Searcher.until.
	inside = math.MaxInt
)

// walk is the state of one tabu search. It maximises ldet − penalty·violation, and the penalty swings
// so that the search keeps crossing the boundary of the constraints.
type walk struct {
	step, lastGain int
	best, nearest  float64 // the best feasible value, and the least violation
	penalty        float64
	slotUntil      []int
}

// Improve searches by swaps from start, which may be nil or infeasible. With no patience it is plain
// swap search, which stops at the first feasible local optimum.
func (h *Searcher) Improve(ctx context.Context, start []int, patience int) {
	t := &h.tableau
	if start == nil || !t.Load(h.k, h.c, start) {
		return
	}
	w := walk{best: math.Inf(-1), nearest: math.Inf(1), penalty: 1, slotUntil: make([]int, len(start))}
	h.until = lapack.Grow(h.until, h.c.Rows)
	clear(h.until)
	h.near = lapack.Grow(h.near, h.c.Rows)
	for h.recount(); ctx.Err() == nil; w.step++ {
		violation := h.rows.violation()
		w.record(t.LogDet, violation)
		if violation == 0 {
			h.offer(t.Subset, t.LogDet)
		}
		limit := patience
		if w.nearest > 0 {
			limit = max(patience, 40)
		}
		slot, j, ratio := h.bestSwap(&w, violation)
		if j < 0 || w.step-w.lastGain > limit {
			return
		}
		h.apply(&w, slot, j, patience > 0 || w.nearest > 0)
		t.LogDet += math.Log(ratio)
		if w.step%reloadEvery == reloadEvery-1 || ratio > 1e4 || ratio < 1e-4 {
			if !t.Load(h.k, h.c, t.Subset) {
				return
			}
			h.recount()
		}
	}
}

func (h *Searcher) recount() {
	h.rows.clear()
	for _, j := range h.tableau.Subset {
		h.rows.move(j, 1)
		h.until[j] = inside
	}
}

// record notes a subset that the walk has reached, and moves the penalty.
func (w *walk) record(value, violation float64) {
	if violation < w.nearest-rowNoise || violation == 0 && w.nearest > 0 {
		w.nearest, w.lastGain = violation, w.step
	}
	if violation > 0 {
		w.penalty = min(1e6, w.penalty*1.4)
		return
	}
	w.penalty = max(1e-3, w.penalty/1.3)
	if value > w.best+100*improvement {
		w.best, w.lastGain = value, w.step
	}
}

// bestSwap returns the swap of the best penalised value. A tabu swap counts only if it gives a
// feasible subset that is the best so far. The site is −1 if there is none.
func (h *Searcher) bestSwap(w *walk, violation float64) (slot, site int, ratio float64) {
	t, constrained := &h.tableau, len(h.rows.b) > 0
	record := math.Exp(w.best + 100*improvement - t.LogDet)
	best, site := math.Inf(-1), -1
	// A swap can beat the best only if its ratio is above this, whatever it does for the rows.
	floor := leastRatio
	for i, old := range t.Subset {
		left := violation + h.rows.move(old, -1)
		row, m := t.B.Row(i), t.M.At(i, i)
		for _, j := range vector.Above(h.near, row, t.D, m, floor) {
			r := row[j]*row[j] + m*t.D[j]
			if !(r > floor) || h.until[j] == inside {
				continue
			}
			after := 0.0
			if constrained {
				after = over(left + change(h.rows.excess, h.rows.columns[j], 1))
			}
			if (h.until[j] > w.step || w.slotUntil[i] > w.step) && (after > 0 || r <= record) {
				continue
			}
			if score := math.Log(r) - w.penalty*after; score > best {
				best, slot, site, ratio = score, i, int(j), r
				floor = max(leastRatio, math.Exp(score))
			}
		}
		h.rows.move(old, 1)
	}
	return slot, site, ratio
}

// apply makes a swap and, with tabu, forbids undoing either half of it for a random while.
func (h *Searcher) apply(w *walk, slot, j int, tabu bool) {
	t := &h.tableau
	old, s, rest := t.Subset[slot], len(t.Subset), h.c.Rows-len(t.Subset)
	h.until[old], h.until[j] = 0, inside
	if tabu {
		h.until[old] = w.step + 2 + h.rng.IntN(1+min(12, rest/3))
		w.slotUntil[slot] = w.step + 1 + h.rng.IntN(1+min(8, s/3))
	}
	h.rows.move(old, -1)
	h.rows.move(j, 1)
	t.Swap(slot, j)
}
