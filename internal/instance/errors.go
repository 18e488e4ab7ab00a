package instance

import "fmt"

// Error reports bad input.
type Error struct {
	Message    string
	Indefinite bool // the matrix is not positive semidefinite
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an *Error.
func Errorf(format string, args ...any) error { return &Error{Message: fmt.Sprintf(format, args...)} }
