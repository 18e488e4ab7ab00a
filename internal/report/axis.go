package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

const (
	// largest is the magnitude past which a number is not drawn; sums and multiples of the
	// rest cannot overflow.
	largest = 1e100
	// A range narrower than resolution, relative to its values or to 1e-3, is rounding noise:
	// it is drawn as a constant.
	resolution = 1e-9
	padding    = 0.04 // of an axis's range, at each end, so that marks clear the frame
	tickCount  = 9    // at most this many intervals between ticks
)

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// extent collects the values that an axis must cover.
type extent struct {
	log        bool
	lo, hi     float64
	count      int
	fractional bool // some value is not whole
}

// accepts reports whether v has a place on the axis.
func (e *extent) accepts(v float64) bool {
	return math.Abs(v) < largest && (!e.log || v > 1/largest)
}

func (e *extent) add(v float64) {
	if e.count == 0 {
		e.lo, e.hi = v, v
	}
	e.lo, e.hi = min(e.lo, v), max(e.hi, v)
	e.fractional = e.fractional || v != math.Round(v)
	e.count++
}

// padded returns a range of positive length that holds the values, on a linear scale.
func (e *extent) padded() (lo, hi float64) {
	size := max(math.Abs(e.lo), math.Abs(e.hi))
	pad := padding * (e.hi - e.lo)
	if e.hi-e.lo <= resolution*max(size, 1e-3) {
		pad = max(1, padding*size)
	}
	return e.lo - pad, e.hi + pad
}

// apply sets the range, scale and ticks of axis.
func (e *extent) apply(axis *plot.Axis) {
	if e.log && e.count > 0 {
		first, last := math.Floor(math.Log10(e.lo)), math.Ceil(math.Log10(e.hi))
		last = max(last, first+1)
		pad := padding * (last - first)
		axis.Min, axis.Max = math.Pow(10, first-pad), math.Pow(10, last+pad)
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, decadeTicks(int(first), int(last))
		return
	}
	axis.Min, axis.Max = e.padded()
	axis.Tick.Marker = roundTicks{whole: !e.fractional}
}

// decadeTicks marks powers of ten from 10^first to 10^last.
func decadeTicks(first, last int) plot.ConstantTicks {
	var ticks plot.ConstantTicks
	for power := first; power <= last; power += 1 + (last-first-1)/tickCount {
		v := math.Pow10(power)
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', -1, 64)})
	}
	return ticks
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{ whole bool }

func (t roundTicks) Ticks(lo, hi float64) []plot.Tick {
	least := (hi - lo) / tickCount
	if t.whole {
		least = max(least, 1)
	}
	power := int(math.Floor(math.Log10(least)))
	step := math.Pow10(power)
	switch ratio := least / step; {
	case ratio > 5:
		step, power = 10*step, power+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}

	const plainPowers = 7 // beyond 1e±7, labels are shorter with an exponent
	var ticks []plot.Tick
	for k := int64(math.Ceil(lo / step)); float64(k)*step <= hi; k++ {
		v := float64(k) * step
		text := strconv.FormatFloat(v, 'f', max(0, -power), 64)
		if power < -plainPowers || power > plainPowers {
			text = strconv.FormatFloat(v, 'g', 12, 64)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: text})
	}
	return ticks
}
