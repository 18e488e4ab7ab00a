package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mesp-solver/mesp"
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
	return []string{lockPath(path), recordLockPath(path), draftPath(path)}
}

func draftPath(path string) string { return path + ".tmp" }

// resolve follows symbolic links, so that all names of a file share one lock and survive a rename.
func resolve(path string) string {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return target
		}
	}
	return path
}

// replace writes a file whole or not at all, and durably. The path must have one writer, so the draft
// can have a fixed name, and killed runs leave no pile of them.
func replace(path string, write func(io.Writer) error) error {
	f, err := os.Create(draftPath(path))
	if err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return fmt.Errorf("saving %s: %w", path, err)
	}
	syncFolder(path)
	return nil
}

// syncFolder makes the name of a file durable, on the systems that can.
func syncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
