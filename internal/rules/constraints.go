package rules

import (
	"cmp"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/sparse"
)

// Constraints are the side constraints Ax ≤ b on the 0/1 vector x of chosen sites.
type Constraints struct {
	A      sparse.Matrix
	B      []float64
	Labels []string // where each row comes from, for people
	// Spacing stands for the rows of a minimum distance that are too many to make. It is usually nil.
	Spacing *Spacing
	Notes   message.Notes
}

// NewConstraints returns no constraints on n sites.
func NewConstraints(n int) *Constraints { return &Constraints{A: sparse.Matrix{Cols: n}} }

// Relation is one of "<=", ">=" and "=".
type Relation string

// The relations of a row to its bound.
const (
	AtMost  Relation = "<="
	AtLeast Relation = ">="
	Equal   Relation = "="
)

// Relations maps the spellings of a relation to it.
var Relations = map[string]Relation{"<=": AtMost, "≤": AtMost, ">=": AtLeast, "≥": AtLeast, "=": Equal, "==": Equal}

// Row returns the sparse row with a coefficient for each site.
func Row(coefficients []float64) (row sparse.Row) {
	for site, value := range coefficients {
		row.Append(site, value)
	}
	return row
}

// Add appends the rows of "row relation bound". It keeps the storage of row.
func (c *Constraints) Add(label string, row sparse.Row, relation Relation, bound float64) {
	if relation != AtLeast {
		c.addAtMost(label, row, bound)
	}
	if relation != AtMost {
		negated := sparse.Row{Sites: row.Sites, Values: make([]float64, len(row.Values))}
		for k, value := range row.Values {
			negated.Values[k] = -value
		}
		c.addAtMost(label, negated, -bound)
	}
}

func (c *Constraints) addAtMost(label string, row sparse.Row, bound float64) {
	if bound == 0 {
		bound = 0 // not −0, which has another fingerprint
	}
	c.A.Rows = append(c.A.Rows, row)
	c.B = append(c.B, bound)
	c.Labels = append(c.Labels, label)
}

// Append adds the rows, spacing and notes of other, which must be for the same sites.
func (c *Constraints) Append(other *Constraints) {
	c.A.Rows = append(c.A.Rows, other.A.Rows...)
	c.B = append(c.B, other.B...)
	c.Labels = append(c.Labels, other.Labels...)
	c.Spacing = cmp.Or(c.Spacing, other.Spacing)
	c.Notes = append(c.Notes, other.Notes...)
}
