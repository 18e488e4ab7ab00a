package dataio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encoding returns the stated encoding, or nil.
func (o Options) encoding() (encoding.Encoding, error) {
	if o.Encoding == "" {
		return nil, nil
	}
	for _, name := range []string{o.Encoding, strings.ReplaceAll(o.Encoding, "-", "")} {
		if e, err := htmlindex.Get(name); err == nil {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("--encoding takes a name such as utf-8, utf-16le, windows-1252 or shift_jis, not %s",
		quote(o.Encoding))
}

// markedEncoding returns the encoding that a byte-order mark declares, or nil.
func markedEncoding(start []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xef\xbb\xbf"):
		return unicode.UTF8BOM
	}
	return nil
}

// unmarkedUTF16 recognises UTF-16 by the zero byte in each digit and delimiter.
func unmarkedUTF16(start []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/4 && zeros[0] <= zeros[1]/16:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(start)/4 && zeros[1] <= zeros[0]/16:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// line is a line of text and its number from 1.
type line struct {
	number int
	text   string
}

// lines decodes text to UTF-8 and cuts it at LF, CR LF or CR.
type lines struct {
	start   []byte // the first decoded bytes
	scanner *bufio.Scanner
	number  int
	skip    int
	guessed bool // whether a code page has been assumed
	log     *notes
}

func newLines(s *source, o Options, log *notes) (*lines, error) {
	start := s.start(1024)
	e := markedEncoding(start)
	if e == nil {
		e, _ = o.encoding()
	}
	if e == nil {
		e = unmarkedUTF16(start)
	}
	r := s.Reader
	if e != nil {
		r = bufio.NewReaderSize(e.NewDecoder().Reader(r), bufferBytes)
	}
	start, _ = r.Peek(1024)
	if bytes.IndexByte(start, 0) >= 0 {
		return nil, errors.New("this is not text (it has zero bytes), nor a MATLAB 5, NumPy or xlsx file. " +
			"MATLAB writes a readable file with save('matrix.mat', 'C', '-v7')")
	}
	l := &lines{start: bytes.Clone(start), scanner: bufio.NewScanner(r), skip: o.Skip, log: log}
	l.scanner.Buffer(make([]byte, bufferBytes), MaxLineBytes)
	l.scanner.Split(lineSplitter())
	return l, nil
}

// lineSplitter remembers how far it has searched, so that a long line costs linear time.
func lineSplitter() bufio.SplitFunc {
	searched := 0
	return func(data []byte, atEOF bool) (int, []byte, error) {
		i := searched
		for i < len(data) && data[i] != '\n' && data[i] != '\r' {
			i++
		}
		if !atEOF && (i == len(data) || (i == len(data)-1 && data[i] == '\r')) {
			searched = i
			return 0, nil, nil
		}
		searched = 0
		switch {
		case len(data) == 0:
			return 0, nil, nil
		case i == len(data):
			return i, data, nil
		case bytes.HasPrefix(data[i:], []byte("\r\n")):
			return i + 2, data[:i], nil
		}
		return i + 1, data[:i], nil
	}
}

// next returns the next line, or io.EOF.
func (l *lines) next() (line, error) {
	for l.scanner.Scan() && l.scanner.Err() == nil {
		if l.number++; l.number <= l.skip {
			continue
		}
		b := l.scanner.Bytes()
		if !utf8.Valid(b) {
			b, _ = charmap.Windows1252.NewDecoder().Bytes(b) // every byte has a meaning in it
			if !l.guessed {
				l.guessed = true
				l.log.add(fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; "+
					"--encoding names another code page", l.number))
			}
		}
		// Joined files have a byte-order mark inside, and DOS programs end a file with Ctrl-Z.
		return line{l.number, strings.TrimSuffix(strings.TrimPrefix(string(b), "\ufeff"), "\x1a")}, nil
	}
	switch err := l.scanner.Err(); {
	case err == nil:
		return line{}, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return line{}, fmt.Errorf("%w: line %d is longer than %d MiB", ErrTooLarge, l.number+1, MaxLineBytes>>20)
	default:
		return line{}, damaged(err)
	}
}
