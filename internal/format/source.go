package format

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// BufferBytes is the size of the buffers through which files are read.
const BufferBytes = 64 << 10

// Source is an open input, past any gzip layer.
type Source struct {
	*bufio.Reader
	whole    *io.SectionReader // the same bytes, if they can be read in any order
	Gzipped  bool
	cleanups []func()
}

// Open opens path, or standard input for "-".
func Open(path string) (*Source, error) {
	if path == "-" {
		return NewSource(os.Stdin, nil)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s, err := fileSource(f)
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	s.OnClose(func() { _ = f.Close() })
	return s, nil
}

func fileSource(f *os.File) (*Source, error) {
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case !info.Mode().IsRegular():
		return NewSource(f, nil)
	case info.Size() > MaxBytes:
		return nil, ErrTooManyBytes
	}
	return NewSource(f, io.NewSectionReader(f, 0, info.Size()))
}

// NewSource reads r. whole, unless it is nil, holds the same bytes.
func NewSource(r io.Reader, whole *io.SectionReader) (*Source, error) {
	s := &Source{Reader: bufio.NewReaderSize(&capped{r, MaxBytes}, BufferBytes), whole: whole}
	if _, err := s.Peek(1); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err != nil {
		return nil, err
	}
	if !s.StartsWith("\x1f\x8b") {
		return s, nil
	}
	z, err := gzip.NewReader(s.Reader)
	if err != nil {
		return nil, Damaged(err)
	}
	s = &Source{Reader: bufio.NewReaderSize(&capped{z, MaxBytes}, BufferBytes), Gzipped: true}
	if _, err := s.Peek(1); err != nil {
		return nil, Damaged(err)
	}
	return s, nil
}

// Start returns up to n of the first bytes. A read error shows again when they are consumed.
func (s *Source) Start(n int) []byte {
	b, _ := s.Peek(n)
	return b
}

// StartsWith reports whether the first bytes are magic.
func (s *Source) StartsWith(magic string) bool {
	return bytes.Equal(s.Start(len(magic)), []byte(magic))
}

// RandomAccess returns the whole input. A stream is first copied to a temporary file.
func (s *Source) RandomAccess() (*io.SectionReader, error) {
	if s.whole != nil {
		return s.whole, nil
	}
	f, err := os.CreateTemp("", "mesp-input-*")
	if err != nil {
		return nil, fmt.Errorf("no temporary file to hold the stream: %w", err)
	}
	_ = os.Remove(f.Name()) // where the system allows it, so that a kill leaves nothing
	s.OnClose(func() {
		_ = f.Close()
		_ = os.Remove(f.Name())
	})
	size, err := io.Copy(f, s.Reader)
	if err != nil {
		return nil, fmt.Errorf("copying the stream to a temporary file: %w", err)
	}
	s.whole = io.NewSectionReader(f, 0, size)
	return s.whole, nil
}

// OnClose leaves work for Close.
func (s *Source) OnClose(cleanup func()) { s.cleanups = append(s.cleanups, cleanup) }

// Close releases the file, and all that was opened with it.
func (s *Source) Close() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
}

// ErrTooManyBytes refuses a file above MaxBytes.
var ErrTooManyBytes = fmt.Errorf("%w: the limit is %d GiB, before and after decompression",
	ErrTooLarge, MaxBytes>>30)

// capped is a reader that fails once more than left bytes have passed.
type capped struct {
	r    io.Reader
	left int64
}

func (c *capped) Read(p []byte) (int, error) {
	if c.left < 0 {
		return 0, ErrTooManyBytes
	}
	n, err := c.r.Read(p)
	c.left -= int64(n)
	return n, err
}
