// Package table finds what the rows and columns of a table mean: a matrix, readings, sites or constraints.
//
// It never guesses silently. What it skips or assumes goes into the notes, and where a table can be read
// in two ways the error names the flag that decides.
package table

import (
	"errors"
	"slices"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Options state what the rows and columns of a table are. The zero value detects all that can be detected.
type Options struct {
	ReadingOptions
	Header       Choice   // whether the first row holds names
	IndexColumn  Choice   // whether the first column holds labels
	Triangle     Triangle // the only triangle to read
	MissingCodes []string // further marks of a missing reading, or "none"
	Coordinates  []string // the headings of the coordinates of sites
	Companion    bool     // the flags of the layout do not reach this file, so no message may name them
	Limit        format.Limit
}

// ReadingOptions say how a table of readings is laid out, and what to do with its times. Columns go by
// heading or by number from 1, and commas separate those of a list.
type ReadingOptions struct {
	Layout        Layout
	SiteColumn    string // a list, if several columns together name the site
	TimeColumn    string // likewise
	ValueColumn   string
	IgnoreColumns []string // lists of columns that are not readings
	UseColumns    []string // lists of columns that are, whatever they look like; or "all"
	Where         []string // conditions such as "pollutant=NO2" that a row must meet
	DateOrder     spelling.DateOrder
	Every         Period
	Anomalies     bool
}

// Layout is what the rows and columns of a table of readings are. The empty Layout is detected.
type Layout string

// The three layouts.
const (
	Wide   Layout = "wide"    // a row per time, a column per site
	Long   Layout = "long"    // a row per site and time
	BySite Layout = "by-site" // a row per site, a column per time
)

// Stated reports whether any option is.
func (o ReadingOptions) Stated() bool {
	return o.describesColumns() || o.Layout != "" || o.DateOrder != "" || o.Every != "" || o.Anomalies
}

func (o ReadingOptions) describesColumns() bool {
	return o.Layout == Long || o.SiteColumn+o.TimeColumn+o.ValueColumn != "" || len(o.IgnoreColumns)+len(o.UseColumns)+len(o.Where) > 0
}

func (o ReadingOptions) usesAll() bool { return slices.Contains(o.UseColumns, "all") }

// Check refuses columns that the stated layout does not have.
func (o ReadingOptions) Check() error {
	switch {
	case o.Layout == Wide && o.SiteColumn+o.ValueColumn != "":
		return errors.New("--site-column and --value-column do not go with --layout wide, where each column is a site")
	case o.Layout == BySite && o.TimeColumn+o.ValueColumn != "":
		return errors.New("--time-column and --value-column do not go with --layout by-site, where each column is a time")
	}
	return nil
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
