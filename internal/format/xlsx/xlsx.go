// Package xlsx reads the sheets of a workbook.
package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Options say what to read of a workbook.
type Options struct {
	Sheet   string // by name, or by number from 1
	Skip    int    // rows to pass over
	Decimal byte   // the stated decimal mark, or 0
}

// Open streams the rows of one sheet. Cells are read as stored, not as displayed, so
// that a number format costs no digits; the format says only which are dates.
func Open(s *format.Source, file *io.SectionReader, archive *zip.Reader, o Options, log *message.Notes) (d *format.Document, err error) {
	defer format.Contain(&err, "the workbook")
	book, err := excelize.OpenReader(file, excelize.Options{RawCellValue: true, UnzipSizeLimit: format.MaxWorkbookBytes})
	if err != nil {
		return nil, format.Damaged(err)
	}
	s.OnClose(func() { _ = book.Close() })
	sheet, err := chooseSheet(book, o.Sheet, log)
	if err != nil {
		return nil, err
	}
	marks, err := readMarks(book, archive, sheet, o.Skip)
	if err != nil {
		return nil, err
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, format.Damaged(err)
	}
	s.OnClose(func() { _ = rows.Close() })
	number := 0
	t, err := format.NewSheet(func() (r format.Record, err error) {
		defer format.Contain(&err, "the workbook")
		for rows.Next() {
			number++
			if number > excelize.TotalRows {
				return r, fmt.Errorf("%w: the sheet has more rows than a sheet can", format.ErrDamaged)
			}
			cells, err := rows.Columns(excelize.Options{RawCellValue: true})
			if err != nil {
				return r, format.Damaged(err)
			}
			for j, cell := range cells {
				cells[j] = strings.TrimSpace(cell)
			}
			r = format.Record{Line: number, Cells: cells}
			marks.apply(&r)
			if number > o.Skip {
				return r, nil
			}
		}
		if err := rows.Error(); err != nil {
			return r, format.Damaged(err)
		}
		return r, io.EOF
	}, o.Skip)
	if err != nil {
		return nil, err
	}
	// Stored numbers always have a point. One typed as text may have a comma, if it is unambiguous.
	if o.Decimal == '.' {
		t.Decimal = '.'
	}
	t.Workbook = true
	return &format.Document{Format: "xlsx, sheet " + message.Quote(sheet), Sheet: t}, nil
}

const sheetFlags = "--sheet (for sites, --sites-sheet; for constraints, --constraints-sheet)"

// chooseSheet returns the sheet that is asked for, or else the only visible one with a table of numbers.
func chooseSheet(book *excelize.File, wanted string, log *message.Notes) (string, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, wanted) }); i >= 0 {
			return sheets[i], nil
		}
		if k, err := strconv.Atoi(wanted); err == nil && k >= 1 && k <= len(sheets) {
			return sheets[k-1], nil
		}
		return "", fmt.Errorf("there is no sheet %s%s", message.Quote(wanted), message.Suggest(wanted, sheets))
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
		log.Add(fmt.Sprintf("read sheet %s; the others are hidden or hold no table of numbers", message.Quote(used[0])))
		return used[0], nil
	}
	return "", fmt.Errorf("the workbook has several sheets (%s); choose one with %s", message.QuoteAll(used), sheetFlags)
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
	for row := 0; row < format.SampleRecords && numbers < enough && rows.Next(); row++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true})
		for _, cell := range cells {
			if point, comma := spelling.IsNumberWith(cell); point || comma {
				numbers++
			}
		}
	}
	return numbers >= enough
}
