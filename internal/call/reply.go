package call

import (
	"encoding/json"
	"math"
	"strings"

	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/report"
	"github.com/mesp-solver/mesp/lapack"
)

// Outcome is what a command has left.
type Outcome struct {
	JSON   []byte
	Input  *input.Input
	Source covariance.Source
	Page   report.Page // nil if none was made
}

// Reply is the event that carries the result. Its lists run over the caller's sites, dropped ones included.
type Reply struct {
	Event       string          `json:"event"`
	Result      json.RawMessage `json:"result"`
	SiteNames   []*string       `json:"site_names"`
	Dropped     []int           `json:"dropped"`
	Coordinates *Coordinates    `json:"coordinates,omitempty"`
	Predictor   *Predictor      `json:"predictor,omitempty"`
	Report      string          `json:"report,omitempty"`
}

// Coordinates are the first two of each site.
type Coordinates struct {
	X          []number `json:"x"`
	Y          []number `json:"y"`
	Geographic bool     `json:"geographic"`
}

// Predictor gives the conditional mean of every site: intercepts + Σₖ reading of chosen site k · weights[k].
type Predictor struct {
	Weights    [][]number `json:"weights"`
	Intercepts []number   `json:"intercepts"`
}

type number = batch.Float

// Reply puts an outcome in the caller's terms.
func (q *Request) Reply(o Outcome, flags *pflag.FlagSet) (_ *Reply, err error) {
	sites := o.Input.Sites
	renumbering := Renumbering{Sites: sites, From: q.From, Reword: func(note string) string { return q.Reword(note, flags) }}
	r := &Reply{Event: "result", SiteNames: []*string{}, Dropped: []int{}}
	if r.Result, err = renumbering.Result(o.JSON); err != nil {
		return nil, err
	}
	r.describeSites(o.Input, q.From)
	if q.Wants.Coordinates && sites.X != nil {
		r.Coordinates = &Coordinates{X: o.spread(sites.X), Y: o.spread(sites.Y), Geographic: sites.Geographic}
	}
	if q.Wants.Predictor {
		r.Predictor = o.predictor()
	}
	if o.Page != nil {
		var page strings.Builder
		err = o.Page.WriteHTML(&page)
		r.Report = page.String()
	}
	return r, err
}

func (r *Reply) describeSites(in *input.Input, from int) {
	present := make([]*string, in.Sites.Len())
	for i := range present {
		present[i] = new(in.Sites.Name(i))
	}
	all := Spread(in.Sites, present, nil)
	for place, name := range all {
		if name == nil {
			r.Dropped = append(r.Dropped, place+from)
		}
	}
	if in.Sites.Names != nil {
		r.SiteNames = all
	}
}

func (o Outcome) spread(values []float64) []number {
	return batch.Convert[number](Spread(o.Input.Sites, values, math.NaN()))
}

// predictor returns nil unless the result is a subset S with a regular covariance. The weights are
// C[S,S]⁻¹ C[S,:], in the units of the readings; without readings the means are zero.
func (o Outcome) predictor() *Predictor {
	var result struct{ Selected []int }
	if json.Unmarshal(o.JSON, &result) != nil || len(result.Selected) == 0 {
		return nil
	}
	chosen := result.Selected
	for k := range chosen {
		chosen[k]--
	}
	weights := regression(o.Source, chosen)
	if weights == nil {
		return nil
	}
	p := new(Predictor)
	intercepts := make([]float64, o.Source.Order())
	moments := o.Input.Matrix.Moments
	if moments != nil {
		copy(intercepts, moments.Means)
	}
	for k, i := range chosen {
		row := weights.RawRowView(k)
		if moments != nil {
			for j := range row {
				row[j] *= moments.Scales[j] / moments.Scales[i]
				intercepts[j] -= row[j] * moments.Means[i]
			}
		}
		p.Weights = append(p.Weights, o.spread(row))
	}
	p.Intercepts = o.spread(intercepts)
	return p
}

func regression(c covariance.Source, chosen []int) *mat.Dense {
	var square, rows lapack.Matrix
	c.Block(&square, chosen, chosen)
	c.Block(&rows, chosen, nil)
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(square.Rows, square.Data)) {
		return nil
	}
	var weights mat.Dense
	// The only error warns of the condition number, which sites in different units make large but harmless.
	_ = factor.SolveTo(&weights, mat.NewDense(rows.Rows, rows.Cols, rows.Data))
	return &weights
}
