package dataio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// openWorkbook streams the rows of one sheet. Cells are read as stored, not as displayed, so
// that a number format costs no digits.
func openWorkbook(s *source, file io.Reader, o Options, log *notes) (d *document, err error) {
	defer contain(&err, "the workbook")
	book, err := excelize.OpenReader(file, excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxWorkbookBytes})
	if err != nil {
		return nil, damaged(err)
	}
	s.cleanups = append(s.cleanups, func() { _ = book.Close() })
	sheet, err := chooseSheet(book, o.Sheet, log)
	if err != nil {
		return nil, err
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	s.cleanups = append(s.cleanups, func() { _ = rows.Close() })
	number := 0
	t, err := newTable(func() (r record, err error) {
		defer contain(&err, "the workbook")
		for rows.Next() {
			if number++; number > excelize.TotalRows {
				return r, fmt.Errorf("%w: the sheet has more rows than a sheet can", ErrDamaged)
			}
			cells, err := rows.Columns(excelize.Options{RawCellValue: true})
			if err != nil {
				return r, damaged(err)
			}
			for j, cell := range cells {
				cells[j] = strings.TrimSpace(cell)
			}
			if number > o.Skip {
				return record{line: number, cells: cells}, nil
			}
		}
		if err := rows.Error(); err != nil {
			return r, damaged(err)
		}
		return r, io.EOF
	}, o)
	if err != nil {
		return nil, err
	}
	// Stored numbers always have a point. One typed as text may have a comma, if it is unambiguous.
	t.workbook, t.notation = true, newNotation(0, o.MissingCodes)
	return &document{format: "xlsx, sheet " + quote(sheet), table: t}, nil
}

// chooseSheet returns the sheet that is asked for, or else the only visible one with any cell.
func chooseSheet(book *excelize.File, wanted string, log *notes) (string, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, wanted) }); i >= 0 {
			return sheets[i], nil
		}
		if k, err := strconv.Atoi(wanted); err == nil && k >= 1 && k <= len(sheets) {
			return sheets[k-1], nil
		}
		return "", fmt.Errorf("--sheet: there is no sheet %s%s", quote(wanted), suggest(wanted, sheets))
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	used := slices.DeleteFunc(sheets, func(sheet string) bool {
		visible, _ := book.GetSheetVisible(sheet)
		return !visible || !hasCells(book, sheet)
	})
	switch len(used) {
	case 0:
		return "", errors.New("the workbook has no visible sheet with data; --sheet names a hidden one")
	case 1:
		log.add(fmt.Sprintf("read sheet %s; the others are empty or hidden", quote(used[0])))
		return used[0], nil
	}
	return "", fmt.Errorf("the workbook has several sheets (%s); choose one with --sheet or, "+
		"for sites and constraints, --sites-sheet and --constraints-sheet", quoteAll(used))
}

func hasCells(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return false
	}
	defer func() { _ = rows.Close() }()
	for number := 0; number < excelize.TotalRows && rows.Next(); number++ {
		if cells, _ := rows.Columns(); len(cells) > 0 {
			return true
		}
	}
	return false
}
