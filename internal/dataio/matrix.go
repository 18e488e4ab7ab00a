package dataio

import (
	"gonum.org/v1/gonum/mat"
)

// Matrix is a covariance matrix, with how it was read.
type Matrix struct {
	C         *mat.SymDense // finite, with both triangles of the storage filled
	Names     []string      // distinct; nil if the file names no sites
	Path      string
	Format    string // for people, such as `MATLAB 5, variable "C"`
	Precision Precision
	Notes     []string // what was skipped, assumed, dropped or repaired; for the user to see

	Observations int      // the times behind an estimated covariance, or 0
	Dropped      []string // sites of the file that are not in C, for lack of readings
}

// ReadMatrix reads a symmetric matrix, or estimates one from a table of readings. The path "-"
// is standard input. Definiteness is not checked: see [Matrix.Mend]. Every error is an
// [InputError].
func ReadMatrix(path string, o Options) (*Matrix, error) {
	m := &Matrix{Path: path}
	var err error
	m.Notes, err = read(path, o, func(d *document, log *notes) error { return m.fill(d, o, log) })
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Matrix) fill(d *document, o Options, log *notes) error {
	m.Format = d.format
	a, err := m.readArray(d, o, log)
	if err != nil {
		return err
	}
	if o.Observations {
		return m.estimate(a, o, log)
	}
	if a.rows != a.cols && (min(a.rows, a.cols) > 1 || !a.foldList(o.Triangle, log)) {
		return notSquare(a.rows, a.cols, len(a.data))
	}
	if err := o.checkOrder(a.rows); err != nil {
		return err
	}
	if err := a.symmetrize(o.Triangle, log); err != nil {
		return err
	}
	m.C, m.Precision = mat.NewSymDense(a.rows, a.data), a.precision
	return nil
}

// readArray returns the numbers of the document, and sets the names.
func (m *Matrix) readArray(d *document, o Options, log *notes) (a *array, err error) {
	if d.table == nil {
		v, err := chooseVariable(d.variables, o, log)
		if err != nil {
			return nil, err
		}
		if v.name != "" {
			m.Format += ", variable " + quote(v.name)
		}
		return v.read(o)
	}
	if o.Observations {
		a, m.Names, err = readReadings(d.table, o, log)
		return a, err
	}
	g, err := readGrid(d.table, o)
	if err != nil {
		return nil, err
	}
	a, m.Names, err = g.matrix(o, log)
	return a, err
}
