package mesp

import (
	"errors"

	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/native"
	"github.com/mesp-solver/mesp/nlp"
)

// InputError reports a problem, an option or a checkpoint that cannot be used.
type InputError struct {
	Message string
	// Indefinite says that the matrix is not positive semidefinite, beyond rounding.
	Indefinite bool
}

func (e *InputError) Error() string { return e.Message }

func inputErrorf(format string, args ...any) error { return public(instance.Errorf(format, args...)) }

// public gives the errors that are the input's fault their exported type.
func public(err error) error {
	if e, ok := errors.AsType[*instance.Error](err); ok {
		return &InputError{Message: e.Message, Indefinite: e.Indefinite}
	}
	_, badOption := errors.AsType[*native.OptionError](err)
	_, tooLarge := errors.AsType[*memory.Error](err)
	if badOption || tooLarge || errors.Is(err, native.ErrUnavailable) || errors.Is(err, nlp.ErrUnsupported) {
		return &InputError{Message: err.Error()}
	}
	return err
}

var errOnlySingular = &InputError{Message: "every subset that satisfies the constraints is singular"}
