// Package export writes selections and reduced instances for other programs.
package export

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// WriteSelection writes a CSV row for each selected site: its number from 1, its name if the
// sites have names, its conditional variance unless variances is nil, and the columns of the
// sites file. variances goes with selected, entry by entry.
func WriteSelection(w io.Writer, s *rules.Sites, selected []int, variances []float64) error {
	if variances != nil && len(variances) != len(selected) {
		return fmt.Errorf("export: %d variances for %d sites", len(variances), len(selected))
	}
	header := []string{"number"}
	if s.Names != nil {
		header = append(header, "name")
	}
	if variances != nil {
		header = append(header, "conditional_variance")
	}
	own := spelling.IndexNames(header)
	for _, c := range s.Columns {
		if _, clash := own[c.Name]; clash {
			c.Name = "site_" + c.Name
		}
		header = append(header, asText(c.Name))
	}
	rows := [][]string{header}
	for k, i := range selected {
		if i < 0 || i >= s.Len() {
			return fmt.Errorf("export: index %d is not one of %d sites", i, s.Len())
		}
		row := []string{strconv.Itoa(i + 1)}
		if s.Names != nil {
			row = append(row, asText(s.Names[i]))
		}
		if variances != nil {
			row = append(row, spelling.FormatNumber(variances[k]))
		}
		for _, c := range s.Columns {
			if math.IsNaN(c.Numbers[i]) || alteredNumber.MatchString(c.Text[i]) {
				row = append(row, asText(c.Text[i]))
			} else {
				row = append(row, spelling.FormatNumber(c.Numbers[i]))
			}
		}
		rows = append(rows, row)
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	content := text.String()
	if utf8.RuneCountInString(content) != len(content) {
		content = "\ufeff" + content // without the mark, Excel assumes a legacy code page
	}
	_, err := io.WriteString(w, content)
	return err
}

var (
	// alteredNumber matches digits that a spreadsheet would shorten or round.
	alteredNumber = regexp.MustCompile(`^(0\d+|\d{12,})$`)
	// alteredText matches what it would take for a formula, a date or a power of ten.
	alteredText = regexp.MustCompile(`^([-+=@\t\r]|\d+([-/:]\d+)+$|\d+[eE]\d+$)`)
)

// asText puts an apostrophe before a cell that a spreadsheet would run or alter.
func asText(cell string) string {
	if alteredNumber.MatchString(cell) || alteredText.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
