package batch

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/mesp-solver/mesp/internal/atomicfile"
)

// proofFile is a proof that grows in place. Its first use cuts it back to the length that the
// checkpoint counts, so a run that is refused leaves it as it was.
type proofFile struct {
	path   string
	length int64

	mu     sync.Mutex // the search writes and syncs from different goroutines
	file   *os.File
	buffer *bufio.Writer
	err    error
}

func continueProof(path string, length int64) (*proofFile, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, refuse(path, errors.New("a proof that goes with a checkpoint must be a regular file"))
	}
	if err := copyProof(io.Discard, path, length); err != nil {
		return nil, err
	}
	return &proofFile{path: path, length: length}, nil
}

// copyProof copies the first length bytes of a proof, and checks that they are whole gzip members. That
// finds a file that is cut or damaged, and all but surely one that belongs to another search.
func copyProof(w io.Writer, path string, length int64) error {
	if length == 0 {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return refuse(path, fmt.Errorf("the proof that goes with the checkpoint cannot be read: %w", errors.Unwrap(err)))
	}
	defer func() { _ = f.Close() }()
	piece := &io.LimitedReader{R: f, N: length}
	zip, err := gzip.NewReader(piece)
	if err == nil {
		_, err = io.Copy(io.Discard, zip)
	}
	if err != nil || piece.N > 0 {
		return refuse(path, errors.New("this is not the proof that goes with the checkpoint, or it is damaged"))
	}
	if w != io.Discard {
		_, err = io.Copy(w, io.NewSectionReader(f, 0, length))
	}
	return err
}

// open needs the lock.
func (p *proofFile) open() error {
	if p.file != nil || p.err != nil {
		return p.err
	}
	if p.file, p.err = os.OpenFile(p.path, os.O_WRONLY|os.O_CREATE, 0o666); p.err == nil {
		p.err = p.file.Truncate(p.length)
	}
	if p.err == nil {
		_, p.err = p.file.Seek(p.length, io.SeekStart)
	}
	atomicfile.SyncFolder(p.path)
	p.buffer = bufio.NewWriterSize(p.file, 1<<16)
	return p.err
}

func (p *proofFile) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if err := p.open(); err != nil {
		return 0, err
	}
	return p.buffer.Write(b)
}

// sync puts all that has been written on the disk. The search writes on while it waits.
func (p *proofFile) sync() error {
	p.mu.Lock()
	err := p.open()
	if err == nil {
		err = p.buffer.Flush()
	}
	p.mu.Unlock()
	if err != nil {
		return err
	}
	return p.file.Sync()
}

func (p *proofFile) close() {
	if p.file != nil {
		_ = p.file.Close()
	}
}
