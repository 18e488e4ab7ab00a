package batch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// ErrInUse is the cause of a refusal when a live process holds the file.
var ErrInUse = errors.New("it is in use by another run")

const lockAdvice = "Use a folder on another file system, or have this one mounted with locks: " +
	"Lustre with flock, NFS with its lock service running"

// fileLock is two locks. That of flock excludes other holders in this process, and releases that take no
// other. That of fcntl reaches other nodes on GPFS, where flock does not. Each has a file of its own,
// because NFS and macOS make the one of the other, and a process would exclude itself.
type fileLock struct {
	whole  *flock.Flock
	record io.Closer
}

func lockPath(path string) string       { return path + ".lock" }
func recordLockPath(path string) string { return path + ".lock2" }

// takeRecordLock is a variable so that tests can stand in for a file system without locks.
var takeRecordLock = recordLock

// lock makes this process the one writer of path, until it unlocks or dies. The locks' files are never
// removed: two processes could then hold locks on two files of the same name.
func lock(path string) (*fileLock, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, refuse(path, errors.New("it is not a regular file"))
	}
	// NFS grants an exclusive lock only on a file that is open for writing.
	whole := flock.New(lockPath(path), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	switch locked, err := whole.TryLock(); {
	case err != nil:
		return nil, lockFailure(path, err)
	case !locked:
		return nil, refuse(path, ErrInUse)
	}
	record, err := takeRecordLock(recordLockPath(path))
	if err != nil {
		_ = whole.Unlock()
		return nil, lockFailure(path, err)
	}
	l := &fileLock{whole: whole, record: record}
	// A folder that takes no new file is found now, and not at the first save.
	if err := os.WriteFile(atomicfile.DraftPath(path), nil, 0o666); err != nil {
		l.unlock()
		return nil, refuse(atomicfile.DraftPath(path), err)
	}
	_ = os.Remove(atomicfile.DraftPath(path))
	return l, nil
}

// CheckLocks refuses a job that has been moved to a file system without locks.
func (j *Job) CheckLocks() error {
	l, err := lock(filepath.Join(j.Dir, manifestName))
	if err == nil {
		l.unlock()
	} else if errors.Is(err, ErrInUse) {
		return nil
	}
	return err
}

// lockFailure tells a lock's file that cannot be opened from a file system that cannot lock it.
func lockFailure(path string, err error) error {
	if errors.Is(err, ErrInUse) {
		return refuse(path, err)
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok && e.Op == "open" {
		return refuse(e.Path, err)
	}
	return refuse(filepath.Dir(path), fmt.Errorf("its file system grants no locks (%w), so two runs could overwrite each other's work. %s", err, lockAdvice))
}

// unlock lets go of fcntl's lock first: another holder in this process would lose it when the file is closed.
func (l *fileLock) unlock() {
	_ = l.record.Close()
	_ = l.whole.Unlock()
}
