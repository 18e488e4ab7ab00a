package anneal

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/shortlist"
)

// maxLoss is the fall in the log-determinant beyond which an update would lose too many digits.
const maxLoss = 16

// melting returns the temperature at which the given share of draws would move. With far, only moves
// count whose new site is less than half explained by the old one, given the rest. Moves that violate
// the rows count only if there are no others. It returns +Inf if there is no move.
func (w *walk) melting(share float64, far bool) float64 {
	losses := w.losses(far, true)
	if len(losses) == 0 {
		losses = w.losses(far, false)
	}
	moving := func(temperature float64) (sum float64) {
		for _, slot := range losses {
			odds := 0.0
			for _, loss := range slot {
				odds += math.Exp(-loss / temperature)
			}
			sum += odds / (1 + odds)
		}
		return sum / float64(len(w.slots))
	}
	if len(losses) == 0 {
		return math.Inf(1)
	}
	low, high := 1e-7, float64(maxLoss)/reach
	for high > 1.05*low {
		if middle := math.Sqrt(low * high); moving(middle) < share {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// losses returns what the few best swaps would lose, for each slot that has any. Ties are left out,
// since they move at any temperature.
func (w *walk) losses(far, feasible bool) (losses [][]float64) {
	const few = 16
	t := &w.tableau
	ratios := make([]float64, len(w.sites))
	for i, old := range t.Subset {
		freed := w.rows.move(old, -1)
		for j, b := range t.B.Row(i) {
			ratios[j] = b*b + t.M.At(i, i)*t.D[j]
			barred := feasible && freed+w.rows.change(j, 1)+w.crowd.change(old, j) > rowNoise
			if w.inside[j] || barred || far && 2*b*b > ratios[j] || ratios[j] > 1-improvement || ratios[j] <= 0 {
				ratios[j] = math.NaN()
			}
		}
		w.rows.move(old, 1)
		slot := shortlist.Gather(ratios, shortlist.Top(ratios, few))
		for k, ratio := range slot {
			slot[k] = -math.Log(ratio)
		}
		losses = append(losses, slot)
	}
	return slices.DeleteFunc(losses, func(slot []float64) bool { return len(slot) == 0 })
}
