package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mesp-solver/mesp/internal/format"
)

// The library's stream of rows has only the values of cells, and its other ways in hold a whole sheet in
// memory. So types, formats, formulas and merged ranges are gathered in a pass of their own.

// mark is what is special about a cell.
type mark struct {
	column int32 // from 0
	moment momentFormat
	kind   format.CellType
}

// span is a rectangle of cells, from 1 and inclusive.
type span struct{ left, top, right, bottom int }

// merge is a merged range, with the cell that it shows.
type merge struct {
	span
	text string
	kind format.CellType
}

// marks are those of a sheet.
type marks struct {
	byRow    map[int][]mark
	merges   map[int][]span // by their top rows
	open     []merge        // those that reach the current row
	width    int            // the last column with a value
	date1904 bool
}

// apply gives a record its types, spells its dates, and copies the value of a merged range to all its cells.
// It must see the rows in order.
func (m *marks) apply(r *format.Record) {
	for _, cell := range m.byRow[r.Line] {
		j := int(cell.column)
		if r.Cell(j) == "" {
			continue
		}
		text := r.Cells[j]
		switch {
		case cell.kind == format.Truth && (text == "1" || strings.EqualFold(text, "true")):
			text = "TRUE"
		case cell.kind == format.Truth:
			text = "FALSE"
		case cell.moment != notMoment:
			text = spellMoment(text, cell.moment, m.date1904)
		}
		setCell(r, j, text, cell.kind)
	}
	values := 0
	for _, cell := range r.Cells {
		if cell != "" {
			values++
		}
	}
	m.open = slices.DeleteFunc(m.open, func(merged merge) bool { return merged.bottom < r.Line })
	for _, s := range m.merges[r.Line] {
		title := values == 1 && s.right > s.left
		if text := r.Cell(s.left - 1); text != "" && !title {
			m.open = append(m.open, merge{span: s, text: text, kind: r.Type(s.left - 1)})
		}
	}
	if values == 0 {
		return
	}
	for _, merged := range m.open {
		for j := merged.left - 1; j < min(merged.right, m.width); j++ {
			setCell(r, j, merged.text, merged.kind)
		}
	}
}

func setCell(r *format.Record, j int, text string, kind format.CellType) {
	r.Cells = append(r.Cells, make([]string, max(0, j+1-len(r.Cells)))...)
	r.Cells[j] = text
	if kind != format.Plain {
		r.Types = append(r.Types, make([]format.CellType, max(0, j+1-len(r.Types)))...)
		r.Types[j] = kind
	}
}

// xmlCell is a cell as the file stores it.
type xmlCell struct {
	Place   string `xml:"r,attr"`
	Style   int    `xml:"s,attr"`
	Type    string `xml:"t,attr"`
	Value   string `xml:"v"`
	Formula *struct {
		Text  string `xml:",chardata"`
		Group string `xml:"si,attr"` // cells of a group share the text of the first
	} `xml:"f"`
}

// scanner gathers the marks of a sheet.
type scanner struct {
	marks
	book        *excelize.File
	skip        int
	row, column int // from 1
	moments     map[int]momentFormat
	groups      map[string]format.CellType

	firstFormula string // its cell
	computed     bool   // whether a formula has a value other than zero
}

func readMarks(book *excelize.File, archive *zip.Reader, sheet string, skip int) (*marks, error) {
	part, err := findSheet(archive, sheet)
	if err != nil {
		return nil, format.Damaged(err)
	}
	r, err := part.file.Open()
	if err != nil {
		return nil, format.Damaged(err)
	}
	defer func() { _ = r.Close() }()
	s := &scanner{book: book, skip: skip, moments: map[int]momentFormat{}, groups: map[string]format.CellType{}}
	s.marks = marks{byRow: map[int][]mark{}, merges: map[int][]span{}, date1904: part.date1904}
	for decoder := newDecoder(r); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, format.Damaged(err)
		}
		if start, ok := token.(xml.StartElement); ok {
			if err := s.visit(decoder, start); err != nil {
				return nil, err
			}
		}
	}
	// Some programs store zero for every formula, and ask the next one to compute them.
	if s.firstFormula != "" && !s.computed && part.stale {
		return nil, uncomputed(s.firstFormula)
	}
	return &s.marks, nil
}

