package dataio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// bufferBytes is the size of the buffers through which files are read.
const bufferBytes = 64 << 10

// source is an open input, past any gzip layer.
type source struct {
	*bufio.Reader
	whole    *io.SectionReader // the same bytes, if they can be read in any order
	gzipped  bool
	cleanups []func()
}

// openSource opens path, or standard input for "-".
func openSource(path string) (*source, error) {
	if path == "-" {
		return newSource(os.Stdin, nil)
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
	s.cleanups = append(s.cleanups, func() { _ = f.Close() })
	return s, nil
}

func fileSource(f *os.File) (*source, error) {
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case !info.Mode().IsRegular():
		return newSource(f, nil)
	case info.Size() > MaxBytes:
		return nil, errTooManyBytes
	}
	return newSource(f, io.NewSectionReader(f, 0, info.Size()))
}

func newSource(r io.Reader, whole *io.SectionReader) (*source, error) {
	s := &source{Reader: bufio.NewReaderSize(&capped{r, MaxBytes}, bufferBytes), whole: whole}
	if _, err := s.Peek(1); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err != nil {
		return nil, err
	}
	if !s.startsWith("\x1f\x8b") {
		return s, nil
	}
	z, err := gzip.NewReader(s.Reader)
	if err != nil {
		return nil, damaged(err)
	}
	s = &source{Reader: bufio.NewReaderSize(&capped{z, MaxBytes}, bufferBytes), gzipped: true}
	if _, err := s.Peek(1); err != nil {
		return nil, damaged(err)
	}
	return s, nil
}

// start returns up to n of the first bytes. A read error shows again when they are consumed.
func (s *source) start(n int) []byte {
	b, _ := s.Peek(n)
	return b
}

func (s *source) startsWith(magic string) bool {
	return bytes.Equal(s.start(len(magic)), []byte(magic))
}

// randomAccess returns the whole input. A stream is first copied to a temporary file.
func (s *source) randomAccess() (*io.SectionReader, error) {
	if s.whole != nil {
		return s.whole, nil
	}
	f, err := os.CreateTemp("", "mesp-input-*")
	if err != nil {
		return nil, fmt.Errorf("no temporary file to hold the stream: %w", err)
	}
	s.cleanups = append(s.cleanups, func() {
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

func (s *source) close() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
}

var errTooManyBytes = fmt.Errorf("%w: the limit is %d GiB, before and after decompression",
	ErrTooLarge, MaxBytes>>30)

// capped is a reader that fails once more than left bytes have passed.
type capped struct {
	r    io.Reader
	left int64
}

func (c *capped) Read(p []byte) (int, error) {
	if c.left < 0 {
		return 0, errTooManyBytes
	}
	n, err := c.r.Read(p)
	c.left -= int64(n)
	return n, err
}
