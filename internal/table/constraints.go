package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// ReadConstraints reads constraints on the sites: A and b from a MATLAB or npz file, or rows that end
// in b from any other. A header that names the sites puts the columns in their order.
func ReadConstraints(d *format.Document, sites *rules.Sites, o Options, log *message.Notes) (*rules.Constraints, error) {
	rows := rules.NewConstraints(sites.Len())
	if d.Sheet != nil {
		return rows, readConstraintTable(rows, newTable(d.Sheet, o), sites, o, log)
	}
	return rows, readConstraintArrays(rows, d.Variables, sites, o)
}

// widthAdvice explains a wrong width by the sites that were dropped, if any were.
func widthAdvice(sites *rules.Sites) string {
	if len(sites.Dropped) == 0 {
		return ""
	}
	return fmt.Sprintf(" after %d were dropped for missing readings; a header row matches columns to sites by name",
		len(sites.Dropped))
}

func readConstraintArrays(rows *rules.Constraints, vs []format.Variable, sites *rules.Sites, o Options) error {
	n, names := sites.Len(), format.VariableNames(vs)
	load := func(name string) (*format.Array, error) {
		i := slices.Index(names, name)
		if i < 0 {
			i = slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
		}
		if i < 0 {
			return nil, fmt.Errorf("constraints Ax ≤ b need the variables A and b, and the file holds [%s]", message.QuoteAll(names))
		}
		a, err := vs[i].Read(o.Limit)
		if err != nil {
			return nil, err
		}
		if err := a.CheckFinite(); err != nil {
			return nil, fmt.Errorf("in the constraints %s, %w", name, err)
		}
		return a, a.StoreByRow()
	}
	if slices.Equal(names, []string{""}) {
		a, err := load("")
		if err != nil {
			return err
		}
		if a.Cols != n+1 {
			return fmt.Errorf("the array has %s, and needs %d: b, after one for each of the %d sites%s",
				message.Count(a.Cols, "column"), n+1, n, widthAdvice(sites))
		}
		for row := range slices.Chunk(a.Data, a.Cols) {
			rows.Add(fmt.Sprintf("row %d", len(rows.B)+1), rules.Row(row[:n]), rules.AtMost, row[n])
		}
		return nil
	}
	a, err := load("A")
	if err != nil {
		return err
	}
	b, err := load("b")
	switch {
	case err != nil:
		return err
	case a.Cols != n:
		return fmt.Errorf("variable A has %s, and the matrix has %d sites%s", message.Count(a.Cols, "column"), n, widthAdvice(sites))
	case len(b.Data) != a.Rows || min(b.Rows, b.Cols) != 1:
		return fmt.Errorf("variable A has %s, and b is %d×%d; b needs one entry for each row", message.Count(a.Rows, "row"), b.Rows, b.Cols)
	}
	for row := range slices.Chunk(a.Data, n) {
		rows.Add(fmt.Sprintf("row %d", len(rows.B)+1), rules.Row(row), rules.AtMost, b.Data[len(rows.B)])
	}
	return nil
}

// readConstraintTable reads rows of an optional label, the coefficients, an optional relation, and b.
func readConstraintTable(rows *rules.Constraints, t *table, sites *rules.Sites, o Options, log *message.Notes) error {
	columns, width, err := constraintColumns(t, sites, o, log)
	if err != nil {
		return err
	}
	err = t.Each(func(rec format.Record) error {
		cells, first, relation := rec.Filled(), 0, rules.AtMost
		label, last := fmt.Sprintf("line %d", rec.Line), len(cells)-1
		mistyped := numberLike.MatchString(cells[0]) && last == width
		if o.IndexColumn == Yes || (o.IndexColumn != No && t.kind(cells[0]) == textCell && !mistyped && rec.Type(0) != format.Truth) {
			label, first = strings.Clone(cells[0]), 1
		}
		end := last
		if last > first && rules.Relations[cells[last-1]] != "" {
			relation, end = rules.Relations[cells[last-1]], last-1
		}
		values := make([]float64, len(cells))
		for j := first; j <= last; j++ {
			var isNumber bool
			values[j], isNumber = t.number(rec, j)
			if !isNumber && (j < end || j == last) {
				return t.notNumber(rec, j)
			}
		}
		if end-first != width {
			return fmt.Errorf("line %d has %s, and needs %d: b, after one for each of the %d sites%s",
				rec.Line, message.Count(end-first+1, "number"), width+1, width, widthAdvice(sites))
		}
		row := make([]float64, sites.Len())
		for i, j := range columns {
			row[i] = values[first+j]
		}
		rows.Add(label, rules.Row(row), relation, values[last])
		return o.Limit.CheckSize(len(rows.B), sites.Len())
	})
	if err == nil && len(rows.B) == 0 {
		return errors.New("the file has a header and no constraints")
	}
	return err
}

