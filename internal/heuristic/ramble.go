package heuristic

import (
	"context"
	"math"
)

// plateau is the distance from 1 within which a ratio only exchanges a site for its like.
const plateau = 1e-10

// Improve is as for Searcher. It offers only the peaks of its path, since a value may be costly.
func (h *Rambler) Improve(ctx context.Context, start []int, patience int) {
	if start == nil {
		return
	}
	h.subset = append(h.subset[:0], start...)
	w := walk{best: math.Inf(-1), nearest: math.Inf(1), penalty: 1, slotUntil: make([]int, len(start))}
	h.rows.clear()
	clear(h.taken)
	clear(h.until)
	for _, j := range start {
		h.rows.move(j, 1)
		h.taken[j] = true
	}
	for value := h.land.Load(start); math.Abs(value) <= math.MaxFloat64; w.step++ {
		violation := h.rows.violation()
		w.record(value, violation)
		limit := patience
		if w.nearest > 0 {
			limit = max(patience, 40)
		}
		slot, j, ratio := h.bestSwap(&w, value, violation)
		done := j < 0 || w.step-w.lastGain > limit || ctx.Err() != nil
		if violation == 0 && (done || ratio <= 1 || len(h.rows.b) > 0) {
			h.offer(h.subset, value)
		}
		if done {
			return
		}
		h.apply(&w, slot, j, patience > 0 || w.nearest > 0)
		value = h.land.Swap(slot, j, ratio)
	}
}

// bestSwap is as for Searcher.
func (h *Rambler) bestSwap(w *walk, value, violation float64) (slot, site int, ratio float64) {
	record := math.Exp(w.best + 100*improvement - value)
	best, floor := math.Inf(-1), leastRatio
	site = -1
	for i, old := range h.subset {
		left := violation + h.rows.move(old, -1)
		h.land.Ratios(i, h.factors)
		for j, r := range h.factors {
			if !(r > floor) || h.taken[j] || h.group[j] == h.group[old] {
				continue
			}
			after := 0.0
			if len(h.rows.b) > 0 {
				after = over(left + change(h.rows.excess, h.rows.columns[j], 1))
			}
			tabu := h.until[h.group[j]] > w.step || w.slotUntil[i] > w.step
			if tabu && (after > 0 || r <= record) || math.Abs(r-1) < plateau && after == violation {
				continue
			}
			if score := math.Log(r) - w.penalty*after; score > best {
				best, slot, site, ratio = score, i, j, r
				floor = max(leastRatio, math.Exp(score))
			}
		}
		h.rows.move(old, 1)
	}
	return slot, site, ratio
}

func (h *Rambler) apply(w *walk, slot, j int, tabu bool) {
	old, s := h.subset[slot], len(h.subset)
	if tabu {
		h.until[h.group[old]] = w.step + 2 + h.rng.IntN(1+min(12, (len(h.sites)-s)/h.copies/3))
		w.slotUntil[slot] = w.step + 1 + h.rng.IntN(1+min(8, s/3))
	}
	h.subset[slot], h.taken[old], h.taken[j] = j, false, true
	h.rows.move(old, -1)
	h.rows.move(j, 1)
}
