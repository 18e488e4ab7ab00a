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
	decimal, _ := o.decimal()
	if decimal == ',' {
		decimal = 0
	}
	t.workbook, t.notation = true, newNotation(decimal, o.MissingCodes)
	return &document{format: "xlsx, sheet " + quote(sheet), table: t}, nil
}

const sheetFlags = "--sheet (for sites, --sites-sheet; for constraints, --constraints-sheet)"

// chooseSheet returns the sheet that is asked for, or else the only visible one with a table of numbers.
func chooseSheet(book *excelize.File, wanted string, log *notes) (string, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, wanted) }); i >= 0 {
			return sheets[i], nil
		}
		if k, err := strconv.Atoi(wanted); err == nil && k >= 1 && k <= len(sheets) {
			return sheets[k-1], nil
		}
		return "", fmt.Errorf("there is no sheet %s%s", quote(wanted), suggest(wanted, sheets))
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	used := slices.DeleteFunc(sheets, func(sheet string) bool {
		visible, _ := book.GetSheetVisible(sheet)
		return !visible || !hasNumbers(book, sheet)
	})
	switch len(used) {
	case 0:
		return "", errors.New("the workbook has no visible sheet with numbers; choose a sheet with " + sheetFlags)
	case 1:
		log.add(fmt.Sprintf("read sheet %s; the others are hidden or hold no table of numbers", quote(used[0])))
		return used[0], nil
	}
	return "", fmt.Errorf("the workbook has several sheets (%s); choose one with %s", quoteAll(used), sheetFlags)
}

// hasNumbers reports whether the top of a sheet has more numbers than a page of remarks does.
func hasNumbers(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return false
	}
	defer func() { _ = rows.Close() }()
	const enough = 3
	numbers := 0
	for row := 0; row < sampleRecords && numbers < enough && rows.Next(); row++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true})
		for _, cell := range cells {
			if point, comma := readings(cell); point || comma {
				numbers++
			}
		}
	}
	return numbers >= enough
}
