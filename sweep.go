package mesp

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/mesp-solver/mesp/internal/bound"
	"github.com/mesp-solver/mesp/internal/instance"
)

// SweepOptions are the options of Sweep. There can be no Proof, Point or LowerBound, since each of
// those belongs to one s.
type SweepOptions struct {
	BoundOptions
	// Row receives each result as soon as those before it are done. An error ends the sweep.
	Row func(*BoundResult) error
}

// UsesIpopt reports whether these options make a sweep use Ipopt, whose solves take turns within a process.
func (o SweepOptions) UsesIpopt() bool {
	_, err := o.resolve(Newton)
	return err == nil && o.Solver == Ipopt
}

// ComparedBounds lists what the paper's plots compare: its bounds and their mixes in pairs, as far as they
// apply and are affordable at some s. It is nil if that leaves nothing to compare.
func (p *Problem) ComparedBounds() []string {
	kinds := p.objective.Bounds().Shown(p.N(), 1, true)
	if bound.Mix(kinds).Complementary() && p.Rank() < p.N() {
		kinds = kinds.Where(func(k *bound.Kind) bool { return !k.Complementary })
	}
	if len(kinds) < 2 {
		return nil
	}
	names := kinds.Names()
	mixable := kinds.Where(func(k *bound.Kind) bool { return k.Direct == nil })
	for i, first := range mixable {
		for _, second := range mixable[i+1:] {
			names = append(names, bound.Mix{first, second}.String())
		}
	}
	return names
}

// Sweep computes bounds for each of sizes, in parallel and with warm starts. If ctx ends, it returns
// the leading results that were complete.
func Sweep(ctx context.Context, p *Problem, sizes []int, o SweepOptions) ([]*BoundResult, error) {
	config, err := o.resolve(Newton)
	if err != nil {
		return nil, err
	}
	if o.Proof != nil || o.Point != nil || o.LowerBound != nil {
		return nil, inputErrorf("a sweep takes no proof, point or lower bound")
	}
	problems, err := p.sized(sizes)
	if err != nil {
		return nil, public(err)
	}
	workers := min(o.Threads, len(sizes))
	if o.Solver == Ipopt || workers == 1 {
		workers = 1
		defer o.useThreads(p.N())()
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	jobs, rows := stretches(len(sizes), workers), make([]chan *BoundResult, len(sizes))
	for i := range sizes {
		rows[i] = make(chan *BoundResult, 1)
	}
	for range workers {
		group.Go(func() error {
			b := newBounder(config, &o.BoundOptions)
			for job := range jobs {
				for i := job[0]; i < job[1]; i++ {
					row, err := b.run(ctx, problems[i])
					if ctx.Err() != nil || err != nil {
						return public(err)
					}
					rows[i] <- row
				}
			}
			return nil
		})
	}
	var results []*BoundResult
	group.Go(func() error {
		for _, next := range rows {
			select {
			case <-ctx.Done():
				return nil
			case row := <-next:
				results = append(results, row)
				if o.Row != nil {
					if err := o.Row(row); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	err = group.Wait()
	return results, err
}

// stretches cuts count rows into ranges. Neighbours make the best warm starts, so the ranges are long
// at first; they shrink so that the workers end together.
func stretches(count, workers int) <-chan [2]int {
	const longest = 32
	jobs := make(chan [2]int, count)
	for first := 0; first < count; {
		end := first + max(1, min(longest, (count-first)/(2*workers)))
		jobs <- [2]int{first, end}
		first = end
	}
	close(jobs)
	return jobs
}

// sized returns the problem for each size. The rank is checked once, at the largest.
func (p *Problem) sized(sizes []int) (problems []*Problem, err error) {
	if len(sizes) == 0 {
		return nil, instance.Errorf("a sweep needs at least one s")
	}
	largest, err := p.WithSize(slices.Max(sizes))
	for i := 0; i < len(sizes) && err == nil; i++ {
		problems = append(problems, nil)
		problems[i], err = largest.WithSize(sizes[i])
	}
	return problems, err
}
