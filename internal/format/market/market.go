// Package market reads Matrix Market files.
package market

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Banner starts a file, in any case.
const Banner = "%%matrixmarket"

// reader reads a Matrix Market file: a banner, comments, a line of sizes, and then either every
// entry by columns or the non-zero entries with their indices.
type reader struct {
	lines     *text.Lines
	symmetric bool // whether only one triangle is listed
	digits    format.DigitTally
}

// Open reads the banner and the sizes.
func Open(l *text.Lines) (*format.Document, error) {
	banner, err := l.Next()
	for err == nil && strings.TrimSpace(banner.Text) == "" {
		banner, err = l.Next()
	}
	if err != nil {
		return nil, format.Damaged(err)
	}
	words := strings.Fields(strings.ToLower(banner.Text))
	if len(words) < 5 || words[1] != "matrix" || (words[2] != "array" && words[2] != "coordinate") {
		return nil, fmt.Errorf("%w: %s is not a Matrix Market banner", format.ErrDamaged, message.Quote(banner.Text))
	}
	m := &reader{lines: l, symmetric: words[4] != "general"}
	sparse := words[2] == "coordinate"
	if words[3] == "complex" || words[3] == "pattern" || (m.symmetric && words[4] != "symmetric") {
		return nil, fmt.Errorf("the matrix is %s; it must be real or integer, and general or symmetric",
			message.Quote(words[3]+" "+words[4]))
	}
	width := 2
	if sparse {
		width = 3
	}
	fields, err := m.fields(width)
	if err != nil {
		return nil, err
	}
	var sizes [3]int
	for k, field := range fields {
		if sizes[k], err = strconv.Atoi(field); err != nil || sizes[k] < 0 {
			return nil, fmt.Errorf("line %d: %s is not a size", l.Number, message.Quote(field))
		}
	}
	if m.symmetric && sizes[0] != sizes[1] {
		return nil, fmt.Errorf("line %d: a symmetric matrix cannot be %d×%d", l.Number, sizes[0], sizes[1])
	}
	load := func() (*format.Array, error) {
		a := &format.Array{Rows: sizes[0], Cols: sizes[1], ByColumn: true}
		if sparse {
			err = m.readEntries(a, sizes[2])
		} else {
			err = m.readColumns(a)
		}
		if err != nil {
			return nil, err
		}
		a.Precision = m.digits.Precision()
		return a, m.end()
	}
	return &format.Document{Format: "Matrix Market", Variables: []format.Variable{{Rows: sizes[0], Cols: sizes[1], Load: load}}}, nil
}

// next returns the fields of the next line that is neither blank nor a comment.
func (m *reader) next() ([]string, error) {
	for {
		l, err := m.lines.Next()
		if err != nil {
			return nil, err
		}
		if fields := strings.Fields(l.Text); len(fields) > 0 && fields[0][0] != '%' && fields[0][0] != '#' {
			return fields, nil
		}
	}
}

func (m *reader) fields(want int) ([]string, error) {
	fields, err := m.next()
	if err != nil {
		return nil, format.Damaged(err)
	}
	if len(fields) != want {
		return nil, fmt.Errorf("line %d has %s, and needs %d", m.lines.Number, message.Count(len(fields), "field"), want)
	}
	return fields, nil
}

func (m *reader) end() error {
	_, err := m.next()
	if errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	return fmt.Errorf("line %d: there are more entries than the file declares", m.lines.Number)
}

// entry reads a line of so many fields, the last of them a value.
func (m *reader) entry(width int) ([]string, float64, error) {
	fields, err := m.fields(width)
	if err != nil {
		return nil, 0, err
	}
	v, plain, ok := spelling.ParseNumber(fields[width-1], 0)
	if !ok {
		return nil, 0, fmt.Errorf("line %d: %s is not a finite number", m.lines.Number, message.Quote(fields[width-1]))
	}
	m.digits.Add(plain)
	return fields, v, nil
}

// readColumns grows the storage as entries arrive, so that a false size allocates nothing.
func (m *reader) readColumns(a *format.Array) error {
	for j := range a.Cols {
		var err error
		if a.Data, err = memory.Grow("the matrix", a.Data, a.Rows); err != nil {
			return err
		}
		for i := range a.Rows {
			if m.symmetric && i < j {
				a.Data = append(a.Data, a.At(j, i))
				continue
			}
			_, v, err := m.entry(1)
			if err != nil {
				return err
			}
			a.Data = append(a.Data, v)
		}
	}
	return nil
}

func (m *reader) readEntries(a *format.Array, entries int) error {
	if err := a.Allocate(); err != nil {
		return err
	}
	for range entries {
		fields, v, err := m.entry(3)
		if err != nil {
			return err
		}
		i, _ := strconv.Atoi(fields[0])
		j, _ := strconv.Atoi(fields[1])
		if i < 1 || i > a.Rows || j < 1 || j > a.Cols {
			return fmt.Errorf("line %d: (%s, %s) is outside the %d×%d matrix, whose indices count from 1",
				m.lines.Number, message.Quote(fields[0]), message.Quote(fields[1]), a.Rows, a.Cols)
		}
		if a.At(i-1, j-1) != 0 {
			return fmt.Errorf("line %d: entry (%d, %d) is given twice", m.lines.Number, i, j)
		}
		a.Data[(j-1)*a.Rows+i-1] = v
		if m.symmetric {
			a.Data[(i-1)*a.Rows+j-1] = v
		}
	}
	return nil
}
