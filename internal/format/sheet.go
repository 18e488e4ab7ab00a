package format

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// The layout of a table is decided from its start: this many records, or fewer if they are long.
const (
	SampleRecords = 200
	SampleBytes   = 4 << 20
)

// CellType is what a workbook says of a cell, beyond what its text shows. A workbook's dates and times
// come as text in ISO 8601, so that they are never taken for numbers.
type CellType uint8

// The types of cells.
const (
	Plain         CellType = iota
	Truth                  // TRUE or FALSE
	RowSummary             // a formula such as SUM over other cells of its row
	ColumnSummary          // the same over other cells of its column
)

// Record is a row of cells, trimmed of blanks.
type Record struct {
	Line   int
	Cells  []string
	Types  []CellType // as Cells, or shorter if the rest are Plain
	Quoted int        // how many cells were in quotation marks
}

// Cell returns cell j, which is empty past the end of the row.
func (r Record) Cell(j int) string {
	if j >= len(r.Cells) {
		return ""
	}
	return r.Cells[j]
}

// Type returns the type of cell j.
func (r Record) Type(j int) CellType {
	if j >= len(r.Types) {
		return Plain
	}
	return r.Types[j]
}

func (r *Record) cutMargin(margin int) {
	r.Cells = r.Cells[margin:]
	r.Types = r.Types[min(margin, len(r.Types)):]
}

// Filled returns the cells up to the last that is not empty.
func (r Record) Filled() []string {
	end := len(r.Cells)
	for end > 0 && r.Cells[end-1] == "" {
		end--
	}
	return r.Cells[:end]
}

// Sheet is a stream of records, from text or from a workbook, whose start can be examined first.
// It leaves out blank rows, and blank columns on the left.
type Sheet struct {
	Sample   []Record // the start; a reader removes from it what is not data
	Margin   int      // blank columns on the left
	Decimal  byte     // the decimal mark: '.', ',', or 0 if the file has shown neither
	Workbook bool     // its rows omit their trailing empty cells
	Headed   bool     // it is a data frame: the first record is the header, and all others are data

	more func() (Record, error)
}

// NewSheet reads the sample. more returns the next record, or io.EOF; it has passed over skipped lines.
func NewSheet(more func() (Record, error), skipped int) (*Sheet, error) {
	s := &Sheet{more: more}
	margin := -1
	for cells := 0; len(s.Sample) < SampleRecords && (cells < SampleBytes/8 || len(s.Sample) < 4); {
		r, err := s.fetch()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if first := slices.IndexFunc(r.Cells, func(c string) bool { return c != "" }); margin < 0 || first < margin {
			margin = first
		}
		s.Sample = append(s.Sample, r)
		cells += len(r.Cells)
	}
	if len(s.Sample) == 0 {
		if skipped > 0 {
			return nil, fmt.Errorf("there is no data after --skip %d", skipped)
		}
		return nil, errors.New("the file holds no data")
	}
	s.Margin = margin
	for i := range s.Sample {
		s.Sample[i].cutMargin(margin)
	}
	return s, nil
}

func (s *Sheet) fetch() (Record, error) {
	for {
		r, err := s.more()
		if err != nil {
			return r, err
		}
		if len(r.Filled()) == 0 {
			continue
		}
		if len(r.Cells) <= s.Margin || slices.ContainsFunc(r.Cells[:s.Margin], func(c string) bool { return c != "" }) {
			return r, fmt.Errorf("line %d starts further left than the table above it", r.Line)
		}
		r.cutMargin(s.Margin)
		return r, nil
	}
}

// Each calls visit on the rest of the sample, and then on the rest of the file.
func (s *Sheet) Each(visit func(Record) error) error {
	for _, r := range s.Sample {
		if err := visit(r); err != nil {
			return err
		}
	}
	for {
		r, err := s.fetch()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return err
		}
	}
}
