// Package frame reads the arrays and data frames that a calling program hands over: a description in JSON,
// and the numbers as little-endian float64. docs/protocol.md has the format.
package frame

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Table is an array, or a data frame.
type Table struct {
	Rows    int      `json:"rows"`
	Numeric int      `json:"numeric"` // how many columns come in binary
	ByRow   bool     `json:"by_row"`  // whether those come row after row
	Single  bool     `json:"single"`  // whether they were float32
	Columns []Column `json:"columns"` // nil if the columns have no names, and are all numeric
	Index   *Column  `json:"index"`   // the labels of the rows, if they have any
	Plain   bool     `json:"plain"`   // whether every column is of one kind, as in a matrix
	// Incidental are labels of the rows that are no part of the table, such as the numbers that filtering leaves.
	Incidental *Column `json:"incidental"`

	numbers format.Array
}

// Column is a named column. Unless it has text, it is the next of the numeric ones.
type Column struct {
	Name  string   `json:"name"`
	Text  []string `json:"text"`  // empty where a value is missing; dates are in ISO 8601
	Truth bool     `json:"truth"` // whether the numbers stand for true and false
}

// Load checks the description, and reads the numbers.
func (t *Table) Load(r io.Reader) (err error) {
	if err := t.check(); err != nil {
		return err
	}
	if err := memory.CheckFloats(fmt.Sprintf("a table of %d×%d numbers", t.Rows, t.Numeric), t.Rows, t.Numeric); err != nil {
		return err
	}
	t.numbers = format.Array{Rows: t.Rows, Cols: t.Numeric, ByColumn: !t.ByRow, Precision: format.Precision{Single: t.Single}}
	float := format.Scalar{Kind: 'f', Size: 8, Order: binary.LittleEndian}
	t.numbers.Data, err = float.Read(r, t.Rows*t.Numeric)
	return err
}

func (t *Table) check() error {
	numeric := 0
	for _, c := range t.Columns {
		if c.Text == nil {
			numeric++
		}
	}
	uneven := func(c Column) bool { return c.Text != nil && len(c.Text) != t.Rows }
	switch {
	case t.Rows < 1 || t.Numeric < 0 || t.Width() == 0:
		return errors.New("the table is empty")
	case slices.ContainsFunc(t.Columns, uneven), t.Index != nil && len(t.Index.Text) != t.Rows:
		return fmt.Errorf("the columns and labels do not all have %d rows", t.Rows)
	case t.Columns != nil && numeric != t.Numeric:
		return fmt.Errorf("%d columns have no text, but %d are said to be numeric", numeric, t.Numeric)
	}
	return format.Limit(0).CheckSize(t.Rows, t.Numeric)
}

// Width is the number of columns, without the index.
func (t *Table) Width() int { return max(t.Numeric, len(t.Columns)) }

// Labelled reports whether the rows or the columns have names.
func (t *Table) Labelled() bool { return t.Columns != nil || t.Index != nil }

// Numbers returns the numeric columns. The caller may change them.
func (t *Table) Numbers() *format.Array { return &t.numbers }

// KeepColumns leaves only the listed columns of a table without names.
func (t *Table) KeepColumns(columns []int) {
	kept := make([]float64, 0, t.Rows*len(columns))
	for i := range t.Rows {
		for _, j := range columns {
			kept = append(kept, t.numbers.At(i, j))
		}
	}
	t.Numeric = len(columns)
	t.numbers.Cols, t.numbers.Data, t.numbers.ByColumn = t.Numeric, kept, false
}

// Array returns the numeric columns as a document.
func (t *Table) Array() *format.Document {
	load := func() (*format.Array, error) { return t.Numbers(), nil }
	return &format.Document{Format: "an array", Variables: []format.Variable{{Rows: t.Rows, Cols: t.Numeric, Load: load}}}
}

// Sheet returns the table as cells, with its index first, under a header if the columns have names. Each
// number is spelled so that it is read back to the bit.
func (t *Table) Sheet() (*format.Document, error) {
	columns := slices.Clone(t.Columns)
	next := -1 // the header
	if columns == nil {
		columns, next = make([]Column, t.Numeric), 0
	}
	if t.Index != nil {
		columns = slices.Insert(columns, 0, *t.Index)
	}
	sheet, err := format.NewSheet(func() (format.Record, error) {
		if next == t.Rows {
			return format.Record{}, io.EOF
		}
		next++
		return t.record(columns, next-1), nil
	}, 0)
	if err != nil {
		return nil, err
	}
	sheet.Decimal, sheet.Headed = '.', t.Columns != nil
	return &format.Document{Format: "a data frame", Sheet: sheet}, nil
}

// record returns row i, or the header for −1. Its line is the number of the row, from 1.
func (t *Table) record(columns []Column, i int) format.Record {
	r := format.Record{Line: i + 1, Cells: make([]string, len(columns))}
	numeric := 0
	for j, c := range columns {
		switch {
		case i < 0:
			r.Cells[j] = c.Name
		case c.Text != nil:
			r.Cells[j] = c.Text[i]
		default:
			v := t.numbers.At(i, numeric)
			numeric++
			if math.IsNaN(v) {
				continue
			}
			r.Cells[j] = spelling.FormatNumber(v)
			if c.Truth {
				r.Types = append(r.Types, make([]format.CellType, j-len(r.Types))...)
				r.Types = append(r.Types, format.Truth)
				r.Cells[j] = truthText(v != 0)
			}
		}
	}
	if len(r.Filled()) == 0 { // a sheet would pass over the row, and shift those below
		r.Cells[0] = "NaN"
	}
	return r
}

func truthText(truth bool) string {
	if truth {
		return "TRUE"
	}
	return "FALSE"
}
