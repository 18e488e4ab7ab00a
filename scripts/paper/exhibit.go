package main

import (
	"encoding/csv"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/atomicfile"
	"github.com/mesp-solver/mesp/internal/report"
)

// exhibit is one of the paper's tables or figures.
type exhibit struct {
	label, title string
	sheets       []sheet
}

// sheet is a part of an exhibit: one CSV file, and perhaps a plot of it.
type sheet struct {
	name, about string
	header      []string
	rows        [][]string
	plot        *report.LinePlot
	shown       bool // the index prints the table
}

var pictureFormats = []report.Format{report.PNG, report.PDF}

// file returns a name such as "figure-1-gap.csv".
func (x exhibit) file(s sheet, extension string) string {
	return strings.ReplaceAll(strings.ToLower(x.label), " ", "-") + "-" + s.name + "." + extension
}

// drawn reports whether the sheet has a plot with a point in it.
func (s sheet) drawn() bool {
	return s.plot != nil && slices.ContainsFunc(s.plot.Series, func(series report.Series) bool {
		return slices.ContainsFunc(series.Points, func(p report.Point) bool { return finite(p.Y) })
	})
}

func (x exhibit) write(folder string) error {
	for _, s := range x.sheets {
		err := writeFile(filepath.Join(folder, x.file(s, "csv")), func(w io.Writer) error {
			return csv.NewWriter(w).WriteAll(append([][]string{s.header}, s.rows...))
		})
		if err != nil {
			return err
		}
		if !s.drawn() {
			continue
		}
		for _, format := range pictureFormats {
			err := writeFile(filepath.Join(folder, x.file(s, string(format))), func(w io.Writer) error {
				return s.plot.Figure().Write(w, format)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func writeFile(path string, fill func(io.Writer) error) error {
	out, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	defer out.Abort()
	if err := fill(out); err != nil {
		return err
	}
	return out.Commit()
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// number is the cell of a value, and rounded that of a time or another rough quantity.
// Both are empty where there is no finite number.
func number(x float64) string  { return cell(x, 12) }
func rounded(x float64) string { return cell(x, 4) }

func cell(x float64, digits int) string {
	if !finite(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}
