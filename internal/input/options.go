package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/table"
)

// Options say how to read the files, and what problem to make of them. The zero value detects all that
// can be detected. The string types hold the words of the command line, and the readers check them.
type Options struct {
	Variable    string         // --variable: the array of a MATLAB or npz file
	Sheet       string         // --sheet: the sheet of a workbook, by name or by number from 1
	Skip        int            // --skip: lines to pass over at the top of a table
	Header      table.Choice   // --header: whether the first row holds names
	IndexColumn table.Choice   // --index-column: whether the first column holds labels
	Delimiter   string         // --delimiter: one character, or comma, semicolon, tab or space
	Decimal     string         // --decimal: point or comma, as a word or as the mark
	Encoding    string         // --encoding: such as windows-1250 or shift_jis
	Triangle    table.Triangle // --triangle: the only triangle to read

	table.ReadingOptions // --layout, --site-column and the rest, under the names of their flags
	SourceOptions        // --model, --features and the rest

	Observations  bool          // --observations: the file is a table of readings
	MissingCodes  []string      // --missing-code: further marks of a missing reading, or "none"
	Missing       MissingPolicy // --missing: what to do about missing readings
	MaxMissing    float64       // --max-missing: the share of its readings that a site may lack; 0 is DefaultMaxMissing
	Correlation   bool          // --correlation: scale each site to unit variance
	Shrinkage     float64       // --shrinkage: the weight, from 0 to 1, moved to the diagonal
	AutoShrinkage bool          // --shrinkage auto: estimate that weight from the readings

	GoalOptions // --criterion, and what that needs

	Repair bool // --repair: mend a matrix however indefinite it is

	Sites            string   // --sites: the path of a table of sites
	SitesSheet       string   // --sites-sheet
	Coordinates      []string // --coordinates: the headings of one to three coordinates
	Constraints      string   // --constraints: the path of Ax ≤ b
	ConstraintsSheet string   // --constraints-sheet
	Keep, Exclude    []string // --keep, --exclude: lists of sites
	Rules            []string // --require
	MinDistance      float64  // --min-distance

	Supplied Supplied // tables in place of files

	limit       format.Limit // replaces MaxOrder if positive
	isCompanion bool         // the flags of the layout do not reach this file, so no message may name them
}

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

// companion returns the options for a file of sites or constraints that goes with a matrix read
// under o: the encoding and the decimal mark carry over, and the layout does not.
func (o Options) companion(sheet string) Options {
	return Options{Sheet: sheet, Encoding: o.Encoding, Decimal: o.Decimal, Coordinates: o.Coordinates, Supplied: o.Supplied, limit: o.limit, isCompanion: true}
}

func (o Options) text() text.Options {
	return text.Options{Skip: o.Skip, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding}
}

func (o Options) table() table.Options {
	return table.Options{
		ReadingOptions: o.ReadingOptions,
		Header:         o.Header,
		IndexColumn:    o.IndexColumn,
		Triangle:       o.Triangle,
		MissingCodes:   o.MissingCodes,
		Coordinates:    o.Coordinates,
		Companion:      o.isCompanion,
		Limit:          o.limit,
	}
}

func (o Options) check() error {
	if err := errors.Join(o.text().Check(), o.Check(), o.checkSource(), o.checkGoal(),
		oneOf("--layout", string(o.Layout), "wide", "long", "by-site"),
		oneOf("--every", string(o.Every), "day", "week", "month"),
		oneOf("--date-order", string(o.DateOrder), "dmy", "mdy", "ymd"),
		oneOf("--header", string(o.Header), "yes", "no"),
		oneOf("--index-column", string(o.IndexColumn), "yes", "no"),
		oneOf("--triangle", string(o.Triangle), "lower", "upper"),
		oneOf("--missing", string(o.Missing), "fill", "drop-rows", "drop-sites", "pairwise", "error"),
	); err != nil {
		return err
	}
	if o.Features {
		o.IgnoreColumns = nil // which features take too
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
	case o.Stated() && !o.Observations:
		return errors.New("--layout, --every, --anomalies and the flags that name columns apply to a table of readings, and need --observations")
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
	return fmt.Errorf("%s takes one of %s, not %s", flag, strings.Join(allowed, ", "), message.Quote(value))
}
