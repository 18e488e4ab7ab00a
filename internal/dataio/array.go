package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// array is a table of numbers in memory.
type array struct {
	rows, cols int
	data       []float64
	byColumn   bool // whether data holds column after column
	precision  Precision
	folded     bool // whether the square was made from a list
}

func (a *array) at(i, j int) float64 {
	if a.byColumn {
		return a.data[j*a.rows+i]
	}
	return a.data[i*a.cols+j]
}

// rowMajor returns the entries row after row, in the storage of a if they are already so.
func (a *array) rowMajor() []float64 {
	if !a.byColumn {
		return a.data
	}
	data := make([]float64, 0, len(a.data))
	for i := range a.rows {
		for j := range a.cols {
			data = append(data, a.at(i, j))
		}
	}
	return data
}

// triangularOrder returns n if k = n(n+1)/2.
func triangularOrder(k int) (n int, ok bool) {
	n = int(math.Sqrt(2 * float64(k)))
	return n, n*(n+1) == 2*k
}

// foldList makes a square of a list of n² numbers or, if a triangle is named, of n(n+1)/2.
func (a *array) foldList(triangle Triangle, log *notes) bool {
	list := a.data
	n, ok := triangularOrder(len(list))
	if ok && triangle != "" {
		a.data = slices.Repeat([]float64{math.NaN()}, n*n)
		for i := range n {
			row := a.data[i*n : i*n+i+1]
			if triangle == Upper {
				row = a.data[i*n+i : (i+1)*n]
			}
			list = list[copy(row, list):]
		}
	} else {
		if n = int(math.Sqrt(float64(len(list)))); n*n != len(list) {
			return false
		}
		log.add(fmt.Sprintf("read a list of %d numbers as a matrix of order %d", len(list), n))
	}
	a.rows, a.cols, a.byColumn, a.folded = n, n, false, true
	return true
}

func notSquare(rows, cols, cells int) error {
	advice := "For a row per time and a column per site, add --observations"
	if n, ok := triangularOrder(cells); ok && (cols == 1 || rows == 1 || rows*cols != cells) {
		advice += fmt.Sprintf("; for one triangle of a matrix of order %d, row by row, --triangle lower or upper", n)
	} else if rows-cols >= -1 && rows-cols <= 1 {
		advice += "; --header and --index-column say whether the first row and column hold names"
	}
	return fmt.Errorf("the table is not square: it has %s of %s. %s", count(rows, "row"), count(cols, "column"), advice)
}

// variable is an array in a file, described but not yet read.
type variable struct {
	name       string
	rows, cols int
	unusable   string // what it is, if not a real array of at most two dimensions
	load       func() (*array, error)
}

func (v variable) read(o Options) (*array, error) {
	name := "the array"
	if v.name != "" {
		name = "variable " + quote(v.name)
	}
	if v.unusable != "" {
		return nil, fmt.Errorf("%s is %s, not a real matrix", name, v.unusable)
	}
	if v.rows == 0 || v.cols == 0 {
		return nil, fmt.Errorf("%s is empty", name)
	}
	if err := o.checkSize(v.rows, v.cols); err != nil {
		return nil, err
	}
	return v.load()
}

func variableNames(vs []variable) []string {
	var names []string
	for _, v := range vs {
		names = append(names, v.name)
	}
	return names
}

// chooseVariable returns the variable that the options name, or else the only one of a fitting
// shape, or else the one named C.
func chooseVariable(vs []variable, o Options, log *notes) (variable, error) {
	names := variableNames(vs)
	switch {
	case len(vs) == 0:
		return variable{}, errors.New("the file holds no variables")
	case o.Variable != "" && names[0] == "" && len(vs) == 1:
		return variable{}, errors.New("--variable applies to MATLAB and npz files; this file holds one array, without a name")
	case o.Variable != "":
		if i := slices.Index(names, o.Variable); i >= 0 {
			return vs[i], nil
		}
		return variable{}, fmt.Errorf("--variable: there is no variable %s%s", quote(o.Variable), suggest(o.Variable, names))
	case len(vs) == 1:
		return vs[0], nil
	}
	fitting := slices.DeleteFunc(slices.Clone(vs), func(v variable) bool {
		return v.unusable != "" || v.rows < 2 || v.cols < 2 || (!o.Observations && v.rows != v.cols)
	})
	i := slices.Index(variableNames(fitting), "C")
	switch {
	case len(fitting) == 0:
		return variable{}, fmt.Errorf("none of the variables (%s) is a square real matrix; --variable names one, "+
			"and --observations reads it as a row per time and a column per site", quoteAll(names))
	case len(fitting) == 1:
		return fitting[0], nil
	case i < 0 || o.Observations:
		return variable{}, fmt.Errorf("the file holds several matrices (%s); choose one with --variable",
			quoteAll(variableNames(fitting)))
	}
	log.add(fmt.Sprintf(`of the matrices %s, read "C"; --variable chooses another`, quoteAll(variableNames(fitting))))
	return fitting[i], nil
}
