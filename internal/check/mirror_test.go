package check_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/proof"
)

// flip exchanges the sites 0 and 1, and 2 and 3.
var flip = [][]int{{1, 0, 3, 2}}

// flipped has the mirror flip. The subsets {0,1}, {2,3} and the rest have determinants 25, 9 and 15.
func flipped() *instance { return newInstance(diagonal(5, 5, 3, 3), 2).withMirrors(flip) }

// nearlyFlipped has site 1 a little better than its image.
func nearlyFlipped() *instance {
	return newInstance(diagonal(5, 5*(1+1e-7), 3, 3), 1).withMirrors(flip)
}

// lopsided is the same for pairs, which may hold only one of those two sites.
func lopsided() *instance {
	return newInstance(diagonal(5, 5*(1+1e-7), 3, 2), 2).withRow(1, 1, 0, 0, 1).withMirrors([][]int{{1, 0, 2, 3}})
}

func TestGuardsOfMirrors(t *testing.T) {
	mirror := proof.Step{Rule: proof.Mirror, Bound: inf}
	// Site 0 is in, or else it is out and so is its image.
	tree := func(first proof.Step, second ...proof.Step) []*proof.Node {
		return []*proof.Node{branched("----", 0), closed("1---", first), closed("0---", second...)}
	}
	sound := tree(listing, fixing(mirror, -1, 1), listing)
	best := solution(25, 0, 1)
	kept := flipped()
	kept.fixed[2] = -1
	requireRejected(t,
		forged("no mirrors", "gives up", flipped().withMirrors(nil), claim(15, best), sound...),
		forged("a site twice", "not a permutation", flipped().withMirrors([][]int{{0, 0, 2, 2}}), claim(inf)),
		forged("too few sites", "not a permutation", flipped().withMirrors([][]int{{1, 0}}), claim(inf)),
		forged("not closed", "not form a group", newInstance(diagonal(1, 1, 1, 1), 2).withMirrors([][]int{{1, 2, 3, 0}}), claim(inf)),
		forged("another matrix", "does not have", plain().withMirrors(flip), claim(inf)),
		forged("another row", "changes a constraint", flipped().withRow(1, 0, 0, 0, 0), claim(inf)),
		forged("other fixed sites", "changes a constraint", kept, claim(inf)),
		forged("a spacing", "cannot have", flipped().onALine(0, 3, 0.5, 6), claim(inf)),
		forged("peers as well", "cannot be exchanged", flipped(), claim(inf), branched("----", 0, 1)),
		forged("a site that is no image", "gives up", flipped(), claim(15, best), tree(listing, fixing(mirror, -1, 2), listing)...),
		forged("an image fixed in", "gives up", flipped(), claim(15, best), tree(listing, fixing(mirror, 1, 1), listing)...),
		forged("closed with the image free", "gives up", flipped(), claim(15, best), tree(listing, mirror)...),
		forged("the earlier branch given up for the later", "gives up", flipped(), claim(15),
			branched("----", 0), closed("1---", fixing(mirror, -1, 1), listing), closed("0---", listing)),
		forged("an image without that of the site put in before", "gives up", flipped(), claim(25),
			branched("----", 0), branched("1---", 2), closed("1-1-", listing), closed("1-0-", fixing(mirror, -1, 3), listing), closed("0---", listing)),
		forged("the image of the site put in before, alone", "gives up", flipped(), claim(15),
			branched("----", 0), branched("1---", 2), closed("1-1-", listing), closed("1-0-", fixing(mirror, -1, 1), listing), closed("0---", listing)),
		forged("an image above the listed subset", "a feasible subset has", nearlyFlipped(), claim(5, solution(5, 0)), sound...),
		// The best subset is {1,2}, and only Hadamard's bound on its image {0,2} stands for it.
		forged("an image above the bound", "gives up", lopsided(), claim(15*(1+1e-8)),
			branched("----", 0), closed("1---", fixing(priced(farkas, 1), -1, 1), hadamard), closed("0---", fixing(mirror, -1, 1), listing)),
	)
	d := flipped().draft()
	d.nodes, d.claim = sound, claim(15, best)
	r, err := flipped().verify(t, d.bytes(t))
	require.NoError(t, err)
	require.InDelta(t, math.Log(25), r.Upper, 1e-12)
}
