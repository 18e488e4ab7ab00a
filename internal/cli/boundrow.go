package cli

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
)

// boundRow is the JSON of bound, and of one s of a sweep.
type boundRow struct {
	N          int    `json:"n"`
	S          int    `json:"s"`
	LowerBound number `json:"lower_bound"`
	Selected   []int  `json:"selected"`
	measures
	Best   *string      `json:"best"`
	Bounds []boundValue `json:"bounds"`
	Notes  []string     `json:"notes"`
}

type boundValue struct {
	Name        string   `json:"name"`
	Solver      string   `json:"solver"`
	UpperBound  number   `json:"upper_bound"`
	DualityGap  number   `json:"duality_gap"`
	Gamma       number   `json:"gamma"`
	Alpha       []number `json:"alpha"`
	FixedToZero []int    `json:"fixed_to_zero"`
	FixedToOne  []int    `json:"fixed_to_one"`
	Iterations  int      `json:"iterations"`
	Seconds     float64  `json:"seconds"`
	// These two tell apart the reasons for an upper bound of null.
	Declined   string `json:"declined,omitempty"`
	Infeasible bool   `json:"infeasible,omitempty"`

	X    []number `json:"x,omitzero"`
	Dual *dual    `json:"dual,omitempty"`
}

type dual struct {
	Pieces  []dualPiece `json:"pieces"`
	Upsilon []number    `json:"upsilon"`
	Nu      []number    `json:"nu"`
	Pi      []number    `json:"pi"`
	Tau     number      `json:"tau"`
}

type dualPiece struct {
	Theta  [][]number `json:"theta"`
	Factor [][]number `json:"factor"`
	Shift  number     `json:"shift"`
}

func (in *instance) boundRow(r *mesp.BoundResult) *boundRow {
	row := &boundRow{
		N:          r.N,
		S:          r.S,
		LowerBound: number(r.LowerBound),
		Selected:   fromOne(r.Selected),
		Bounds:     []boundValue{},
		Notes:      append([]string{}, in.notes...),
	}
	if r.Best >= 0 {
		row.Best = &r.Bounds[r.Best].Name
	}
	for _, b := range r.Bounds {
		row.Bounds = append(row.Bounds, newBoundValue(&b))
	}
	row.measures = measure(in.Problem, r.Selected, r.LowerBound, float64(row.gap()))
	return row
}

func newBoundValue(b *mesp.BoundValue) boundValue {
	return boundValue{
		Name:        b.Name,
		Solver:      cmp.Or(string(b.Solver), "none"),
		UpperBound:  number(b.UpperBound),
		DualityGap:  number(b.DualityGap),
		Gamma:       number(cmp.Or(b.Gamma, math.NaN())),
		Alpha:       batch.Convert[number](b.Alpha),
		FixedToZero: fromOne(b.FixedToZero),
		FixedToOne:  fromOne(b.FixedToOne),
		Iterations:  b.Iterations,
		Seconds:     b.Elapsed.Seconds(),
		Declined:    b.Declined,
		Infeasible:  math.IsInf(b.UpperBound, -1),
	}
}

// gap is that of the best bound, or NaN if there is none.
func (row *boundRow) gap() number {
	at := slices.IndexFunc(row.Bounds, func(b boundValue) bool { return row.Best != nil && b.Name == *row.Best })
	if at < 0 {
		return number(math.NaN())
	}
	return row.Bounds[at].UpperBound - row.LowerBound
}

func (row *boundRow) addDuals(r *mesp.BoundResult) {
	list := func(v []float64) []number { return append([]number{}, batch.Convert[number](v)...) }
	for i, b := range r.Bounds {
		row.Bounds[i].X = batch.Convert[number](b.X)
		if b.Dual == nil {
			continue
		}
		d := &dual{Upsilon: list(b.Dual.Upsilon), Nu: list(b.Dual.Nu), Pi: list(b.Dual.Pi), Tau: number(b.Dual.Tau)}
		for _, p := range b.Dual.Pieces {
			piece := dualPiece{Shift: number(p.Shift)}
			if p.Theta != nil {
				piece.Theta = matrixRows(p.Theta)
			}
			if p.Factor != nil {
				piece.Factor = matrixRows(p.Factor)
			}
			d.Pieces = append(d.Pieces, piece)
		}
		row.Bounds[i].Dual = d
	}
}

func matrixRows(m mat.Matrix) (rows [][]number) {
	n, _ := m.Dims()
	for i := range n {
		rows = append(rows, batch.Convert[number](mat.Row(nil, i, m)))
	}
	return rows
}

// remarks is what a table says of a bound beyond its numbers.
func (row *boundRow) remarks(b *boundValue) string {
	switch {
	case b.Declined != "":
		return "declined: " + b.Declined
	case b.Infeasible:
		return "proves that no subset satisfies the constraints"
	}
	var remarks []string
	if len(row.Bounds) > 1 && row.Best != nil && *row.Best == b.Name {
		remarks = append(remarks, "best")
	}
	if b.Gamma.Finite() {
		remarks = append(remarks, formatted("gamma %.6g", b.Gamma))
	}
	if b.Alpha != nil {
		remarks = append(remarks, "alpha "+b.weights("%.4f"))
	}
	return strings.Join(remarks, ", ")
}

func (b *boundValue) weights(verb string) string {
	texts := make([]string, len(b.Alpha))
	for i, w := range b.Alpha {
		texts[i] = formatted(verb, w)
	}
	return strings.Join(texts, " ")
}

func (row *boundRow) printTable(out *printer) {
	rows := [][]string{{"Bound", "Upper bound", "Gap", "Duality gap", "Fixed out", "Fixed in", "Iterations", "Seconds", ""}}
	for _, b := range row.Bounds {
		rows = append(rows, []string{b.Name, valueText(b.UpperBound), gapText(b.UpperBound - row.LowerBound), formatted("%.1e", b.DualityGap),
			strconv.Itoa(len(b.FixedToZero)), strconv.Itoa(len(b.FixedToOne)), strconv.Itoa(b.Iterations), secondsText(b.Seconds), row.remarks(&b)})
	}
	out.table(rows)
}
