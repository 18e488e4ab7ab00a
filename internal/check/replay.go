package check

import (
	"bytes"
	"io"
	"os"
)

// mostInMemory is how much of a proof that cannot be read twice is kept in memory.
const mostInMemory = 64 << 20

// StorageError reports that a proof could not be kept for a second reading. It says nothing of the proof.
type StorageError struct{ Cause error }

func (e *StorageError) Error() string {
	return "the proof must be read twice, and no copy could be kept (give it as a file, or set TMPDIR): " + e.Cause.Error()
}

func (e *StorageError) Unwrap() error { return e.Cause }

// replay lets a proof be read again, since only its end says which steps need more digits. What cannot
// seek is copied as it is read: to memory, and past mostInMemory to a temporary file.
type replay struct {
	source io.Reader
	seeker io.Seeker
	start  int64
	room   int // for the head
	head   []byte
	tail   *os.File
	err    error // of the copy; it matters only if that is needed
}

func newReplay(source io.Reader) *replay {
	r := &replay{source: source, room: mostInMemory}
	if seeker, ok := source.(io.Seeker); ok {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			r.seeker, r.start = seeker, start
		}
	}
	return r
}

func (r *replay) Read(b []byte) (int, error) {
	n, err := r.source.Read(b)
	if r.seeker == nil && r.err == nil {
		r.err = r.keep(b[:n])
	}
	return n, err
}

func (r *replay) keep(b []byte) (err error) {
	if len(r.head) < r.room {
		r.head = append(r.head, b...)
		return nil
	}
	if r.tail == nil {
		if r.tail, err = os.CreateTemp("", "mesp-proof-*"); err != nil {
			return err
		}
		_ = os.Remove(r.tail.Name()) // where the system allows it, so that a kill leaves nothing
	}
	_, err = r.tail.Write(b)
	return err
}

// again returns the proof from its start.
func (r *replay) again() (io.Reader, error) {
	var whole io.Reader = bytes.NewReader(r.head)
	switch {
	case r.err != nil:
	case r.seeker != nil:
		whole = r.source
		_, r.err = r.seeker.Seek(r.start, io.SeekStart)
	case r.tail != nil:
		whole = io.MultiReader(whole, r.tail)
		_, r.err = r.tail.Seek(0, io.SeekStart)
	}
	if r.err != nil {
		return nil, &StorageError{Cause: r.err}
	}
	return whole, nil
}

func (r *replay) close() {
	if r.tail != nil {
		_ = r.tail.Close()
		_ = os.Remove(r.tail.Name())
	}
}
