package dataio

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// WriteSelection writes a CSV row for each selected site: its number from 1, its name if the
// sites have names, its conditional variance unless variances is nil, and the columns of the
// sites file. variances goes with selected, entry by entry.
func WriteSelection(w io.Writer, s *Sites, selected []int, variances []float64) error {
	if variances != nil && len(variances) != len(selected) {
		return fmt.Errorf("dataio: %d variances for %d sites", len(variances), len(selected))
	}
	header := []string{"number"}
	if s.Names != nil {
		header = append(header, "name")
	}
	if variances != nil {
		header = append(header, "conditional_variance")
	}
	own := indexNames(header)
	for _, c := range s.Columns {
		if _, clash := own[c.Name]; clash {
			c.Name = "site_" + c.Name
		}
		header = append(header, asText(c.Name))
	}
	rows := [][]string{header}
	for k, i := range selected {
		if i < 0 || i >= s.n {
			return fmt.Errorf("dataio: index %d is not one of %d sites", i, s.n)
		}
		row := []string{strconv.Itoa(i + 1)}
		if s.Names != nil {
			row = append(row, asText(s.Names[i]))
		}
		if variances != nil {
			row = append(row, formatNumber(variances[k]))
		}
		for _, c := range s.Columns {
			if math.IsNaN(c.Numbers[i]) || alteredNumber.MatchString(c.Text[i]) {
				row = append(row, asText(c.Text[i]))
			} else {
				row = append(row, formatNumber(c.Numbers[i]))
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

// formatNumber writes the shortest text that reads back as v, without an exponent if that is short.
func formatNumber(v float64) string {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
