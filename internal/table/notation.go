package table

import (
	"math"

	"github.com/mesp-solver/mesp/internal/spelling"
)

// cellKind is what a cell of a table holds.
type cellKind int

const (
	numberCell cellKind = iota
	missingCell
	textCell
)

// notation is how a table spells numbers and gaps.
type notation struct {
	decimal byte // '.', ',', or 0 if the file has shown neither
	codes   *codes
}

// parse returns the value of a cell, which is NaN unless it is a number, and its plain spelling.
func (n *notation) parse(cell string) (v float64, plain string, kind cellKind) {
	if v, plain, ok := spelling.ParseNumber(cell, n.decimal); ok {
		if n.codes.matchNumber(v) {
			return math.NaN(), "", missingCell
		}
		return v, plain, numberCell
	}
	if n.codes.matchText(cell) || spelling.IsGap(cell) {
		return math.NaN(), "", missingCell
	}
	return math.NaN(), "", textCell
}

func (n *notation) kind(cell string) cellKind {
	_, _, kind := n.parse(cell)
	return kind
}

// distinctIntegers reports whether the values could be the numbers of stations.
func distinctIntegers(values []float64) bool {
	seen := make(map[float64]bool)
	for _, v := range values {
		if v < 0 || v != math.Trunc(v) || seen[v] {
			return false
		}
		seen[v] = true
	}
	return true
}
