package input

import (
	"errors"
	"io/fs"
)

// Error is a fault in what the user gave: a file, a path, an option or a rule.
type Error struct {
	Path string // the file at fault, if there is one
	Err  error  // what was found, where, and what to do
}

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Err.Error()
	}
	return e.Path + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// blame makes err an Error of the file at path. It passes nil through.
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
	return &Error{Path: path, Err: err}
}
