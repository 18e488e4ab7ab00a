// Package format holds what the readers of all file formats share: the open file, the limits on its
// size, and the two things that a reader hands on, arrays of numbers and sheets of cells. Each format
// has a package below this one. None knows what the rows and columns mean.
package format

import (
	"errors"
	"fmt"
	"io"
)

// Document is an input whose format is known. It holds either arrays or a table of cells.
type Document struct {
	Format    string // for people
	Variables []Variable
	Sheet     *Sheet
}

// Causes of a refusal, for errors.Is.
var (
	ErrTooLarge = errors.New("the input is too large")
	ErrDamaged  = errors.New("the file is damaged")
)

// Damaged explains the failure of a decoder or a decompressor.
func Damaged(err error) error {
	switch {
	case errors.Is(err, ErrTooLarge), errors.Is(err, ErrDamaged):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: it ends too early", ErrDamaged)
	}
	return fmt.Errorf("%w: %w", ErrDamaged, err)
}

// contain, when deferred, turns a panic of a third-party decoder into an error.
func Contain(err *error, what string) {
	if recover() != nil {
		*err = fmt.Errorf("%w: %s cannot be decoded", ErrDamaged, what)
	}
}
