package search

import (
	"cmp"
	"slices"

	"github.com/mesp-solver/mesp/internal/criterion"
	"github.com/mesp-solver/mesp/internal/instance"
)

// Share names one outcome of a split, so that a merge can tell that it has them all.
type Share struct {
	Split string `json:"split"` // a digest of the nodes that were dealt out
	Index int    `json:"index"` // 0 for the trunk
	Of    int    `json:"of"`    // the number of parts, without the trunk
}

// covers reports whether states, which agree on their first depth shares, make up all of that share.
func covers(states []*State, depth int) bool {
	if len(states) == 0 || slices.ContainsFunc(states, func(s *State) bool { return len(s.Part) == depth }) {
		return len(states) == 1
	}
	first, groups := states[0].Part[depth], map[int][]*State{}
	for _, s := range states {
		share := s.Part[depth]
		if share.Split != first.Split || share.Of != first.Of || share.Index < 0 || share.Index > share.Of || s.Top != states[0].Top {
			return false
		}
		groups[share.Index] = append(groups[share.Index], s)
	}
	for _, group := range groups {
		if !covers(group, depth+1) {
			return false
		}
	}
	return len(groups) == first.Of+1
}

// Merge joins the parts of a search.
func Merge(objective criterion.Criterion, parts []*State) (*State, error) {
	if !covers(parts, 0) {
		return nil, instance.Errorf("these are not the parts of one search, each exactly once")
	}
	whole := parts[0].blank()
	for _, p := range parts {
		whole.Gap = max(whole.Gap, p.Gap)
		whole.discarded = max(whole.discarded, p.discarded)
		whole.Nodes += p.Nodes
		whole.Explored += p.Explored
		whole.Elapsed += p.Elapsed
		whole.ProofBytes += p.ProofBytes
		whole.Proved = whole.Proved && p.Proved
		whole.Singular = whole.Singular || p.Singular
		whole.open = append(whole.open, p.open...)
		whole.Solutions = append(whole.Solutions, p.Solutions...)
	}
	slices.SortStableFunc(whole.Solutions, func(a, b Solution) int { return cmp.Compare(b.Value, a.Value) })
	whole.Solutions = whole.pool(objective).Solutions()
	return whole, nil
}
