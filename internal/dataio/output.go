package dataio

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Output is a file that appears whole or not at all. What is written goes to a temporary file
// beside it, which Commit renames. Writes are not buffered, and it is not safe for concurrent use.
type Output struct {
	path, target string // as given, and past any symbolic links
	file         *os.File
	direct       bool // a device or a pipe, which cannot be replaced
	err          error
	done         bool
}

// Create starts a file. Call it before the work, so that a path that cannot be written is
// reported early, as an [InputError]; then defer Abort, and end with Commit.
func Create(path string) (*Output, error) {
	out := &Output{path: path, target: path}
	if err := out.open(); err != nil {
		return nil, &InputError{Path: path, Err: fmt.Errorf("cannot be written: %w", withoutPath(err))}
	}
	return out, nil
}

func (o *Output) open() error {
	if o.path == "" {
		return errors.New("the name of the output file is empty")
	}
	old, err := os.Stat(o.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		old = nil
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a folder")
	default:
		// Renaming would replace even a file that its owner has made read-only.
		if o.file, err = os.OpenFile(o.path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
			return err
		}
		// A descriptor stays in place even if the shell has pointed it at a regular file.
		descriptor := o.path == "/dev/stdout" || o.path == "/dev/stderr" || strings.HasPrefix(o.path, "/dev/fd/")
		if o.direct = descriptor || !old.Mode().IsRegular(); o.direct {
			return nil
		}
		_ = o.file.Close()
		if o.target, err = filepath.EvalSymlinks(o.path); err != nil {
			return err
		}
	}
	folder := filepath.Dir(o.target)
	o.file, err = os.OpenFile(filepath.Join(folder, ".mesp-"+rand.Text()[:12]+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s", folder)
	}
	if err == nil && old != nil {
		_ = o.file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return err
}

// withoutPath hides the name of the temporary file.
func withoutPath(err error) error {
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	switch {
	case errors.As(err, &pathErr):
		return pathErr.Err
	case errors.As(err, &linkErr):
		return linkErr.Err
	}
	return err
}

// Path returns the path that Create was given.
func (o *Output) Path() string { return o.path }

// Write implements io.Writer. After a failure every Write fails, and so does Commit.
func (o *Output) Write(p []byte) (int, error) {
	if o.err != nil {
		return 0, o.err
	}
	n, err := o.file.Write(p)
	o.fail(err)
	return n, o.err
}

func (o *Output) fail(err error) {
	if err != nil && o.err == nil {
		o.err = fmt.Errorf("writing %s: %w", o.path, withoutPath(err))
	}
}

// Commit flushes the file to the disk and puts it in place. If that or any write has failed, it
// returns the error, and a file that was at the path stays as it was.
func (o *Output) Commit() error {
	if o.done {
		return o.err
	}
	if !o.direct {
		o.fail(o.file.Sync())
	}
	o.fail(o.file.Close())
	if o.err == nil && !o.direct {
		o.fail(os.Rename(o.file.Name(), o.target))
	}
	if o.err != nil {
		o.Abort()
	}
	o.done = true
	return o.err
}

// Abort discards what was written. After Commit it does nothing.
func (o *Output) Abort() {
	if o.done {
		return
	}
	o.done = true
	o.fail(os.ErrClosed)
	_ = o.file.Close()
	if !o.direct {
		_ = os.Remove(o.file.Name())
	}
}
