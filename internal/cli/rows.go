package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// rowPrinter streams the rows of a sweep as text, CSV or one JSON array. It takes them as JSON, the
// form in which checkpoints and job folders keep them.
type rowPrinter struct {
	*app
	csv    bool
	bounds []*boundRow
	optima []*result
}

func (p *rowPrinter) count() int { return len(p.bounds) + len(p.optima) }

func (p *rowPrinter) printAll(rows []json.RawMessage) error {
	for _, row := range rows {
		if err := p.print(row); err != nil {
			return err
		}
	}
	return nil
}

func (p *rowPrinter) print(text json.RawMessage) error {
	bounds, optimum, first := new(boundRow), new(result), p.count() == 0
	var err error
	if p.settings.Solve {
		err, p.optima = json.Unmarshal(text, optimum), append(p.optima, optimum)
	} else {
		err, p.bounds = json.Unmarshal(text, bounds), append(p.bounds, bounds)
	}
	switch {
	case err != nil:
		return usagef("a stored row of the sweep is damaged: %v", err)
	case p.json && first:
		p.out.printf("[%s\n", text)
	case p.json:
		p.out.printf(",%s\n", text)
	case p.csv && p.settings.Solve:
		_ = csv.NewWriter(p.out).WriteAll(optimum.records(first)) // p.out keeps the error
	case p.csv:
		_ = csv.NewWriter(p.out).WriteAll(bounds.records(first))
	case p.settings.Solve:
		p.printOptimum(optimum, first)
	default:
		p.printBoundLines(bounds, first)
	}
	return p.out.err
}

// finish ends the output, and draws the page.
func (p *rowPrinter) finish(in *instance) error {
	switch {
	case p.json && p.count() == 0:
		p.out.printf("[]\n")
	case p.json:
		p.out.printf("]\n")
	}
	if p.settings.Solve {
		return p.draw(p.optimaPage(in, p.optima))
	}
	return p.draw(p.boundsPage(in, p.bounds))
}

func (p *rowPrinter) line(layout string, cells ...any) {
	p.out.printf("%s\n", plain(strings.TrimRight(fmt.Sprintf(layout, cells...), " ")))
}

func (p *rowPrinter) printBoundLines(row *boundRow, first bool) {
	const layout = "%5v  %-15s %13s %13s %9s %11s %9v %8v %8s  %s"
	if first {
		p.line(layout, "s", "Bound", "Lower bound", "Upper bound", "Gap", "Duality gap", "Fixed out", "Fixed in", "Seconds", "")
	}
	for _, b := range row.Bounds {
		p.line(layout, row.S, b.Name, valueText(row.LowerBound), valueText(b.UpperBound), gapText(b.UpperBound-row.LowerBound),
			formatted("%.1e", b.DualityGap), len(b.FixedToZero), len(b.FixedToOne), secondsText(b.Seconds), row.remarks(&b))
	}
}

func (p *rowPrinter) printOptimum(r *result, first bool) {
	const layout = "%5v  %-11s %15s %13s %9v %9s  %s"
	if first {
		p.line(layout, "s", "Status", "Log-determinant", "Upper bound", "Nodes", "Seconds", "Sites")
	}
	p.line(layout, r.S, r.Status, valueText(r.LowerBound), valueText(r.UpperBound), r.Nodes, secondsText(r.Seconds),
		solution{Selected: r.Selected, Names: r.Names}.less(solution{}))
	for _, s := range r.Solutions[min(1, len(r.Solutions)):] {
		p.line(layout, "", "", valueText(s.Value), "", "", "", s.less(solution{}))
	}
}

// cell writes a number for CSV: in full, or not at all if it is not finite.
func cell[T ~float64](v T) string {
	if !number(v).Finite() {
		return ""
	}
	return strconv.FormatFloat(float64(v), 'g', -1, 64)
}

func (row *boundRow) records(header bool) (records [][]string) {
	if header {
		records = append(records, []string{"s", "name", "solver", "lower_bound", "upper_bound", "duality_gap", "gamma", "alpha",
			"fixed_to_zero", "fixed_to_one", "iterations", "seconds", "remark"})
	}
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

func (r *result) records(header bool) (records [][]string) {
	if header {
		records = append(records, []string{"s", "status", "lower_bound", "upper_bound", "nodes", "seconds", "selected"})
	}
	return append(records, []string{strconv.Itoa(r.S), string(r.Status), cell(r.LowerBound), cell(r.UpperBound),
		strconv.FormatInt(r.Nodes, 10), cell(r.Seconds), joinNumbers(r.Selected)})
}
