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
	pattern   bool // whether entries have no values
	log       *message.Notes
	digits    format.DigitTally
}

// Open reads the banner and the sizes.
func Open(l *text.Lines, log *message.Notes) (*format.Document, error) {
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
	m := &reader{lines: l, symmetric: words[4] != "general", pattern: words[3] == "pattern", log: log}
	sparse := words[2] == "coordinate"
	if words[3] == "complex" || (m.pattern && !sparse) || (m.symmetric && words[4] != "symmetric") {
		return nil, fmt.Errorf("the matrix is %s; it must be real, integer or a sparse pattern, and general or symmetric",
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
	return &format.Document{Format: "Matrix Market", Variables: []format.Variable{{Rows: sizes[0], Cols: sizes[1], Pattern: m.pattern, Load: load}}}, nil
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

// entry reads a line of so many indices and, unless the file is a pattern, a value.
func (m *reader) entry(indices int) ([]string, float64, error) {
	if m.pattern {
		fields, err := m.fields(indices)
		return fields, 1, err
	}
	fields, err := m.fields(indices + 1)
	if err != nil {
		return nil, 0, err
	}
	v, plain, ok := spelling.ParseNumber(fields[indices], 0)
	if !ok {
		return nil, 0, fmt.Errorf("line %d: %s is not a finite number", m.lines.Number, message.Quote(fields[indices]))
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
			_, v, err := m.entry(0)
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
	repeats := 0
	for range entries {
		fields, v, err := m.entry(2)
		if err != nil {
			return err
		}
		i, _ := strconv.Atoi(fields[0])
		j, _ := strconv.Atoi(fields[1])
		if i < 1 || i > a.Rows || j < 1 || j > a.Cols {
			return fmt.Errorf("line %d: (%s, %s) is outside the %d×%d matrix, whose indices count from 1",
				m.lines.Number, message.Quote(fields[0]), message.Quote(fields[1]), a.Rows, a.Cols)
		}
		if m.symmetric && i != j && a.At(j-1, i-1) != 0 {
			return fmt.Errorf("line %d: entry (%d, %d) is given twice, once in each triangle of a symmetric matrix", m.lines.Number, i, j)
		}
		entry := &a.Data[(j-1)*a.Rows+i-1]
		if *entry != 0 && m.pattern {
			continue
		}
		if *entry != 0 {
			repeats++
		}
		*entry += v
	}
	if repeats > 0 {
		m.log.Addf("added up entries that are given more than once (%s)", message.Count(repeats, "repeat"))
	}
	if m.symmetric {
		mirror(a)
	}
	return nil
}

// mirror completes a square in which at most one entry of each pair is not zero.
func mirror(a *format.Array) {
	for j := range a.Cols {
		for i := j + 1; i < a.Rows; i++ {
			below, above := &a.Data[j*a.Rows+i], &a.Data[i*a.Rows+j]
			*below += *above
			*above = *below
		}
	}
}
