package dataio

import "fmt"

// Limits on input. A size that a file declares is checked before anything is allocated for it.
const (
	MaxOrder         = 30_000              // sites; the matrix then takes 7.2 GB
	MaxEntries       = MaxOrder * MaxOrder // numbers in one table
	MaxBytes         = 32 << 30            // a file, before and after decompression
	MaxWorkbookBytes = 1 << 30             // an xlsx workbook, after decompression
	MaxLineBytes     = 256 << 20           // one line of text
	MaxSiteCells     = 10_000_000          // cells in a table of sites
)

// maxInflation is the most that deflate can expand its input.
const maxInflation = 1032

// maxOrder is MaxOrder, unless the options lower it.
func (o Options) maxOrder() int {
	if o.orderLimit > 0 {
		return o.orderLimit
	}
	return MaxOrder
}

// checkSize refuses a table of more entries than a matrix of the largest order.
func (o Options) checkSize(rows, cols int) error {
	if most := o.maxOrder() * o.maxOrder(); rows > most || cols > most || (rows > 0 && cols > most/rows) {
		return fmt.Errorf("%w: %d×%d numbers, and the limit is %d×%d",
			ErrTooLarge, rows, cols, o.maxOrder(), o.maxOrder())
	}
	return nil
}

func (o Options) checkOrder(n int) error {
	if n > o.maxOrder() {
		return fmt.Errorf("%w: %d sites, and the limit is %d", ErrTooLarge, n, o.maxOrder())
	}
	return nil
}
