package entropy

import (
	"context"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/check/rigor"
	"github.com/mesp-solver/mesp/internal/proof"
)

// mostSubsets bounds a plain listing, so that a damaged proof cannot take for ever.
const mostSubsets = 1 << 20

func (b *bounder) Enumerate(ctx context.Context, step *proof.Step, rows []check.Row, visit func(places []int)) error {
	n, size, level := b.m.Rows, b.need, rigor.AddDown(step.Bound, -b.offset)
	everything := math.IsInf(step.Bound, -1)
	if everything {
		level = step.Bound
	}
	leaveOut := len(step.Pieces) == 1 && step.Pieces[0].Model == proof.Complement
	if leaveOut {
		size = n - b.need
	}
	if everything && (len(rows) == 0 || b.listable()) || !searchable(n, size) {
		return b.list(ctx, level, visit)
	}
	m, search := &b.m, &b.search
	switch {
	case everything:
		// Singular subsets must be visited too. On the identity, only the rows prune.
		m = &b.a
		m.Zero(n, n)
		for j := range n {
			m.Set(j, j, 1)
		}
	case leaveOut:
		constant, err := b.invert()
		if err != nil {
			return err
		}
		m, level = &b.a, rigor.AddDown(level, -constant.Up())
	}
	search.visit, search.limit = visit, mostWork
	if leaveOut {
		rows, search.visit = flipped(rows), others(n, visit)
	}
	search.sieve.reset(rows, n, size)
	return search.run(ctx, m, size, level)
}

// others returns a function that visits the places, of n, that it is not given.
func others(n int, visit func(places []int)) func(places []int) {
	var kept []int
	return func(places []int) {
		kept = kept[:0]
		for j := range n {
			if !slices.Contains(places, j) {
				kept = append(kept, j)
			}
		}
		visit(kept)
	}
}

func (b *bounder) listable() bool {
	n, count := b.m.Rows, 1.0
	for k := range min(b.need, n-b.need) {
		count *= float64(n-k) / float64(k+1)
	}
	return count <= mostSubsets
}

// list goes through every choice, in little memory however many sites it has.
func (b *bounder) list(ctx context.Context, level float64, visit func(places []int)) error {
	if !b.listable() {
		return errTooMany
	}
	w := &b.walk
	w.least, w.most, w.level, w.stop = b.need, b.need, level, ctx.Done()
	w.visit = func(places []int, _ float64) { visit(places) }
	w.run(&b.m)
	return ctx.Err()
}
