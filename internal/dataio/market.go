package dataio

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const marketBanner = "%%matrixmarket"

// market reads a Matrix Market file: a banner, comments, a line of sizes, and then either every
// entry by columns or the non-zero entries with their indices.
type market struct {
	lines     *lines
	symmetric bool // whether only one triangle is listed
	digits    digitTally
}

func openMarket(l *lines) (*document, error) {
	banner, err := l.next()
	for err == nil && strings.TrimSpace(banner.text) == "" {
		banner, err = l.next()
	}
	if err != nil {
		return nil, damaged(err)
	}
	words := strings.Fields(strings.ToLower(banner.text))
	if len(words) < 5 || words[1] != "matrix" || (words[2] != "array" && words[2] != "coordinate") {
		return nil, fmt.Errorf("%w: %s is not a Matrix Market banner", ErrDamaged, quote(banner.text))
	}
	m, sparse := &market{lines: l, symmetric: words[4] != "general"}, words[2] == "coordinate"
	if words[3] == "complex" || words[3] == "pattern" || (m.symmetric && words[4] != "symmetric") {
		return nil, fmt.Errorf("the matrix is %s; it must be real or integer, and general or symmetric",
			quote(words[3]+" "+words[4]))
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
			return nil, fmt.Errorf("line %d: %s is not a size", l.number, quote(field))
		}
	}
	if m.symmetric && sizes[0] != sizes[1] {
		return nil, fmt.Errorf("line %d: a symmetric matrix cannot be %d×%d", l.number, sizes[0], sizes[1])
	}
	load := func() (*array, error) {
		a := &array{rows: sizes[0], cols: sizes[1], byColumn: true}
		if sparse {
			err = m.readEntries(a, sizes[2])
		} else {
			err = m.readColumns(a)
		}
		if err != nil {
			return nil, err
		}
		a.precision = m.digits.precision()
		return a, m.end()
	}
	return &document{format: "Matrix Market", variables: []variable{{rows: sizes[0], cols: sizes[1], load: load}}}, nil
}

// next returns the fields of the next line that is neither blank nor a comment.
func (m *market) next() ([]string, error) {
	for {
		l, err := m.lines.next()
		if err != nil {
			return nil, err
		}
		if fields := strings.Fields(l.text); len(fields) > 0 && fields[0][0] != '%' && fields[0][0] != '#' {
			return fields, nil
		}
	}
}

func (m *market) fields(want int) ([]string, error) {
	fields, err := m.next()
	if err != nil {
		return nil, damaged(err)
	}
	if len(fields) != want {
		return nil, fmt.Errorf("line %d has %s, and needs %d", m.lines.number, count(len(fields), "field"), want)
	}
	return fields, nil
}

func (m *market) end() error {
	_, err := m.next()
	if errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	return fmt.Errorf("line %d: there are more entries than the file declares", m.lines.number)
}

// entry reads a line of so many fields, the last of them a value.
func (m *market) entry(width int) ([]string, float64, error) {
	fields, err := m.fields(width)
	if err != nil {
		return nil, 0, err
	}
	v, plain, ok := parseNumber(fields[width-1], 0)
	if !ok {
		return nil, 0, fmt.Errorf("line %d: %s is not a finite number", m.lines.number, quote(fields[width-1]))
	}
	m.digits.add(plain)
	return fields, v, nil
}

// readColumns grows the storage as entries arrive, so that a false size allocates nothing.
func (m *market) readColumns(a *array) error {
	for j := range a.cols {
		for i := range a.rows {
			if m.symmetric && i < j {
				a.data = append(a.data, a.at(j, i))
				continue
			}
			_, v, err := m.entry(1)
			if err != nil {
				return err
			}
			a.data = append(a.data, v)
		}
	}
	return nil
}

func (m *market) readEntries(a *array, entries int) error {
	a.data = make([]float64, a.rows*a.cols)
	for range entries {
		fields, v, err := m.entry(3)
		if err != nil {
			return err
		}
		i, _ := strconv.Atoi(fields[0])
		j, _ := strconv.Atoi(fields[1])
		if i < 1 || i > a.rows || j < 1 || j > a.cols {
			return fmt.Errorf("line %d: (%s, %s) is outside the %d×%d matrix, whose indices count from 1",
				m.lines.number, quote(fields[0]), quote(fields[1]), a.rows, a.cols)
		}
		if a.at(i-1, j-1) != 0 {
			return fmt.Errorf("line %d: entry (%d, %d) is given twice", m.lines.number, i, j)
		}
		a.data[(j-1)*a.rows+i-1] = v
		if m.symmetric {
			a.data[(i-1)*a.rows+j-1] = v
		}
	}
	return nil
}
