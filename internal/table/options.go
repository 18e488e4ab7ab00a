// Package table finds what the rows and columns of a table mean: a matrix, readings, sites or constraints.
//
// It never guesses silently. What it skips or assumes goes into the notes, and where a table can be read
// in two ways the error names the flag that decides.
package table

import (
	"github.com/mesp-solver/mesp/internal/format"
)

// Options state what the rows and columns of a table are. The zero value detects all that can be detected.
type Options struct {
	Header       Choice   // whether the first row holds names
	IndexColumn  Choice   // whether the first column holds labels
	Triangle     Triangle // the only triangle to read
	MissingCodes []string // further marks of a missing reading, or "none"
	Coordinates  []string // the headings of the coordinates of sites
	Companion    bool     // the flags of the layout do not reach this file, so no message may name them
	Limit        format.Limit
}

// Choice answers a question about a file. The empty Choice leaves it to the reader.
type Choice string

// The two answers.
const (
	Yes Choice = "yes"
	No  Choice = "no"
)

// Triangle names one half of a symmetric matrix, diagonal included.
type Triangle string

// The two triangles. A flat list holds its triangle row by row.
const (
	Lower Triangle = "lower"
	Upper Triangle = "upper"
)
