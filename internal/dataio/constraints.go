package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Constraints are the side constraints Ax ≤ b on the 0/1 vector x of chosen sites. The zero
// value has no rows.
type Constraints struct {
	A      *mat.Dense // nil if there are no rows
	B      []float64
	Labels []string // where each row comes from, for people
	Notes  []string
}

// Append adds the rows and notes of other, which must be for the same sites.
func (c *Constraints) Append(other *Constraints) {
	c.Notes = append(c.Notes, other.Notes...)
	if other.A == nil {
		return
	}
	var both mat.Dense
	if c.A == nil {
		both.CloneFrom(other.A)
	} else {
		both.Stack(c.A, other.A)
	}
	c.A, c.B, c.Labels = &both, append(c.B, other.B...), append(c.Labels, other.Labels...)
}

// constraintRows collects constraints on n sites.
type constraintRows struct {
	n      int
	a, b   []float64
	labels []string
}

// add appends the row sign·a ≤ sign·b.
func (r *constraintRows) add(label string, sign float64, a []float64, b float64) {
	for _, v := range a {
		r.a = append(r.a, sign*v+0) // adding zero turns −0 into 0
	}
	r.b, r.labels = append(r.b, sign*b+0), append(r.labels, label)
}

// relate appends the rows of "a relation b", for the relations <=, >= and =.
func (r *constraintRows) relate(label string, a []float64, relation string, b float64) {
	if relation != ">=" {
		r.add(label, 1, a, b)
	}
	if relation != "<=" {
		r.add(label, -1, a, b)
	}
}

func (r *constraintRows) constraints(log []string) *Constraints {
	c := &Constraints{B: r.b, Labels: r.labels, Notes: log}
	if len(r.b) > 0 {
		c.A = mat.NewDense(len(r.b), r.n, r.a)
	}
	return c
}

