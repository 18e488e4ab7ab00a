package bound

import "github.com/mesp-solver/mesp/internal/instance"

// This file alone decides what is affordable.

// Cost is how the work of a bound grows with the number of sites.
type Cost uint8

// The costs, from the lowest.
const (
	// Sparse work follows the support of x.
	Sparse Cost = iota
	// SparseIfFew work is O(n³) once, or follows the support while s is a small share of n.
	SparseIfFew
	// DenseOnce work is several O(n³) steps, and then follows the support.
	DenseOnce
	// Dense work is O(n³) in every iteration.
	Dense
	// Heavy work is several O(n³) steps in every iteration.
	Heavy
)

const (
	// Up to these orders, bounds of each cost are computed unasked.
	heavyOrder = 300
	denseOrder = 500
	// fewShare is the n/s from which s is a small share of n.
	fewShare = 8
	// nodeOrder is the order up to which every bound is affordable at the nodes of a tree.
	nodeOrder = 200
	// slowOrder is the order from which a Dense iteration is long enough to delay a stop.
	slowOrder = 1000
)

// highestCost is what may be spent on one bound for s of n sites.
func highestCost(n, s int) Cost {
	switch {
	case n <= heavyOrder:
		return Heavy
	case n <= denseOrder:
		return Dense
	case n <= instance.LargeOrder && fewShare*s <= n:
		return SparseIfFew
	}
	return Sparse
}

// orCheapest returns chosen or, if that is empty, the cheapest of ks that has variables.
func (ks Kinds) orCheapest(chosen Kinds) Kinds {
	if len(chosen) > 0 {
		return chosen
	}
	var cheapest *Kind
	for _, k := range ks {
		if k.Direct == nil && (cheapest == nil || k.Cost < cheapest.Cost) {
			cheapest = k
		}
	}
	return Kinds{cheapest}
}

// Shown returns the bounds that are worth showing side by side; with paper, only the paper's.
func (ks Kinds) Shown(n, s int, paper bool) Kinds {
	return ks.orCheapest(ks.Where(func(k *Kind) bool { return k.suits(n, s, paper) && !k.Approximate }))
}

func (k *Kind) suits(n, s int, paper bool) bool {
	return k.Cost <= highestCost(n, s) && (k.Paper || !paper)
}

// Strongest returns the bounds that certify a heuristic's gap.
func (ks Kinds) Strongest(n, s int, paper bool) Kinds {
	return ks.orCheapest(ks.Where(func(k *Kind) bool { return k.suits(n, s, paper) && k.Handicap > 0 && !k.Dominated }))
}

// ForFixing returns the bounds of iterated fixing: the paper's pair where it applies, which needs no inverse.
func (ks Kinds) ForFixing() Kinds {
	return ks.orCheapest(ks.Where(func(k *Kind) bool { return k.Paper && k.Direct == nil && !k.Complementary }))
}

// Costly reports whether bounds on n sites take long enough to be worth putting off until more are fixed.
func Costly(n int) bool { return n >= denseOrder }

// Slow reports whether one iteration on n sites lasts long enough for a user to notice.
func (k *Kind) Slow(n int) bool { return k.Cost >= Dense && n >= slowOrder }

// AffordableAtNode reports whether the bound costs at most a small multiple of the cheapest, for need
// of free sites.
func (k *Kind) AffordableAtNode(free, need int) bool {
	order := max(nodeOrder, 3*min(need, free-need))
	if k.Cost < Heavy {
		order *= 2
	}
	return k.Cost == Sparse || free <= order
}

// FirstAtNode returns the bound that is best to try first on need of free sites.
func (ks Kinds) FirstAtNode(free, need int) *Kind {
	suits := func(k *Kind) bool { return k.Cost == Sparse }
	if free <= nodeOrder {
		suits = func(k *Kind) bool { return !k.Dominated }
	} else if 2*need > free {
		suits = func(k *Kind) bool { return k.Complementary }
	}
	return ks.orCheapest(ks.Where(suits))[0]
}
