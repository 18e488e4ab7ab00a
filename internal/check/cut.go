package check

import (
	"errors"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check/dense"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// weightTolerance is how far the weights of a mix may sum from 1. They are divided by their sum.
const weightTolerance = 1e-9

// zeroCut returns the cut of the function 0, in the worker's buffer.
func (w *worker) zeroCut() Cut {
	w.slope = dense.Grow(w.slope, len(w.view.Free))
	clear(w.slope)
	return Cut{Slope: w.slope}
}

// mix returns the weighted mean of the pieces.
func (w *worker) mix(pieces []proof.Piece) (Cut, error) {
	var total rigor.Interval
	for _, p := range pieces {
		if !(p.Weight >= 0) {
			return Cut{}, errors.New("a weight is negative")
		}
		total = rigor.Interval{Low: rigor.AddDown(total.Low, p.Weight), High: rigor.AddUp(total.High, p.Weight)}
	}
	if !(math.Abs(total.High-1) < weightTolerance) {
		return Cut{}, errors.New("the weights do not sum to 1")
	}
	if len(pieces) == 1 {
		return w.bounder.Cut(&pieces[0])
	}
	mean := w.zeroCut()
	for i, p := range pieces {
		cut, err := w.bounder.Cut(&pieces[i])
		if err != nil {
			return Cut{}, err
		}
		least, most := rigor.Down(p.Weight/total.High), rigor.Up(p.Weight/total.Low)
		weighted := func(v float64) float64 { return rigor.Up(max(least*v, most*v)) }
		mean.Constant = rigor.AddUp(mean.Constant, weighted(cut.Constant))
		for k, v := range cut.Slope {
			mean.Slope[k] = rigor.AddUp(mean.Slope[k], weighted(v))
		}
	}
	return mean, nil
}

// maximise bounds a cut over the feasible choices, and overwrites its slope. For π ≥ 0, adding
// πᵀ(b − Ax) lowers it at none of them, and what results is largest at the Need largest entries of
// h = slope − Aᵀπ. Each entry is rounded up, so that h is itself the slope of a valid cut.
func (w *worker) maximise(cut Cut, prices []proof.Price) (finding, error) {
	if err := checkPrices(prices); err != nil {
		return finding{}, err
	}
	h := cut.Slope
	var sum rigor.Sum
	sum.Add(cut.Constant)
	for _, p := range prices {
		row := &w.Rows[p.Row]
		sum.Add(rigor.MulUp(p.Value, loosenUp(row.Limit)))
		place := 0
		for k, j := range row.Sites {
			term := rigor.MulUp(p.Value, loosenUp(-row.Values[k]))
			switch w.fixed[j] {
			case in:
				sum.Add(term)
			case free:
				for w.view.Free[place] < int(j) {
					place++
				}
				h[place] = rigor.AddUp(h[place], term)
			}
		}
	}
	w.sorted = append(w.sorted[:0], h...)
	slices.Sort(w.sorted) // NaN comes first
	split := len(h) - w.view.Need
	for _, v := range w.sorted[split:] {
		sum.Add(v)
	}
	total, last, next := sum.Up(), w.sorted[split], w.sorted[split-1]
	if !finite(total) || !finite(w.sorted[0]) {
		return finding{}, errors.New("its data give no finite bound")
	}
	given := func(place int, state int8) float64 {
		if state == in {
			return rigor.AddUp(total, min(0, rigor.AddUp(h[place], -last)))
		}
		return rigor.AddUp(total, min(0, rigor.AddUp(next, -h[place])))
	}
	return finding{bound: total, given: given}, nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
