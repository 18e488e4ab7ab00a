package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/frame"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
)

// Supplied are the tables that a calling program has handed over. Each stands in for the file at its path.
type Supplied map[string]*frame.Table

// readSupplied is read for a table that goes with the matrix.
func readSupplied(path string, t *frame.Table, use func(*format.Document, *message.Notes) error) (_ []string, err error) {
	d := t.Array()
	if t.Labelled() {
		d, err = t.Sheet()
	}
	var log message.Notes
	if err == nil {
		err = use(d, &log)
	}
	return log, blame(path, err)
}

// supplyMatrix is ReadMatrix for a supplied table, which says itself what its names and labels are.
func supplyMatrix(path string, t *frame.Table, o Options) (*Matrix, error) {
	if err := errors.Join(o.check(), o.checkSupplied()); err != nil {
		return nil, blame("", err)
	}
	m := &Matrix{Path: path}
	var log message.Notes
	if err := m.fillSupplied(t, o, &log); err != nil {
		return nil, blame(path, err)
	}
	if o.computed() {
		m.nameAfterRows(t)
	}
	m.Notes = log
	return m, nil
}

func (o Options) checkSupplied() error {
	if o.Variable+o.Sheet+o.Delimiter+string(o.Header) != "" || o.Skip != 0 {
		return errors.New("--variable, --sheet, --delimiter, --skip and --header describe a file, and the data are a table in memory")
	}
	return nil
}

func (m *Matrix) fillSupplied(t *frame.Table, o Options, log *message.Notes) (err error) {
	switch {
	case !t.Labelled():
		defer m.forgetMadeUpNames()
		return m.fill(t.Array(), o, log)
	case o.computed() && t.Columns == nil:
		return m.fill(t.Array(), o, log)
	case !o.computed() && !o.Observations:
		if m.Names, err = matrixNames(t); err != nil {
			return err
		}
		return m.fill(t.Array(), o, log)
	case t.Plain && o.Observations && !o.Stated():
		for _, c := range t.Columns {
			m.Names = append(m.Names, c.Name)
		}
		return cmp.Or(checkDistinct(m.Names), m.fill(t.Array(), o, log))
	}
	o.Header = table.Yes
	if t.Columns == nil {
		o.Header = table.No
	}
	if t.Index != nil {
		o.IndexColumn = table.Yes
	} else if t.Plain {
		o.IndexColumn = cmp.Or(o.IndexColumn, table.No)
	}
	d, err := t.Sheet()
	if err != nil {
		return err
	}
	return m.fill(d, o, log)
}

// nameAfterRows gives sites that have a row each, and no names yet, the labels of those rows.
func (m *Matrix) nameAfterRows(t *frame.Table) {
	labels := cmp.Or(t.Index, t.Incidental)
	if labels != nil && m.Names == nil && len(labels.Text) == m.Order() && checkDistinct(labels.Text) == nil {
		m.Names, m.sites.Names = labels.Text, labels.Text
	}
}

// matrixNames returns the names of a labelled matrix. A first column of text holds the labels of the rows.
func matrixNames(t *frame.Table) ([]string, error) {
	var names, labels []string
	if t.Index != nil {
		labels = t.Index.Text
	}
	for j, c := range t.Columns {
		switch {
		case c.Text == nil:
			names = append(names, c.Name)
		case j == 0 && t.Rows == t.Numeric:
			labels = c.Text
		default:
			return nil, fmt.Errorf("column %s does not hold numbers. For a table of readings, add --observations", message.Quote(c.Name))
		}
	}
	if t.Rows != t.Numeric {
		return nil, fmt.Errorf("the table is not square: it has %s of %s. For a row per time and a column per site, add --observations",
			message.Count(t.Rows, "row"), message.Count(t.Numeric, "column"))
	}
	if names == nil {
		names = labels
	}
	if !slices.Equal(names, labels) && slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(labels))) {
		return nil, errors.New("the rows and the columns name the same sites in different orders; sort them alike")
	}
	return names, checkDistinct(names)
}

func checkDistinct(names []string) error {
	first := spelling.IndexNames(names)
	for i, name := range names {
		if first[name] != i {
			return fmt.Errorf("two sites are named %s; rename one", message.Quote(name))
		}
	}
	return nil
}

// forgetMadeUpNames removes the names that tell apart the columns of a file once some are dropped. The
// caller's indices stay as they were, and so need none.
func (m *Matrix) forgetMadeUpNames() {
	if m.sites != nil && m.sites.Unnamed && m.sites.Places != nil && strings.HasPrefix(m.sites.Name(0), "column") {
		m.Names, m.sites.Names = nil, nil
	}
}

// fitConstraints takes the columns of the dropped sites out of an array of constraints.
func (s Supplied) fitConstraints(path string, sites *rules.Sites) {
	n := sites.Len() + len(sites.Dropped)
	if t := s[path]; t != nil && !t.Labelled() && sites.Places != nil && t.Numeric == n+1 {
		t.KeepColumns(append(slices.Clone(sites.Places), n))
	}
}

// Point is ReadPoint for a path that may be that of a supplied table.
func (s Supplied) Point(path string, n int) ([]float64, error) {
	t := s[path]
	if t == nil {
		return ReadPoint(path, n)
	}
	var text strings.Builder
	for _, v := range t.Numbers().Data {
		text.WriteString(spelling.FormatNumber(v) + "\n")
	}
	source, err := format.NewSource(strings.NewReader(text.String()), nil)
	if err != nil {
		return nil, blame(path, err)
	}
	x, err := readPoint(source, n)
	return x, blame(path, err)
}
