package dataio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
)

// InputError is a fault in what the user gave: a file, a path, an option or a rule.
type InputError struct {
	Path string // the file at fault, if there is one
	Err  error  // what was found, where, and what to do
}

func (e *InputError) Error() string {
	if e.Path == "" {
		return e.Err.Error()
	}
	return e.Path + ": " + e.Err.Error()
}

func (e *InputError) Unwrap() error { return e.Err }

// Causes of an InputError, for errors.Is.
var (
	ErrTooLarge     = errors.New("the input is too large")
	ErrDamaged      = errors.New("the file is damaged")
	ErrNotSymmetric = errors.New("the matrix is not symmetric")
	ErrIndefinite   = errors.New("the matrix is not positive semidefinite")
)

// blame makes err an InputError of the file at path. It passes nil through.
func blame(path string, err error) error {
	if err == nil {
		return nil
	}
	if path == "-" {
		path = "standard input"
	}
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) && pathErr.Path == path {
		err = pathErr.Err
	}
	return &InputError{Path: path, Err: err}
}

// damaged explains the failure of a decoder or a decompressor.
func damaged(err error) error {
	switch {
	case errors.Is(err, ErrTooLarge), errors.Is(err, ErrDamaged):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: it ends too early", ErrDamaged)
	}
	return fmt.Errorf("%w: %w", ErrDamaged, err)
}

// contain, when deferred, turns a panic of a third-party decoder into an error.
func contain(err *error, what string) {
	if recover() != nil {
		*err = fmt.Errorf("%w: %s cannot be decoded", ErrDamaged, what)
	}
}

// notes is what a reader has to tell about a file.
type notes []string

func (n *notes) add(note string) { *n = append(*n, note) }

// quote shows a piece of a file in a message: shortened, with control characters escaped.
func quote(s string) string {
	const longest = 48
	if len(s) > longest {
		s = strings.ToValidUTF8(s[:longest], "") + "…"
	}
	return strconv.Quote(s)
}

// quoteAll lists the first few of names.
func quoteAll(names []string) string {
	const most = 12
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

// count writes "1 row" or "2 rows".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
