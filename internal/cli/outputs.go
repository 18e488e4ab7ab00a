package cli

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/mesp-solver/mesp/internal/batch"
	"github.com/mesp-solver/mesp/internal/export"
	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/report"
)

// outputFlags name the files that a run writes.
type outputFlags struct {
	report, plots string
	selection     string
	proof         string
	ipoptLog      string
	checkpoint    string
	saveEvery     time.Duration
	keepPage      func(report.Page) // takes the report of a call, which goes to no file
}

func (o *outputFlags) addPageFlags(f *pflag.FlagSet) {
	f.StringVar(&o.report, "report", "", "write a self-contained HTML page to `FILE`")
	f.StringVar(&o.plots, "plots", "", "save each plot as SVG, PNG or PDF: `NAME.png` gives NAME-map.png and so on")
}

func (o *outputFlags) addSelectionFlags(f *pflag.FlagSet) {
	f.StringVar(&o.selection, "selection", "", "write the chosen sites to `FILE` as CSV")
	o.addPageFlags(f)
}

func (o *outputFlags) addIpoptLogFlag(f *pflag.FlagSet) {
	f.StringVar(&o.ipoptLog, "ipopt-log", "", "write Ipopt's own log to `FILE`; - is standard error")
}

func (o *outputFlags) addCheckpointFlags(f *pflag.FlagSet) {
	f.StringVar(&o.checkpoint, "checkpoint", "", "save progress to `FILE`; the same command resumes from it")
	o.addIntervalFlag(f)
}

func (o *outputFlags) addIntervalFlag(f *pflag.FlagSet) {
	o.saveEvery = time.Minute
	f.Var((*duration)(&o.saveEvery), "checkpoint-every", "the `TIME` between checkpoints")
}

func (o *outputFlags) drawingFiles() bool { return o.report != "" || o.plots != "" }
func (o *outputFlags) drawing() bool      { return o.drawingFiles() || o.keepPage != nil }

func (o *outputFlags) plotPath(figure string) string {
	extension := filepath.Ext(o.plots)
	return strings.TrimSuffix(o.plots, extension) + "-" + figure + extension
}

func (o *outputFlags) plotPaths(figures []string) (paths []string, err error) {
	if o.plots == "" {
		return nil, nil
	}
	if _, err := report.ParseFormat(filepath.Ext(o.plots)); err != nil {
		return nil, usagef("--plots is %q; give a name that ends in .svg, .png or .pdf", o.plots)
	}
	for _, figure := range figures {
		paths = append(paths, o.plotPath(figure))
	}
	return paths, nil
}

// checkFiles checks every path that the shared flags name. The figures are those that --plots may write.
func (a *app) checkFiles(figures []string, inputs ...string) error {
	f := &a.files
	f.inputs = slices.Concat(f.inputs, inputs, []string{a.input.Sites, a.input.Constraints, a.input.PriorPath()})
	if first := slices.Index(f.inputs, "-"); first >= 0 && slices.Contains(f.inputs[first+1:], "-") {
		return usagef("only one file can come from standard input")
	}
	if a.checkpoint != "" {
		for _, path := range append(batch.Companions(a.checkpoint), a.checkpoint) {
			if err := f.claim(path); err != nil {
				return err
			}
		}
	}
	plots, err := a.plotPaths(figures)
	if err != nil {
		return err
	}
	if err := f.check(append(plots, a.report, a.selection, a.proof)...); err != nil {
		return err
	}
	switch a.ipoptLog {
	case "":
	case "-":
		a.logOutput = a.rawLog()
	default:
		if err = f.check(a.ipoptLog); err == nil {
			a.logOutput, err = f.stream(a.ipoptLog)
		}
	}
	return err
}

// conclude prints a result that has nothing of its own to add, and writes its files.
func (a *app) conclude(in *instance, r *result, history []report.Progress) error {
	for _, warning := range input.Warnings(in.sites, fromZero(r.Selected)) {
		a.warn("%s", warning)
		r.Notes = append(r.Notes, warning)
	}
	if a.json {
		printJSON(a.out, r)
	} else {
		r.print(a.out, in)
	}
	return a.writeSelection(in, r, history)
}

// writeSelection writes the CSV, the report and the plots that were asked for.
func (a *app) writeSelection(in *instance, r *result, history []report.Progress) error {
	err := a.writeChosen(in, r)
	if !a.drawing() {
		return err
	}
	var remaining []float64
	if len(r.Selected) > 0 && in.sites.X != nil {
		remaining = in.RemainingVariances(fromZero(r.Selected))
	}
	page := selectionPage(a.header(in), in, r, remaining)
	page.Progress = history
	return errors.Join(err, a.draw(page))
}

func (a *app) writeChosen(in *instance, r *result) error {
	return a.files.write(a.selection, func(w io.Writer) error {
		subset := fromZero(r.Selected)
		return export.WriteSelection(w, in.sites, subset, in.ConditionalVariances(subset))
	})
}

// draw writes the report and the plots that were asked for.
func (a *app) draw(page report.Page) error {
	if a.keepPage != nil {
		a.keepPage(page)
	}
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
		if failure == nil {
			a.note("wrote %s", path)
		}
		err = errors.Join(err, failure)
	}
	return err
}
