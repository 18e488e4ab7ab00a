package format

import "fmt"

// Limits on input. A size that a file declares is checked before anything is allocated for it.
const (
	MaxOrder         = 30_000     // sites; the matrix then takes 7.2 GB
	MaxBytes         = 32 << 30   // a file, before and after decompression
	MaxWorkbookBytes = 1 << 30    // an xlsx workbook, after decompression
	MaxLineBytes     = 256 << 20  // one line of text
	MaxSiteCells     = 10_000_000 // cells in a table of sites
)

// MaxInflation is the most that deflate can expand its input.
const MaxInflation = 1032

// Limit lowers MaxOrder, if it is positive.
type Limit int

// Order returns the largest order of a matrix.
func (l Limit) Order() int {
	if l > 0 {
		return int(l)
	}
	return MaxOrder
}

// CheckSize refuses a table of more entries than a matrix of the largest order.
func (l Limit) CheckSize(rows, cols int) error {
	most := l.Order() * l.Order()
	if rows > most || cols > most || (rows > 0 && cols > most/rows) {
		return fmt.Errorf("%w: %d×%d numbers, and the limit is %d×%d", ErrTooLarge, rows, cols, l.Order(), l.Order())
	}
	return nil
}

// CheckOrder refuses more sites than a stored matrix may have.
func (l Limit) CheckOrder(n int) error {
	if n > l.Order() {
		return fmt.Errorf("%w: %d sites, and the limit is %d", ErrTooLarge, n, l.Order())
	}
	return nil
}