// constraintColumns removes any titles and header from t. It returns the position of each site
// among the coefficients of a row, and how many of those there are.
func constraintColumns(t *table, sites *rules.Sites, o Options, log *message.Notes) (columns []int, width int, err error) {
	titles, err := t.cutPreamble()
	if err != nil {
		return nil, 0, err
	}
	n, finder := sites.Len(), spelling.NewFinder(slices.Concat(sites.Names, sites.Dropped))
	end := constraintTitles(titles, n, finder)
	titles, t.Sample = titles[:end], slices.Concat(titles[end:], t.Sample)
	top := t.Sample[0].Filled()
	last := len(top) - 1
	namesSites := len(t.Sample) > 1 && last >= n && (len(finder.Places(top[:last])) >= n || (spelling.Positional(top[:last]) && strings.EqualFold(top[last], "b")))
	var header format.Record
	switch {
	case o.Header == No:
	case len(titles) > 0 && len(titles[len(titles)-1].Filled()) >= n:
		header, titles = titles[len(titles)-1], titles[:len(titles)-1]
	case o.Header == Yes, namesSites && t.kind(top[last]) == textCell && !numberLike.MatchString(top[last]):
		header, t.Sample = t.Sample[0], t.Sample[1:]
	case namesSites && n > 2 && !spelling.Positional(sites.Names) && slices.Equal(top[:last], sites.Names):
		return nil, 0, fmt.Errorf("line %d may be a header of station numbers or a constraint; "+
			"if it is a header, name its last column b", t.Sample[0].Line)
	}
	noteTitles(titles, log)
	headings := header.Filled()
	if len(headings) > n {
		headings = headings[:len(headings)-1] // that of b, which may also be the name of a site
	}
	at := finder.Places(headings)
	if len(at) == 0 || (spelling.Positional(sites.Names) && len(at) < n) {
		if leadsWithB(header.Filled()) {
			return nil, 0, fmt.Errorf("the header on line %d has b before the coefficients; move that column to the end", header.Line)
		}
		if headings != nil {
			log.Add(fmt.Sprintf("the header on line %d does not name the sites; the columns were taken in the order of the matrix", header.Line))
		}
		return upTo(n), n, nil
	}
	for i, name := range sites.Names {
		j, ok := at[i]
		if !ok {
			return nil, 0, fmt.Errorf("the header names some of the sites, but not %s%s", message.Quote(name), message.Suggest(name, headings))
		}
		columns = append(columns, j)
	}
	return columns, len(at), nil
}

// constraintTitles returns how many of the records above the first plain row of numbers are titles or
// the header. The others are constraints, perhaps mistyped, and must not be passed over: all that is
// below a header that names the sites, and all from a record that is as long as a row and ends in a number.
func constraintTitles(above []format.Record, n int, sites spelling.Finder) int {
	end, most := len(above), 0
	for i, r := range above {
		cells := r.Filled()
		last, named := cells[len(cells)-1], len(sites.Places(cells))
		if len(cells) > n && numberLike.MatchString(last) &&
			(named < n || sites.Find(last) < 0 || rules.Relations[cells[len(cells)-2]] != "") {
			return min(i, end)
		}
		if len(cells) >= n && 2*named > n && named >= most {
			end, most = i+1, named
		}
	}
	return end
}

// leadsWithB reports whether a header has the right-hand side first, or first after the labels.
func leadsWithB(headings []string) bool {
	isB := func(h string) bool { return strings.EqualFold(h, "b") || strings.EqualFold(h, "rhs") }
	if len(headings) < 3 || isB(headings[len(headings)-1]) {
		return false
	}
	return isB(headings[0]) || isB(headings[1]) && !strings.EqualFold(headings[0], "a")
}
