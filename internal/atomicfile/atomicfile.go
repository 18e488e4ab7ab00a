// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// File is a file that appears whole or not at all. What is written goes to a temporary file
// beside it, which Commit renames. Writes are not buffered, and it is not safe for concurrent use.
type File struct {
	path, target string // as given, and past any symbolic links
	file         *os.File
	direct       bool // a device or a pipe, which cannot be replaced
	err          error
	done         bool
}

// Create starts a file. Call it before the work, so that a path that cannot be written is
// reported early; then defer Abort, and end with Commit.
func Create(path string) (*File, error) {
	out := &File{path: path, target: path}
	if err := out.open(); err != nil {
		return nil, fmt.Errorf("%s: cannot be written: %w", path, withoutPath(err))
	}
	return out, nil
}

func (f *File) open() error {
	if f.path == "" {
		return errors.New("the name of the output file is empty")
	}
	old, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		old = nil
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a folder")
	default:
		// Renaming would replace even a file that its owner has made read-only.
		if f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
			return err
		}
		// A descriptor stays in place even if the shell has pointed it at a regular file.
		descriptor := f.path == "/dev/stdout" || f.path == "/dev/stderr" || strings.HasPrefix(f.path, "/dev/fd/")
		f.direct = descriptor || !old.Mode().IsRegular()
		if f.direct {
			return nil
		}
		_ = f.file.Close()
		if f.target, err = filepath.EvalSymlinks(f.path); err != nil {
			return err
		}
	}
	folder := filepath.Dir(f.target)
	f.file, err = os.OpenFile(filepath.Join(folder, ".mesp-"+rand.Text()[:12]+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s", folder)
	}
	if err == nil && old != nil {
		_ = f.file.Chmod(old.Mode().Perm()) // some file systems have no permissions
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
func (f *File) Path() string { return f.path }

// Write implements io.Writer. After a failure every Write fails, and so does Commit.
func (f *File) Write(p []byte) (int, error) {
	if f.err != nil {
		return 0, f.err
	}
	n, err := f.file.Write(p)
	f.fail(err)
	return n, f.err
}

func (f *File) fail(err error) {
	if err != nil && f.err == nil {
		f.err = fmt.Errorf("writing %s: %w", f.path, withoutPath(err))
	}
}

// Commit flushes the file to the disk and puts it in place. If that or any write has failed, it
// returns the error, and a file that was at the path stays as it was.
func (f *File) Commit() error {
	if f.done {
		return f.err
	}
	if !f.direct {
		f.fail(f.file.Sync())
	}
	f.fail(f.file.Close())
	if f.err == nil && !f.direct {
		f.fail(os.Rename(f.file.Name(), f.target))
		SyncFolder(f.target)
	}
	if f.err != nil {
		f.Abort()
	}
	f.done = true
	return f.err
}

// Abort discards what was written. After Commit it does nothing.
func (f *File) Abort() {
	if f.done {
		return
	}
	f.done = true
	f.fail(os.ErrClosed)
	_ = f.file.Close()
	if !f.direct {
		_ = os.Remove(f.file.Name())
	}
}

// DraftPath is the name under which Replace writes path.
func DraftPath(path string) string { return path + ".tmp" }

// Replace writes a file whole or not at all, and durably. The path must have one writer, so the draft
// can have a fixed name, and killed runs leave no pile of them.
func Replace(path string, write func(io.Writer) error) error {
	draft, err := os.Create(DraftPath(path))
	if err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	f := &File{path: path, target: path, file: draft}
	defer f.Abort()
	if err := write(draft); err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return f.Commit()
}

// SyncFolder makes the name of a file durable, on the systems that can.
func SyncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
