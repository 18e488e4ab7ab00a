// Package proof is the format of proof files, which docs/formats.md specifies: its types, a writer
// and a reader. It does no mathematics, so the solver and the checker can both use it.
package proof

// Version is the format that Writer writes. Version 2 adds to version 1's header, and keeps the
// encoding of its other records, so a proof that was begun in version 1 can be continued.
const Version = 2

// Entropy names the criterion of every version 1 proof.
const Entropy = "entropy"

// The other criteria.
const (
	Information = "information"
	Targets     = "targets"
	DOptimal    = "d-optimal"
)

const magic = "mesp-proof\n"

// Header says what the proof is about.
type Header struct {
	Criterion  string // what is maximised; empty is written as Entropy
	N, S, Rows int
	Top        int    // how many subsets the claim may list
	Fixed      []int8 // the root: −1 out, 0 free, 1 in
	// The solver worked on 2^−Exponent·(C + Ridge·Diag C), with variances of at least Floor. To the
	// checker these are only hints.
	Ridge, Floor float64
	Exponent     int
	// Mirrors is a group of permutations of the sites, less the identity. Each bound of the proof covers the
	// images of its subsets.
	Mirrors [][]int
}

// Ending is what becomes of a node after its steps.
type Ending uint8

// The endings.
const (
	Closed   Ending = iota // the last step disposes of all that is left
	Branched               // into Site in, and Site and its Peers out
	Open                   // it is still to be searched, and may have another record
)

// Node is the work done on the subsets that respect Fixed.
type Node struct {
	Fixed  []int8
	Steps  []Step
	Ending Ending
	Site   int
	Peers  []int // sites that can be exchanged with Site
}

// Rule is how a step argues.
type Rule uint8

// The rules.
const (
	Cut         Rule = iota // a mix of Pieces, with the rows priced by Pi
	Rows                    // the rows priced by Pi cannot be satisfied
	Enumeration             // subsets above Bound are evaluated one by one
	Partition               // Fischer's inequality on the blocks that Sites numbers
	Twins                   // Fixes[k] is a copy of Sites[k]
	Spectral                // the s largest eigenvalues
	Spacing                 // no subset holds two sites that are too close
	Mirror                  // a subset is a mirror image of one in an earlier branch
	rules
)

// Step bounds a node, or fixes sites by disposing of the subsets that have them the other way.
type Step struct {
	Rule   Rule
	Bound  float64 // what the step is said to prove; +Inf if nothing is said
	Pieces []Piece
	Pi     []Price
	Sites  []int
	Fixes  []Fix
}

// Model is a family of cuts.
type Model uint8

// The models.
const (
	Diagonal   Model = iota // Hadamard's inequality
	Fact                    // at the point X, with the Shift t, after the Scale
	Complement              // the same on the inverse, at e − X
	Linx                    // from K = C Diag(X) C + Diag(Scale)
	LowRank                 // from Y, on the Pivots, with each variance raised by the share Shift
	ScaledFact              // Fact after the Scale, which runs over the free sites once for each term of the criterion
	Remote                  // at the point X, where Scale is variance that is independent of all else
	Natural                 // the tangent of a design's log-determinant at X
	models
)

// FloorLevel times the shift is the level to which a factorization piece that has a Scale raises the
// spectrum. What lies between the two is room for rounding.
const FloorLevel = 1 + 0x1p-16

// Piece is one cut of a mix. Its vectors run over the free sites.
type Piece struct {
	Model         Model
	Weight, Shift float64
	X, Scale      []float64
	// Only LowRank has these. The Pivots are sites of the whole instance, and each row of Y runs over them.
	Pivots []int
	Y      [][]float64
}

// Price is a multiplier π of a row.
type Price struct {
	Row   int
	Value float64
}

// Fix forces a site out (−1) or in (1).
type Fix struct {
	Site  int
	State int8
}

// Solution is a subset, in rising order, and its log-determinant.
type Solution struct {
	Sites []int
	Value float64
}

// Claim ends a proof: the Solutions are feasible, and no other feasible subset is above Rest.
type Claim struct {
	Solutions []Solution
	Rest      float64
}
