package input

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/table"
)

// Matrix is a covariance matrix, with how it was read.
type Matrix struct {
	C         *mat.SymDense     // finite, with both triangles of the storage filled; nil if it is never stored
	Source    covariance.Source // in place of C
	Names     []string          // distinct; nil if the file names no sites
	Path      string
	Format    string // for people, such as `MATLAB 5, variable "C"`
	Precision format.Precision
	Notes     []string // what was skipped, assumed, dropped or repaired; for the user to see

	Observations int      // the times behind an estimated covariance, or 0
	Dropped      []string // sites of the file that are not in C, for lack of readings
	Moments      *Moments // nil without readings

	columns []int        // in the file, of each site before any was dropped; nil unless each has one
	sites   *rules.Sites // if the file has more to say of them than their names
}

// Order returns the number of sites.
func (m *Matrix) Order() int {
	if m.C == nil {
		return m.Source.Order()
	}
	return m.C.SymmetricDim()
}

// Sites returns the sites as the matrix's own file describes them, for a run without a sites file.
func (m *Matrix) Sites() *rules.Sites {
	if m.sites != nil {
		return m.sites
	}
	s := rules.NewSites(m.Order(), m.Names)
	s.Dropped = m.Dropped
	return s
}

// ReadMatrix reads a symmetric matrix, or estimates one from a table of readings. The path "-"
// is standard input. Definiteness is not checked: see [Matrix.Mend]. Every error is an
// [Error].
func ReadMatrix(path string, o Options) (*Matrix, error) {
	if t := o.Supplied[path]; t != nil {
		return supplyMatrix(path, t, o)
	}
	m := &Matrix{Path: path}
	var err error
	m.Notes, err = read(path, o, func(d *format.Document, log *message.Notes) error { return m.fill(d, o, log) })
	if err != nil {
		return nil, err
	}
	return m, nil
}

// fill takes the matrix from a document, in the way that the options ask for.
func (m *Matrix) fill(d *format.Document, o Options, log *message.Notes) error {
	m.Format = d.Format
	if o.computed() {
		return m.readSource(d, o, log)
	}
	if o.Observations {
		return m.estimate(d, o, log)
	}
	return m.readSquare(d, o, log)
}

func (m *Matrix) readSquare(d *format.Document, o Options, log *message.Notes) (err error) {
	var a *format.Array
	if d.Sheet != nil {
		a, m.Names, err = table.ReadMatrix(d.Sheet, o.table(), log)
	} else if a, err = m.readVariable(d, o, log); err == nil {
		err = table.MakeSymmetric(a, o.table(), log)
	}
	if err != nil {
		return err
	}
	m.C, m.Precision = mat.NewSymDense(a.Rows, a.Data), a.Precision
	return nil
}

// readVariable returns the chosen array of a document that has no sheet.
func (m *Matrix) readVariable(d *format.Document, o Options, log *message.Notes) (*format.Array, error) {
	v, err := chooseVariable(d.Variables, o, log)
	if err != nil {
		return nil, err
	}
	if v.Pattern {
		return nil, errors.New("the matrix is a pattern, without values; only constraints may be, and this must be real or integer")
	}
	if v.Name != "" {
		m.Format += ", variable " + message.Quote(v.Name)
	}
	return v.Read(o.limit)
}