func uncomputed(cell string) error {
	return fmt.Errorf("cell %s holds a formula that has never been computed; open the workbook in Excel or LibreOffice, "+
		"recalculate it and save it", cell)
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *scanner) visit(decoder *xml.Decoder, element xml.StartElement) error {
	switch element.Name.Local {
	case "row":
		s.row++
		s.column = 0
		if number, _ := strconv.Atoi(attribute(element, "r")); number > 0 {
			s.row = number
		}
	case "mergeCell":
		if merged, ok := parseSpan(attribute(element, "ref")); ok {
			s.merges[merged.top] = append(s.merges[merged.top], merged)
		}
	case "c":
		var cell xmlCell
		if err := decoder.DecodeElement(&cell, &element); err != nil {
			return format.Damaged(err)
		}
		return s.visitCell(cell)
	}
	return nil
}

func (s *scanner) visitCell(cell xmlCell) error {
	s.column++
	if column, _, err := excelize.CellNameToCoordinates(cell.Place); err == nil {
		s.column = column
	}
	if cell.Value != "" || cell.Type == "inlineStr" {
		s.width = max(s.width, s.column)
	}
	special := mark{column: int32(s.column - 1)}
	if cell.Formula != nil && s.row > s.skip {
		name, _ := excelize.CoordinatesToCellName(s.column, s.row)
		if cell.Value == "" && cell.Type != "str" && cell.Type != "inlineStr" {
			return uncomputed(name)
		}
		s.firstFormula = cmp.Or(s.firstFormula, name)
		s.computed = s.computed || (cell.Value != "0" && cell.Value != "")
		special.kind = s.groups[cell.Formula.Group]
		if cell.Formula.Text != "" {
			special.kind = formulaType(cell.Formula.Text, s.column, s.row)
		}
		if cell.Formula.Group != "" {
			s.groups[cell.Formula.Group] = special.kind
		}
	}
	switch cell.Type {
	case "b":
		special.kind = format.Truth
	case "", "n":
		special.moment = s.momentFormat(cell.Style)
	}
	if cell.Value != "" && (special.kind != format.Plain || special.moment != notMoment) {
		s.byRow[s.row] = append(s.byRow[s.row], special)
	}
	return nil
}

func (s *scanner) momentFormat(style int) momentFormat {
	moment, known := s.moments[style]
	if !known {
		if definition, err := s.book.GetStyle(style); err == nil {
			moment = classifyFormat(definition)
		}
		s.moments[style] = moment
	}
	return moment
}

// parseSpan reads a range such as B2:$G$2.
func parseSpan(text string) (s span, ok bool) {
	first, last, _ := strings.Cut(strings.ReplaceAll(text, "$", ""), ":")
	var firstErr, lastErr error
	s.left, s.top, firstErr = excelize.CellNameToCoordinates(first)
	s.right, s.bottom, lastErr = excelize.CellNameToCoordinates(last)
	return s, firstErr == nil && lastErr == nil
}

// summarySyntax matches a summary of a range of the same sheet.
var summarySyntax = regexp.MustCompile(`(?i)\b(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNT|SUBTOTAL|AGGREGATE|STDEV|VAR)[A-Z.]*` +
	`\((?:\d+,)*(\$?[A-Z]{1,3}\$?\d+:\$?[A-Z]{1,3}\$?\d+)`)

// formulaType tells whether the formula in a cell is a summary of the cell's own row or column.
func formulaType(formula string, column, row int) format.CellType {
	parts := summarySyntax.FindStringSubmatchIndex(formula)
	// In B2-AVERAGE(B2:G2), the summary is only a part.
	if parts == nil || cellSyntax.MatchString(formula[:parts[0]]) && !strings.HasPrefix(strings.ToUpper(formula), "IF") {
		return format.Plain
	}
	switch s, ok := parseSpan(formula[parts[2]:parts[3]]); {
	case ok && s.top == row && s.bottom == row && s.left < s.right:
		return format.RowSummary
	case ok && s.left == column && s.right == column && s.top < s.bottom:
		return format.ColumnSummary
	}
	return format.Plain
}

var cellSyntax = regexp.MustCompile(`\b[A-Z]{1,3}\$?\d+\b`)
