package table

import (
	"math"
	"slices"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// shapeRecords is how many records at the end of the sample show what a row of readings looks like.
const shapeRecords = 30

// shape is what the rows of readings have in common, which tells them from the rows above.
type shape struct {
	*table
	cells   int   // in a row
	numbers []int // the columns of numbers
	dates   int   // the first column of dates, or −1
	counted bool  // whether the first column holds whole numbers that rise
}

func newShape(t *table) shape {
	s := shape{table: t, dates: -1}
	rows := t.Sample[max(len(t.Sample)/2, len(t.Sample)-shapeRecords):]
	for _, rec := range rows {
		s.cells = max(s.cells, len(rec.Cells))
	}
	for j := range s.cells {
		var numbers []float64
		words, dates := 0, 0
		for _, rec := range rows {
			switch v, _, kind := t.parse(rec.Cell(j)); {
			case kind == numberCell:
				numbers = append(numbers, v)
			case kind == textCell && s.dates < 0 && isMoment(rec.Cell(j)):
				dates++
			case kind == textCell:
				words++
			}
		}
		switch {
		case 2*dates > len(rows):
			s.dates = j
		case len(numbers) > words:
			s.numbers = append(s.numbers, j)
		}
		if j == 0 && len(numbers) > 2 {
			s.counted = slices.IsSorted(numbers) && distinctIntegers(numbers)
		}
	}
	return s
}

func isMoment(text string) bool {
	_, ok := spelling.ParseMoment(text)
	return ok
}

// tallyNumbers counts the kinds of cell that a record has in the columns of numbers.
func (s shape) tallyNumbers(rec format.Record) (n [3]int) {
	for _, j := range s.numbers {
		n[s.kind(rec.Cell(j))]++
	}
	return n
}

// firstRow returns the position in the sample of the first row of readings, or of a header that looks
// like one. It returns −1 if there is none.
func (s shape) firstRow() int {
	if start := s.firstDatedRow(); start >= 0 {
		return start
	}
	start := s.firstNumeric()
	// A row of a long table may be mostly words.
	fitting := slices.IndexFunc(s.Sample, func(rec format.Record) bool {
		n := s.tallyNumbers(rec)
		return n[numberCell] > 0 && n[textCell] == 0 && len(rec.Filled()) >= s.cells-1
	})
	if start < 0 || (fitting >= 0 && fitting < start && !s.numeric(s.Sample[fitting])) {
		start = fitting
	}
	// Facts about the sites may stand between their names and their readings.
	for i := max(start, 0); start >= 0 && i < min(start+shapeRecords, len(s.Sample)/2); i++ {
		label := s.Sample[i].Cells[0]
		if s.counted && s.kind(label) == numberCell {
			break
		}
		if (s.counted && s.isWord(label)) || (i == start && i > 0 && len(label) > 1 && !hasDigit(label) && isFactHeading(label)) {
			start = i + 1
		}
	}
	return start
}

func (s shape) isWord(cell string) bool {
	return s.kind(cell) == textCell && !numberLike.MatchString(cell) && !isMoment(cell)
}

// firstDatedRow is firstRow for a table with a column of dates.
func (s shape) firstDatedRow() int {
	if s.dates < 0 {
		return -1
	}
	start := slices.IndexFunc(s.Sample, func(rec format.Record) bool {
		n := s.tallyNumbers(rec)
		return isMoment(rec.Cell(s.dates)) && n[numberCell] > 0 && (s.Workbook || len(rec.Cells) >= s.cells-1 || n[textCell] == 0)
	})
	for start > 0 {
		above := s.Sample[start-1]
		date := above.Cell(s.dates)
		undated := spelling.IsGap(date) && slices.ContainsFunc(s.numbers, func(j int) bool {
			v, _, kind := s.parse(above.Cell(j))
			return kind == numberCell && v != math.Trunc(v)
		})
		dated := (isMoment(date) || dateLike.MatchString(date)) && (s.Workbook || len(above.Cells) >= s.cells-1)
		if !dated && !undated {
			break
		}
		start--
	}
	return start
}

// headerRows returns how many of the last titles are the rows of a header.
func (s shape) headerRows(titles []format.Record, width int) int {
	rows, indexRow := 0, 0
	for _, rec := range slices.Backward(titles) {
		if !s.Workbook && (len(rec.Cells) < width || len(rec.Cells) > s.cells) {
			break
		}
		entries := 0
		for j, cell := range rec.Cells {
			if cell != "" && j > 0 && (j != s.dates || rec.Cells[0] != "") {
				entries++
			}
		}
		switch {
		case rows+indexRow == 0 && entries == 0: // pandas gives the name of the index a row of its own
			indexRow = 1
		case entries == 0, rows == 0 && 2*entries < len(s.numbers), rows > 0 && entries == 1 && rec.Cells[0] != "":
			return rows + min(rows, indexRow)
		default:
			rows++
		}
	}
	return rows + min(rows, indexRow)
}
