package cli

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/report"
)

// The figures that each kind of page may have.
var (
	selectionFigures = []string{"map", "bounds"}
	boundFigures     = []string{"integrality-gap", "time", "mixing-gain", "variables-fixed"}
	optimaFigures    = []string{"optimal-value", "time"}
)

func (a *app) addPageFlags(f *pflag.FlagSet) {
	f.StringVar(&a.report, "report", "", "write a self-contained HTML page to `FILE`")
	f.StringVar(&a.plots, "plots", "", "save each plot as SVG, PNG or PDF: `NAME.png` gives NAME-map.png and so on")
}

func (a *app) addSelectionFlags(f *pflag.FlagSet) {
	f.StringVar(&a.selection, "selection", "", "write the chosen sites to `FILE` as CSV")
	a.addPageFlags(f)
}

func (a *app) drawing() bool { return a.report != "" || a.plots != "" }

func (a *app) plotPath(figure string) string {
	extension := filepath.Ext(a.plots)
	return strings.TrimSuffix(a.plots, extension) + "-" + figure + extension
}

func (a *app) plotPaths(figures []string) (paths []string, err error) {
	if a.plots == "" {
		return nil, nil
	}
	if _, err := report.ParseFormat(filepath.Ext(a.plots)); err != nil {
		return nil, usagef("--plots is %q; give a name that ends in .svg, .png or .pdf", a.plots)
	}
	for _, figure := range figures {
		paths = append(paths, a.plotPath(figure))
	}
	return paths, nil
}

// draw writes the report and the plots that were asked for.
func (a *app) draw(page report.Page) error {
	err := a.files.write(a.report, page.WriteHTML)
	if a.plots == "" {
		return err
	}
	format, _ := report.ParseFormat(a.plots) // plotPaths has checked it
	figures := page.Figures()
	if len(figures) == 0 {
		a.note("there is nothing to plot; a map needs --sites with coordinates")
	}
	for _, figure := range figures {
		path := a.plotPath(figure.Name)
		failure := a.files.write(path, func(w io.Writer) error { return figure.Write(w, format) })
		if err = errors.Join(err, failure); failure == nil {
			a.note("wrote %s", path)
		}
	}
	return err
}

func (a *app) header(in *instance) report.Header {
	return report.Header{Source: filepath.Base(in.source), Notes: in.notes, Facts: []report.Fact{
		{Label: "Command", Value: batch.CommandLine(append([]string{program}, a.args...))},
		{Label: "Version", Value: programVersion()},
	}}
}

func (a *app) selectionPage(in *instance, r *mesp.Result, history []report.Progress) report.Selection {
	page := report.Selection{Header: a.header(in), S: r.S, Status: string(r.Status), Value: r.LowerBound,
		Entropy: mesp.Entropy(r.LowerBound, r.S), UpperBound: r.UpperBound, Geographic: in.sites.Geographic, Progress: history}
	keep, exclude := in.Fixed()
	for i := range in.N() {
		site := report.Site{Kept: slices.Contains(keep, i), Excluded: slices.Contains(exclude, i)}
		if in.sites.Names != nil {
			site.Name = in.sites.Names[i]
		}
		if in.sites.X != nil && number(in.sites.X[i]+in.sites.Y[i]).Finite() {
			site.Location = &report.Point{X: in.sites.X[i], Y: in.sites.Y[i]}
		}
		page.Sites = append(page.Sites, site)
	}
	c := in.Covariance()
	for k, variance := range in.variances(r.Selected) {
		i := r.Selected[k]
		page.Chosen = append(page.Chosen, report.Choice{Index: i, Variance: c.At(i, i), ConditionalVariance: variance})
	}
	for _, s := range r.Solutions {
		page.Alternatives = append(page.Alternatives, report.Alternative{Selected: s.Selected, Value: s.Value})
	}
	return page
}

func (a *app) boundsPage(in *instance, rows []*boundRow) report.Sweep {
	page := report.Sweep{Header: a.header(in), N: in.N()}
	for _, r := range rows {
		row := report.SweepRow{S: r.S, LowerBound: float64(r.LowerBound)}
		for _, b := range r.Bounds {
			row.Bounds = append(row.Bounds, report.Bound{Name: b.Name, UpperBound: float64(b.UpperBound), DualityGap: float64(b.DualityGap),
				Seconds: b.Seconds, FixedToZero: len(b.FixedToZero), FixedToOne: len(b.FixedToOne)})
		}
		page.Rows = append(page.Rows, row)
	}
	return page
}

func (a *app) optimaPage(in *instance, rows []*result) report.Optima {
	page := report.Optima{Header: a.header(in), N: in.N()}
	for _, r := range rows {
		names := r.Names
		if len(names) == 0 {
			names = strings.Fields(joinNumbers(r.Selected))
		}
		page.Rows = append(page.Rows, report.Optimum{S: r.S, Status: string(r.Status), Value: float64(r.LowerBound),
			UpperBound: float64(r.UpperBound), Nodes: r.Nodes, Seconds: r.Seconds, Names: names})
	}
	return page
}