// relations maps the spellings of a relation to <=, >= or =.
var relations = map[string]string{"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "=": "=", "==": "="}

// ReadConstraints reads constraints on the sites of m: A and b from a MATLAB or npz file, or
// rows that end in b from any other. A header that names the sites puts the columns in their
// order. Every error is an [InputError].
func ReadConstraints(path string, m *Matrix, o Options) (*Constraints, error) {
	rows := &constraintRows{n: m.C.SymmetricDim()}
	log, err := read(path, o, func(d *document, log *notes) error { return rows.read(d, m, o, log) })
	if err != nil {
		return nil, err
	}
	return rows.constraints(log), nil
}

func (r *constraintRows) read(d *document, m *Matrix, o Options, log *notes) error {
	if d.table != nil {
		return r.readTable(d.table, m, o, log)
	}
	return r.readArrays(d.variables, m, o)
}

// widthAdvice explains a wrong width by the sites that were dropped, if any were.
func widthAdvice(m *Matrix) string {
	if len(m.Dropped) == 0 {
		return ""
	}
	return fmt.Sprintf(" after %d were dropped for missing readings; a header row matches columns to sites by name",
		len(m.Dropped))
}

func (r *constraintRows) readArrays(vs []variable, m *Matrix, o Options) error {
	names := variableNames(vs)
	load := func(name string) (*array, error) {
		i := slices.Index(names, name)
		if i < 0 {
			i = slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
		}
		if i < 0 {
			return nil, fmt.Errorf("constraints Ax ≤ b need the variables A and b, and the file holds [%s]", quoteAll(names))
		}
		a, err := vs[i].read(o)
		if err != nil {
			return nil, err
		}
		if err := a.checkFinite(); err != nil {
			return nil, fmt.Errorf("in the constraints %s, %w", name, err)
		}
		return a, nil
	}
	if slices.Equal(names, []string{""}) {
		a, err := load("")
		if err != nil {
			return err
		}
		if a.cols != r.n+1 {
			return fmt.Errorf("the array has %s, and needs %d: b, after one for each of the %d sites%s",
				count(a.cols, "column"), r.n+1, r.n, widthAdvice(m))
		}
		for row := range slices.Chunk(a.rowMajor(), a.cols) {
			r.add(fmt.Sprintf("row %d", len(r.b)+1), 1, row[:r.n], row[r.n])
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
	case a.cols != r.n:
		return fmt.Errorf("variable A has %s, and the matrix has %d sites%s", count(a.cols, "column"), r.n, widthAdvice(m))
	case len(b.data) != a.rows || min(b.rows, b.cols) != 1:
		return fmt.Errorf("variable A has %s, and b is %d×%d; b needs one entry for each row", count(a.rows, "row"), b.rows, b.cols)
	}
	for row := range slices.Chunk(a.rowMajor(), r.n) {
		r.add(fmt.Sprintf("row %d", len(r.b)+1), 1, row, b.data[len(r.b)])
	}
	return nil
}

// readTable reads rows of an optional label, the coefficients, an optional relation, and b.
func (r *constraintRows) readTable(t *table, m *Matrix, o Options, log *notes) error {
	columns, width, err := constraintColumns(t, m, o, log)
	if err != nil {
		return err
	}
	err = t.each(func(rec record) error {
		cells, first, relation := rec.filled(), 0, "<="
		label, last := fmt.Sprintf("line %d", rec.line), len(cells)-1
		mistyped := numberLike.MatchString(cells[0]) && last == width
		if o.IndexColumn == Yes || (o.IndexColumn != No && t.kind(cells[0]) == textCell && !mistyped) {
			label, first = strings.Clone(cells[0]), 1
		}
		end := last
		if last > first && relations[cells[last-1]] != "" {
			relation, end = relations[cells[last-1]], last-1
		}
		values := make([]float64, len(cells))
		for j := first; j <= last; j++ {
			var kind cellKind
			if values[j], _, kind = t.parse(cells[j]); kind != numberCell && (j < end || j == last) {
				return t.notNumber(rec, j)
			}
		}
		if end-first != width {
			return fmt.Errorf("line %d has %s, and needs %d: b, after one for each of the %d sites%s",
				rec.line, count(end-first+1, "number"), width+1, width, widthAdvice(m))
		}
		row := make([]float64, r.n)
		for i, j := range columns {
			row[i] = values[first+j]
		}
		r.relate(label, row, relation, values[last])
		return o.checkSize(len(r.b), r.n)
	})
	if err == nil && len(r.b) == 0 {
		return errors.New("the file has a header and no constraints")
	}
	return err
}

// constraintColumns removes any titles and header from t. It returns the position of each site
// among the coefficients of a row, and how many of those there are.
func constraintColumns(t *table, m *Matrix, o Options, log *notes) (columns []int, width int, err error) {
	titles, err := t.cutPreamble()
	if err != nil {
		return nil, 0, err
	}
	n, finder := m.C.SymmetricDim(), newNameFinder(slices.Concat(m.Names, m.Dropped))
	end := constraintTitles(titles, n, finder)
	titles, t.sample = titles[:end], slices.Concat(titles[end:], t.sample)
	top := t.sample[0].filled()
	last := len(top) - 1
	namesSites := len(t.sample) > 1 && last >= n && (len(finder.places(top[:last])) >= n || (positional(top[:last]) && strings.EqualFold(top[last], "b")))
	var header record
	switch {
	case o.Header == No:
	case len(titles) > 0 && len(titles[len(titles)-1].filled()) >= n:
		header, titles = titles[len(titles)-1], titles[:len(titles)-1]
	case o.Header == Yes, namesSites && t.kind(top[last]) == textCell && !numberLike.MatchString(top[last]):
		header, t.sample = t.sample[0], t.sample[1:]
	case namesSites && n > 2 && !positional(m.Names) && slices.Equal(top[:last], m.Names):
		return nil, 0, fmt.Errorf("line %d may be a header of station numbers or a constraint; "+
			"if it is a header, name its last column b", t.sample[0].line)
	}
	noteTitles(titles, log)
	headings := header.filled()
	if len(headings) > n {
		headings = headings[:len(headings)-1] // that of b, which may also be the name of a site
	}
	at := finder.places(headings)
	if len(at) == 0 || (positional(m.Names) && len(at) < n) {
		if leadsWithB(header.filled()) {
			return nil, 0, fmt.Errorf("the header on line %d has b before the coefficients; move that column to the end", header.line)
		}
		if headings != nil {
			log.add(fmt.Sprintf("the header on line %d does not name the sites; the columns were taken in the order of the matrix", header.line))
		}
		return upTo(n), n, nil
	}
	for i, name := range m.Names {
		j, ok := at[i]
		if !ok {
			return nil, 0, fmt.Errorf("the header names some of the sites, but not %s%s", quote(name), suggest(name, headings))
		}
		columns = append(columns, j)
	}
	return columns, len(at), nil
}

// constraintTitles returns how many of the records above the first plain row of numbers are titles or
// the header. The others are constraints, perhaps mistyped, and must not be passed over: all that is
// below a header that names the sites, and all from a record that is as long as a row and ends in a number.
func constraintTitles(above []record, n int, sites nameFinder) int {
	end, most := len(above), 0
	for i, r := range above {
		cells := r.filled()
		last, named := cells[len(cells)-1], len(sites.places(cells))
		if len(cells) > n && numberLike.MatchString(last) &&
			(named < n || sites.find(last) < 0 || relations[cells[len(cells)-2]] != "") {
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
