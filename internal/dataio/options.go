package dataio

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Options say how to read a file. The zero value detects all that can be detected. The string
// types hold the words of the command line, and the readers check them.
type Options struct {
	Variable    string   // --variable: the array of a MATLAB or npz file
	Sheet       string   // --sheet: the sheet of a workbook, by name or by number from 1
	Skip        int      // --skip: lines to pass over at the top of a table
	Header      Choice   // --header: whether the first row holds names
	IndexColumn Choice   // --index-column: whether the first column holds labels
	Delimiter   string   // --delimiter: one character, or comma, semicolon, tab or space
	Decimal     string   // --decimal: point or comma, as a word or as the mark
	Encoding    string   // --encoding: such as windows-1250 or shift_jis
	Triangle    Triangle // --triangle: the only triangle to read

	Observations  bool          // --observations: a row per time and a column per site
	MissingCodes  []string      // --missing-code: further marks of a missing reading, or "none"
	Missing       MissingPolicy // --missing: what to do about missing readings
	MaxMissing    float64       // --max-missing: the share of its readings that a site may lack; 0 is DefaultMaxMissing
	Correlation   bool          // --correlation: scale each site to unit variance
	Shrinkage     float64       // --shrinkage: the weight, from 0 to 1, moved to the diagonal
	AutoShrinkage bool          // --shrinkage auto: estimate that weight from the readings

	orderLimit int  // replaces MaxOrder if positive
	companion  bool // the flags of the layout do not reach this file, so no message may name them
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

// MissingPolicy says what to do about missing readings. The empty policy is Fill.
type MissingPolicy string

// All policies but Pairwise give a positive semidefinite covariance.
const (
	Fill      MissingPolicy = "fill"       // predict each gap from the most correlated sites
	DropRows  MissingPolicy = "drop-rows"  // use the times at which every site has a reading
	DropSites MissingPolicy = "drop-sites" // use the sites that have every reading
	Pairwise  MissingPolicy = "pairwise"   // use, for each pair of sites, the times that both have
	Refuse    MissingPolicy = "error"      // accept no gap
)

// DefaultMaxMissing is the share of its readings that a site may lack and still be kept. A site
// with more would be judged largely on predictions.
const DefaultMaxMissing = 0.25

// Companion returns the options for a file of sites or constraints that goes with a matrix read
// under o: the encoding and the decimal mark carry over, and the layout does not.
func (o Options) Companion() Options {
	return Options{Encoding: o.Encoding, Decimal: o.Decimal, orderLimit: o.orderLimit, companion: true}
}

func (o Options) check() error {
	_, delimiterErr := o.delimiter()
	_, decimalErr := o.decimal()
	_, encodingErr := o.encoding()
	if err := errors.Join(delimiterErr, decimalErr, encodingErr,
		oneOf("--header", string(o.Header), "yes", "no"),
		oneOf("--index-column", string(o.IndexColumn), "yes", "no"),
		oneOf("--triangle", string(o.Triangle), "lower", "upper"),
		oneOf("--missing", string(o.Missing), "fill", "drop-rows", "drop-sites", "pairwise", "error"),
	); err != nil {
		return err
	}
	estimates := len(o.MissingCodes) > 0 || o.Missing != "" || o.MaxMissing != 0 ||
		o.Correlation || o.Shrinkage != 0 || o.AutoShrinkage
	switch {
	case o.Skip < 0:
		return fmt.Errorf("--skip takes a number of lines, not %d", o.Skip)
	case !(o.Shrinkage >= 0 && o.Shrinkage <= 1):
		return fmt.Errorf("--shrinkage takes auto or a weight from 0 to 1, not %g", o.Shrinkage)
	case !(o.MaxMissing >= 0 && o.MaxMissing <= 1):
		return fmt.Errorf("--max-missing takes a share from 0 to 1, not %g", o.MaxMissing)
	case o.Observations && o.Triangle != "":
		return errors.New("--triangle describes a matrix, and cannot go with --observations")
	case estimates && !o.Observations:
		return errors.New("--missing, --missing-code, --max-missing, --correlation and --shrinkage " +
			"apply to a table of readings, and need --observations")
	}
	return nil
}

func oneOf(flag, value string, allowed ...string) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	return fmt.Errorf("%s takes one of %s, not %s", flag, strings.Join(allowed, ", "), quote(value))
}

// delimiter returns the byte between cells: ' ' for any run of blanks, and 0 if it is not stated.
func (o Options) delimiter() (byte, error) {
	switch o.Delimiter {
	case "":
		return 0, nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	case "tab", `\t`:
		return '\t', nil
	case "space":
		return ' ', nil
	}
	if len(o.Delimiter) != 1 || strings.ContainsAny(o.Delimiter, "\"\r\n.+-0123456789") {
		return 0, fmt.Errorf("--delimiter takes comma, semicolon, tab, space or one character "+
			"that is no part of a number, not %s", quote(o.Delimiter))
	}
	return o.Delimiter[0], nil
}

// decimal returns the decimal mark, or 0 if it is not stated.
func (o Options) decimal() (byte, error) {
	switch o.Decimal {
	case "":
		return 0, nil
	case ".", "point":
		return '.', nil
	case ",", "comma":
		return ',', nil
	}
	return 0, fmt.Errorf("--decimal takes point or comma, not %s", quote(o.Decimal))
}
