package table

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
)

// ReadMatrix returns the symmetric matrix in a sheet, with both triangles, and the names of its sites.
func ReadMatrix(sheet *format.Sheet, o Options, log *message.Notes) (*format.Array, []string, error) {
	t := newTable(sheet, o)
	if t.firstNumeric() < 0 && len(newShape(t).numbers) > 0 {
		return nil, nil, errors.New("found no row of numbers, as a matrix has; for a table of readings, add --observations")
	}
	g, err := readGrid(t, o)
	if err != nil {
		return nil, nil, err
	}
	a, names, err := g.matrix(o, log)
	if err != nil {
		return nil, nil, err
	}
	return a, names, MakeSymmetric(a, o, log)
}

// MakeSymmetric turns a square or a list into a finite symmetric matrix with both triangles, in place.
func MakeSymmetric(a *format.Array, o Options, log *message.Notes) error {
	if a.Rows != a.Cols {
		if min(a.Rows, a.Cols) > 1 || !foldable(len(a.Data), o.Triangle) {
			return notSquare(a.Rows, a.Cols, len(a.Data))
		}
		if err := fold(a, o.Triangle, log); err != nil {
			return err
		}
	}
	if err := o.Limit.CheckOrder(a.Rows); err != nil {
		return err
	}
	return symmetrize(a, o.Triangle, log)
}

// triangularOrder returns n if k = n(n+1)/2.
func triangularOrder(k int) (n int, ok bool) {
	n = int(math.Sqrt(2 * float64(k)))
	return n, n*(n+1) == 2*k
}

// foldable reports whether a list has n² numbers or, if a triangle is named, n(n+1)/2.
func foldable(length int, triangle Triangle) bool {
	_, triangular := triangularOrder(length)
	n := int(math.Sqrt(float64(length)))
	return (triangular && triangle != "") || n*n == length
}

// fold makes a square of a foldable list.
func fold(a *format.Array, triangle Triangle, log *message.Notes) error {
	list := a.Data
	n, triangular := triangularOrder(len(list))
	a.ByColumn, a.Folded = false, true
	if !triangular || triangle == "" {
		n = int(math.Sqrt(float64(len(list))))
		a.Rows, a.Cols = n, n
		log.Addf("read a list of %d numbers as a matrix of order %d", len(list), n)
		return nil
	}
	a.Rows, a.Cols = n, n
	if err := allocateGaps(a); err != nil {
		return err
	}
	for i := range n {
		row := a.Data[i*n : i*n+i+1]
		if triangle == Upper {
			row = a.Data[i*n+i : (i+1)*n]
		}
		list = list[copy(row, list):]
	}
	return nil
}

// allocateGaps gives the array storage that is all NaN.
func allocateGaps(a *format.Array) error {
	err := a.Allocate()
	for k := range a.Data {
		a.Data[k] = math.NaN()
	}
	return err
}

func notSquare(rows, cols, cells int) error {
	advice := "For a row per time and a column per site, add --observations"
	if n, ok := triangularOrder(cells); ok && (cols == 1 || rows == 1 || rows*cols != cells) {
		advice += fmt.Sprintf("; for one triangle of a matrix of order %d, row by row, --triangle lower or upper", n)
	} else if rows-cols >= -1 && rows-cols <= 1 {
		advice += "; --header and --index-column say whether the first row and column hold names"
	}
	return fmt.Errorf("the table is not square: it has %s of %s. %s", message.Count(rows, "row"), message.Count(cols, "column"), advice)
}
