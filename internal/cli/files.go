package cli

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/mesp-solver/mesp/internal/atomicfile"
	"github.com/mesp-solver/mesp/internal/input"
)

// files are the paths of a run. Outputs are checked before the work, and appear whole or not at all.
type files struct {
	inputs, outputs []string

	mu   sync.Mutex // a second Ctrl-C discards from another goroutine
	open map[string]*atomicfile.File
}

// claim refuses an output that is an input, or another output.
func (f *files) claim(path string) error {
	same := func(other string) bool { return other != "" && sameFile(path, other) }
	switch {
	case path == "-":
		return usagef("an output file needs a name; standard output carries the result")
	case isDevice(path):
	case slices.ContainsFunc(f.inputs, same):
		return usagef("%s is an input of this run, and would be overwritten", path)
	case slices.ContainsFunc(f.outputs, same):
		return usagef("%s is named for two outputs", path)
	}
	f.outputs = append(f.outputs, path)
	return nil
}

// check claims the paths that are not empty, and tries whether they can be written.
func (f *files) check(paths ...string) error {
	for _, path := range paths {
		if path == "" {
			continue
		}
		if err := f.claim(path); err != nil {
			return err
		}
		if _, err := f.stream(path); err != nil {
			return err
		}
		// A run that is killed then leaves no drafts. A pipe stays open, or its reader would see the end.
		if !isDevice(path) {
			f.take(path).Abort()
		}
	}
	return nil
}

func isDevice(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// sameFile also knows two names of a file that does not exist yet.
func sameFile(a, b string) bool {
	same := func(a, b string) bool {
		first, errA := os.Stat(a)
		second, errB := os.Stat(b)
		return errA == nil && errB == nil && os.SameFile(first, second)
	}
	if b == "-" {
		b = os.Stdin.Name()
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// stream starts an output, which finish puts in place. It returns nil for the empty path.
func (f *files) stream(path string) (io.Writer, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if path == "" {
		return nil, nil
	}
	if f.open[path] == nil {
		out, err := atomicfile.Create(path)
		if err != nil {
			return nil, &input.Error{Err: err}
		}
		if f.open == nil {
			f.open = map[string]*atomicfile.File{}
		}
		f.open[path] = out
	}
	return f.open[path], nil
}

func (f *files) take(path string) *atomicfile.File {
	f.mu.Lock()
	defer f.mu.Unlock()
	out := f.open[path]
	delete(f.open, path)
	return out
}

// commit puts an output in place, if there is one at path.
func (f *files) commit(path string) error {
	if out := f.take(path); out != nil {
		return out.Commit()
	}
	return nil
}

// write writes a whole output, unless the path is empty.
func (f *files) write(path string, content func(io.Writer) error) error {
	w, err := f.stream(path)
	if err != nil {
		return errors.New(err.Error()) // the path passed its check, so this is no fault of the input
	}
	if w == nil {
		return nil
	}
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := content(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return f.commit(path)
}

// finish commits the outputs that are still open.
func (f *files) finish() (err error) {
	for _, path := range f.outputs {
		err = errors.Join(err, f.commit(path))
	}
	return err
}

// discard removes the drafts of the outputs that are still open.
func (f *files) discard() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, out := range f.open {
		out.Abort()
	}
}
