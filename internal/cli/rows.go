package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/report"
)

var errCSVAndJSON = usagef("give --csv or --json, not both")

// rowPrinter streams the rows of a sweep as text, CSV or one JSON array. It takes them as JSON, the
// form in which checkpoints and job folders keep them.
type rowPrinter struct {
	out       *printer
	in        *instance
	json, csv bool
	solved    bool // the rows are optima, not bounds

	bounds []*boundRow
	optima []*result
}

func (a *app) newRowPrinter(in *instance, csv bool) *rowPrinter {
	return &rowPrinter{out: a.out, in: in, json: a.json, csv: csv, solved: a.settings.Solve}
}

// sweepRow is a *boundRow or a *result.
type sweepRow interface {
	// subset returns the size, the chosen sites from 1, their gap, and where their measures go.
	subset() (s int, selected []int, gap number, m *measures)
	csvHeader() []string
	csvRecords() [][]string
	printHeader(*printer)
	printLines(*printer)
}

func (p *rowPrinter) count() int { return len(p.bounds) + len(p.optima) }

func (p *rowPrinter) print(text json.RawMessage) error {
	first := p.count() == 0
	row, text, err := p.decode(text)
	switch {
	case err != nil:
		return usagef("a stored row of the sweep is damaged: %v", err)
	case p.json && first:
		p.out.printf("[%s\n", text)
	case p.json:
		p.out.printf(",%s\n", text)
	case p.csv:
		records := row.csvRecords()
		if first {
			records = slices.Insert(records, 0, row.csvHeader())
		}
		_ = csv.NewWriter(p.out).WriteAll(records) // p.out keeps the error
	default:
		if first {
			row.printHeader(p.out)
		}
		row.printLines(p.out)
	}
	return p.out.err
}

// decode keeps the row for the page. One that was stored without its measures gets them, also in its text.
func (p *rowPrinter) decode(text json.RawMessage) (sweepRow, json.RawMessage, error) {
	row := p.newRow()
	var stored struct{ Explained json.RawMessage }
	if err := json.Unmarshal(text, row); err != nil {
		return nil, nil, err
	}
	if err := json.Unmarshal(text, &stored); err != nil || stored.Explained != nil {
		return row, text, err
	}
	s, selected, gap, m := row.subset()
	sized, err := p.in.WithSize(s)
	if err != nil {
		return nil, nil, err
	}
	*m = measure(sized, fromZero(selected), math.NaN(), float64(gap)) // such a row is of entropy, which needs no value
	text, err = json.Marshal(row)
	return row, text, err
}

func (p *rowPrinter) newRow() sweepRow {
	if p.solved {
		row := new(result)
		p.optima = append(p.optima, row)
		return row
	}
	row := new(boundRow)
	p.bounds = append(p.bounds, row)
	return row
}

// finish ends the output.
func (p *rowPrinter) finish() {
	switch {
	case p.json && p.count() == 0:
		p.out.printf("[]\n")
	case p.json:
		p.out.printf("]\n")
	}
}

func (p *rowPrinter) page(header report.Header) report.Page {
	if p.solved {
		return optimaPage(header, p.in.N(), p.optima)
	}
	return boundsPage(header, p.in.N(), p.bounds)
}

// printLine prints cells, which may hold users' text, in a layout of fmt.
func printLine(out *printer, layout string, cells ...any) {
	out.printf("%s\n", plain(strings.TrimRight(fmt.Sprintf(layout, cells...), " ")))
}

// cell writes a number for CSV: in full, or not at all if it is not finite.
func cell[T ~float64](v T) string {
	if !number(v).Finite() {
		return ""
	}
	return strconv.FormatFloat(float64(v), 'g', -1, 64)
}

const boundLayout = "%5v  %-15s %13s %13s %9s %11s %9v %8v %8s  %s"

func (row *boundRow) subset() (int, []int, number, *measures) {
	return row.S, row.Selected, row.gap(), &row.measures
}

func (*boundRow) printHeader(out *printer) {
	printLine(out, boundLayout, "s", "Bound", "Lower bound", "Upper bound", "Gap", "Duality gap", "Fixed out", "Fixed in", "Seconds", "")
}

func (row *boundRow) printLines(out *printer) {
	for _, b := range row.Bounds {
		printLine(out, boundLayout, row.S, b.Name, valueText(row.LowerBound), valueText(b.UpperBound), gapText(b.UpperBound-row.LowerBound),
			formatted("%.1e", b.DualityGap), len(b.FixedToZero), len(b.FixedToOne), secondsText(b.Seconds), row.remarks(&b))
	}
}

func (*boundRow) csvHeader() []string {
	return []string{"s", "name", "solver", "lower_bound", "upper_bound", "duality_gap", "gamma", "alpha",
		"fixed_to_zero", "fixed_to_one", "iterations", "seconds", "remark"}
}

func (row *boundRow) csvRecords() (records [][]string) {
	for _, b := range row.Bounds {
		remark := ""
		if !b.UpperBound.Finite() {
			remark = row.remarks(&b)
		}
		records = append(records, []string{strconv.Itoa(row.S), b.Name, b.Solver, cell(row.LowerBound), cell(b.UpperBound),
			cell(b.DualityGap), cell(b.Gamma), b.weights("%g"), strconv.Itoa(len(b.FixedToZero)), strconv.Itoa(len(b.FixedToOne)),
			strconv.Itoa(b.Iterations), cell(b.Seconds), remark})
	}
	return records
}

const optimumLayout = "%5v  %-11s %15s %13s %10s %9s %9v %9s  %s"

func (r *result) subset() (int, []int, number, *measures) { return r.S, r.Selected, r.Gap, &r.measures }

func (*result) printHeader(out *printer) {
	printLine(out, optimumLayout, "s", "Status", "Log-determinant", "Upper bound", "Efficiency", "Explained", "Nodes", "Seconds", "Sites")
}

func (r *result) printLines(out *printer) {
	printLine(out, optimumLayout, r.S, r.Status, valueText(r.LowerBound), valueText(r.UpperBound),
		efficiencyText(r.Efficiency), percentText(r.Explained), r.Nodes, secondsText(r.Seconds),
		solution{Selected: r.Selected, Names: r.Names}.sites())
	for _, s := range r.Solutions[min(1, len(r.Solutions)):] {
		printLine(out, optimumLayout, "", "", valueText(s.Value), "", "", "", "", "", s.sites())
	}
	if r.Rest != nil && r.Rest.Finite() {
		printLine(out, optimumLayout, "", "", "", upperText(*r.Rest), "", "", "", "", "any other subset")
	}
}

func (*result) csvHeader() []string {
	return []string{"s", "status", "lower_bound", "upper_bound", "nodes", "seconds", "selected", "efficiency", "explained"}
}

func (r *result) csvRecords() [][]string {
	return [][]string{{strconv.Itoa(r.S), string(r.Status), cell(r.LowerBound), cell(r.UpperBound),
		strconv.FormatInt(r.Nodes, 10), cell(r.Seconds), joinNumbers(r.Selected), cell(r.Efficiency), cell(r.Explained)}}
}
