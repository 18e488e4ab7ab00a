package cli

import (
	"path/filepath"
	"strings"

	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/report"
)

// The figures that each kind of page may have.
var (
	selectionFigures = []string{"map", "bounds"}
	boundFigures     = []string{"integrality-gap", "time", "mixing-gain", "variables-fixed"}
	optimaFigures    = []string{"explained", "optimal-value", "time"}
)

func sweepFigures(solved bool) []string {
	if solved {
		return optimaFigures
	}
	return boundFigures
}

func (a *app) header(in *instance) report.Header {
	return report.Header{Subject: in.terms().subject, Source: filepath.Base(in.source), Notes: in.notes, Facts: []report.Fact{
		{Label: "Command", Value: batch.CommandLine(append([]string{program}, a.args...))},
		{Label: "Version", Value: programVersion()},
	}}
}

// selectionPage colours its map by the remaining variances, unless they are nil.
func selectionPage(header report.Header, in *instance, r *result, remaining []float64) report.Selection {
	page := report.Selection{
		Header:     header,
		S:          r.S,
		Runs:       in.isDesign(),
		Status:     string(r.Status),
		Value:      float64(r.LowerBound),
		Cards:      in.terms().figures(r),
		Verdict:    in.terms().verdict(r),
		Sites:      pageSites(in, remaining),
		Geographic: in.sites.Geographic,
	}
	if len(r.Solutions) > 0 {
		page.Ranking = r.rankingText() + "."
	}
	for k, j := range fromZero(r.Selected) {
		page.Chosen = append(page.Chosen, report.Choice{Index: j, Variance: in.variance(j), ConditionalVariance: float64(r.Variances[k])})
	}
	for _, s := range r.Solutions {
		page.Alternatives = append(page.Alternatives, report.Alternative{Selected: fromZero(s.Selected), Value: float64(s.Value)})
	}
	return page
}

func pageSites(in *instance, remaining []float64) []report.Site {
	sites := make([]report.Site, in.N())
	for j, name := range in.sites.Names {
		sites[j].Name = name
	}
	for j, x := range in.sites.X {
		sites[j].Location = &report.Point{X: x, Y: in.sites.Y[j]}
	}
	for j, variance := range remaining {
		sites[j].Remaining = variance
	}
	for _, j := range in.Goal().Targets {
		sites[j].Target = true
	}
	keep, exclude := in.Fixed()
	for _, j := range keep {
		sites[j].Kept = true
	}
	for _, j := range exclude {
		sites[j].Excluded = true
	}
	return sites
}

func boundsPage(header report.Header, n int, rows []*boundRow) report.Sweep {
	page := report.Sweep{Header: header, N: n}
	for _, r := range rows {
		row := report.SweepRow{S: r.S, LowerBound: float64(r.LowerBound)}
		for _, b := range r.Bounds {
			row.Bounds = append(row.Bounds, report.Bound{
				Name:        b.Name,
				UpperBound:  float64(b.UpperBound),
				DualityGap:  float64(b.DualityGap),
				Seconds:     b.Seconds,
				FixedToZero: len(b.FixedToZero),
				FixedToOne:  len(b.FixedToOne),
			})
		}
		page.Rows = append(page.Rows, row)
	}
	return page
}

func optimaPage(header report.Header, n int, rows []*result) report.Optima {
	page := report.Optima{Header: header, N: n}
	for _, r := range rows {
		names := r.Names
		if len(names) == 0 {
			names = strings.Fields(joinNumbers(r.Selected))
		}
		page.Rows = append(page.Rows, report.Optimum{
			S:          r.S,
			Status:     string(r.Status),
			Value:      float64(r.LowerBound),
			UpperBound: float64(r.UpperBound),
			Explained:  float64(r.Explained),
			Nodes:      r.Nodes,
			Seconds:    r.Seconds,
			Names:      names,
		})
	}
	return page
}
