package text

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

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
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
		message.Quote(o.Encoding))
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

// Line is a line of text and its number from 1.
type Line struct {
	Number int
	Text   string
}

// Lines decodes text to UTF-8 and cuts it at LF, CR LF or CR.
type Lines struct {
	Start   []byte // the first decoded bytes
	scanner *bufio.Scanner
	Number  int // of the last line read
	skip    int
	guessed bool // whether a code page has been assumed
	log     *message.Notes
}

// NewLines finds the encoding of s.
func NewLines(s *format.Source, o Options, log *message.Notes) (*Lines, error) {
	start := s.Start(1024)
	e := markedEncoding(start)
	if e == nil {
		e, _ = o.encoding()
	}
	if e == nil {
		e = unmarkedUTF16(start)
	}
	r := s.Reader
	if e != nil {
		r = bufio.NewReaderSize(e.NewDecoder().Reader(r), format.BufferBytes)
	}
	start, _ = r.Peek(1024)
	if bytes.IndexByte(start, 0) >= 0 {
		return nil, errors.New("this is not text (it has zero bytes), nor a MATLAB 5, NumPy or xlsx file. " +
			"MATLAB writes a readable file with save('matrix.mat', 'C', '-v7')")
	}
	l := &Lines{Start: bytes.Clone(start), scanner: bufio.NewScanner(r), skip: o.Skip, log: log}
	l.scanner.Buffer(make([]byte, format.BufferBytes), format.MaxLineBytes)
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

// Next returns the next line, or io.EOF.
func (l *Lines) Next() (Line, error) {
	for l.scanner.Scan() && l.scanner.Err() == nil {
		l.Number++
		if l.Number <= l.skip {
			continue
		}
		b := l.scanner.Bytes()
		if !utf8.Valid(b) {
			b = fromWindows(b)
			if !l.guessed {
				l.guessed = true
				l.log.Add(fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; "+
					"--encoding names another code page", l.Number))
			}
		}
		// Joined files have a byte-order mark inside, and DOS programs end a file with Ctrl-Z.
		return Line{Number: l.Number, Text: strings.TrimSuffix(strings.TrimPrefix(string(b), "\ufeff"), "\x1a")}, nil
	}
	switch err := l.scanner.Err(); {
	case err == nil:
		return Line{}, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return Line{}, fmt.Errorf("%w: line %d is longer than %d MiB", format.ErrTooLarge, l.Number+1, format.MaxLineBytes>>20)
	default:
		return Line{}, format.Damaged(err)
	}
}

// fromWindows reads as Windows-1252 the bytes that are not UTF-8. A line may have some of each, and a
// name in it must stay the same as in other lines.
func fromWindows(line []byte) []byte {
	decoded := make([]byte, 0, len(line)+len(line)/8)
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		decoded, line = utf8.AppendRune(decoded, r), line[size:]
	}
	return decoded
}
