package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// refusal is an *mesp.InputError that keeps its cause.
type refusal struct {
	input *mesp.InputError
	cause error
}

func (r refusal) Error() string   { return r.input.Message }
func (r refusal) Unwrap() []error { return []error{r.input, r.cause} }

func refuse(path string, cause error) error {
	if e, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = e.Err
	}
	return refusal{&mesp.InputError{Message: path + ": " + cause.Error()}, cause}
}

// stamp starts each stored format.
type stamp struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// decode reads JSON that bears the given stamp, or that of an earlier version.
func decode[T any](text []byte, want stamp, into *T) error {
	var got stamp
	switch err := json.Unmarshal(text, &got); {
	case err != nil || got.Format != want.Format:
		return fmt.Errorf("it is not a %s file, or it is damaged", want.Format)
	case got.Version < 1 || got.Version > want.Version:
		return fmt.Errorf("it has format version %d; this release reads up to version %d", got.Version, want.Version)
	}
	if err := json.Unmarshal(text, into); err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	return nil
}

// Companions lists the files that a checkpoint at path keeps beside it.
func Companions(path string) []string {
	return []string{lockPath(path), recordLockPath(path), atomicfile.DraftPath(path)}
}

// resolve follows symbolic links, so that all names of a file share one lock and survive a rename.
func resolve(path string) string {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
	}
	return path
}
