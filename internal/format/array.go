package format

import (
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
)

// Array is a table of numbers in memory.
type Array struct {
	Rows, Cols int
	Data       []float64
	ByColumn   bool // whether Data holds column after column
	Precision  Precision
	Folded     bool // whether the square was made from a list
}

// At returns the entry in row i and column j.
func (a *Array) At(i, j int) float64 {
	if a.ByColumn {
		return a.Data[j*a.Rows+i]
	}
	return a.Data[i*a.Cols+j]
}

// Allocate gives the array storage, filled with zeros, if there is memory for it.
func (a *Array) Allocate() error {
	if err := memory.CheckFloats(fmt.Sprintf("a table of %d×%d numbers", a.Rows, a.Cols), a.Rows, a.Cols); err != nil {
		return err
	}
	a.Data = memory.Floats(a.Rows * a.Cols)
	return nil
}

// Transpose exchanges the meaning of rows and columns. It moves no entry.
func (a *Array) Transpose() { a.Rows, a.Cols, a.ByColumn = a.Cols, a.Rows, !a.ByColumn }

// StoreByRow puts the entries row after row.
func (a *Array) StoreByRow() error {
	if !a.ByColumn {
		return nil
	}
	byRow := Array{Rows: a.Rows, Cols: a.Cols}
	if err := byRow.Allocate(); err != nil {
		return err
	}
	for i := range a.Rows {
		for j := range a.Cols {
			byRow.Data[i*a.Cols+j] = a.At(i, j)
		}
	}
	a.Data, a.ByColumn = byRow.Data, false
	return nil
}

// CheckFinite names the first entry that is not finite.
func (a *Array) CheckFinite() error {
	for k, v := range a.Data {
		if v-v != 0 {
			i, j := k/a.Cols, k%a.Cols
			if a.ByColumn {
				i, j = k%a.Rows, k/a.Rows
			}
			if math.IsNaN(v) {
				return fmt.Errorf("entry (%d, %d) is missing or NaN", i+1, j+1)
			}
			return fmt.Errorf("entry (%d, %d) is infinite", i+1, j+1)
		}
	}
	return nil
}

// Variable is an array in a file, described but not yet read.
type Variable struct {
	Name       string
	Rows, Cols int
	Unusable   string // what it is, if not a real array of at most two dimensions
	Pattern    bool   // it says only where entries are, and these are read as ones
	Load       func() (*Array, error)
}

// Read loads the array, if it is usable and within the limit.
func (v Variable) Read(limit Limit) (*Array, error) {
	name := "the array"
	if v.Name != "" {
		name = "variable " + message.Quote(v.Name)
	}
	if v.Unusable != "" {
		return nil, fmt.Errorf("%s is %s, not a real matrix", name, v.Unusable)
	}
	if v.Rows == 0 || v.Cols == 0 {
		return nil, fmt.Errorf("%s is empty", name)
	}
	if err := limit.CheckSize(v.Rows, v.Cols); err != nil {
		return nil, err
	}
	return v.Load()
}

// VariableNames returns the name of each variable.
func VariableNames(vs []Variable) []string {
	var names []string
	for _, v := range vs {
		names = append(names, v.Name)
	}
	return names
}
