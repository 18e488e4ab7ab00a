// Package matlab reads and writes MATLAB 5 files.
package matlab

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
)

// A MATLAB 5 file is a header and a series of elements, each a tag (type and length) and data
// padded to eight bytes. A variable is an element, perhaps compressed, whose data are elements.
const (
	HeaderBytes = 128

	// Types of elements.
	typeInt8       = 1
	typeInt32      = 5
	typeUint32     = 6
	typeDouble     = 9
	typeMatrix     = 14
	typeCompressed = 15

	// Classes of arrays. Those above classSingle, up to classUint64, are integers.
	classSparse = 5
	classDouble = 6
	classSingle = 7
	classUint64 = 15
	classOpaque = 17

	complexFlag = 0x800
	logicalFlag = 0x200

	mostVariables = 10_000
)

var scalars = map[uint32]format.Scalar{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8}, 16: {Kind: 'u', Size: 1},
}

// Recognize reports whether a file that starts with these HeaderBytes is MATLAB 5.
func Recognize(start []byte) bool {
	if len(start) < HeaderBytes {
		return len(start) >= 10 && string(start[:10]) == "MATLAB 5.0"
	}
	mark := string(start[124:HeaderBytes])
	return mark == "\x00\x01IM" || mark == "\x01\x00MI"
}

// Open lists the variables, reading only the start of each.
func Open(s *format.Source, limit format.Limit) (*format.Document, error) {
	file, err := s.RandomAccess()
	if err != nil {
		return nil, err
	}
	var tag [8]byte
	if _, err := file.ReadAt(tag[:], HeaderBytes-8); err != nil {
		return nil, format.Damaged(err)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if tag[6] == 'M' {
		order = binary.BigEndian
	}
	d := &format.Document{Format: "MATLAB 5"}
	for offset, seen := int64(HeaderBytes), 0; offset < file.Size(); seen++ {
		if seen == mostVariables {
			return nil, fmt.Errorf("%w: more than %d variables", format.ErrTooLarge, mostVariables)
		}
		if _, err := file.ReadAt(tag[:], offset); err != nil {
			return nil, format.Damaged(err)
		}
		kind, size := order.Uint32(tag[:]), int64(order.Uint32(tag[4:]))
		if offset+8+size > file.Size() {
			return nil, format.Damaged(io.ErrUnexpectedEOF)
		}
		if kind != typeMatrix && kind != typeCompressed {
			return nil, fmt.Errorf("%w: no variable starts at byte %d", format.ErrDamaged, offset)
		}
		v, err := element{file: file, offset: offset + 8, size: size, compressed: kind == typeCompressed, order: order}.describe(limit)
		if err != nil {
			return nil, err
		}
		if v.Name != "" { // MATLAB keeps the insides of objects in a nameless array
			d.Variables = append(d.Variables, v)
		}
		offset += 8 + size
	}
	return d, nil
}

// element is the place of a variable in a file.
type element struct {
	file         io.ReaderAt
	offset, size int64
	compressed   bool
	order        binary.ByteOrder
}

func (e element) describe(limit format.Limit) (format.Variable, error) {
	m, err := e.open()
	if err != nil {
		return format.Variable{}, err
	}
	v := format.Variable{Name: m.name}
	switch class := m.flags & 0xff; {
	case class < classSparse || class > classUint64:
		v.Unusable = "text, a cell array, a struct or an object"
	case m.flags&complexFlag != 0:
		v.Unusable = "complex"
	case len(m.dims) != 2:
		v.Unusable = fmt.Sprintf("an array of %d dimensions", len(m.dims))
	case !(m.dims[0] >= 0 && m.dims[0] < 1<<31 && m.dims[1] >= 0 && m.dims[1] < 1<<31):
		return v, fmt.Errorf("%w: variable %s has an impossible size", format.ErrDamaged, message.Quote(m.name))
	default:
		v.Rows, v.Cols = int(m.dims[0]), int(m.dims[1])
	}
	v.Load = func() (*format.Array, error) {
		m, err := e.open()
		if err != nil {
			return nil, err
		}
		a := &format.Array{Rows: v.Rows, Cols: v.Cols, ByColumn: true}
		a.Precision.Single = m.flags&0xff == classSingle
		if m.isSparse() {
			err = m.sparse(a, limit)
		} else {
			a.Data, err = m.numbers(a.Rows*a.Cols, a.Rows*a.Cols)
		}
		if err != nil {
			return nil, err
		}
		return a, format.Drain(m.r)
	}
	return v, nil
}

// contents reads the elements inside a variable.
type contents struct {
	r     *bufio.Reader
	order binary.ByteOrder
	left  int64 // the most bytes that can still come
	pad   int   // bytes before the next tag

	flags uint32
	dims  []float64
	name  string
}

// open reads the flags, the dimensions and the name.
func (e element) open() (*contents, error) {
	m := &contents{r: bufio.NewReader(io.NewSectionReader(e.file, e.offset, e.size)), order: e.order, left: e.size}
	if e.compressed {
		z, err := zlib.NewReader(m.r)
		if err != nil {
			return nil, format.Damaged(err)
		}
		var tag [8]byte
		if _, err := io.ReadFull(z, tag[:]); err != nil {
			return nil, format.Damaged(err)
		}
		if e.order.Uint32(tag[:]) != typeMatrix {
			return nil, fmt.Errorf("%w: a compressed element holds no variable", format.ErrDamaged)
		}
		m.r, m.left = bufio.NewReader(z), e.size*format.MaxInflation
	}
	flags, err := m.numbers(2, 2)
	if err != nil {
		return nil, err
	}
	m.flags = uint32(flags[0])
	if m.flags&0xff != classOpaque {
		if m.dims, err = m.numbers(2, 64); err != nil {
			return nil, err
		}
	}
	letters, err := m.numbers(0, 4096)
	name := make([]byte, len(letters))
	for i, letter := range letters {
		name[i] = byte(int(letter))
	}
	m.name = string(name)
	return m, err
}

// tag reads the tag of an element that must hold from least to most numbers.
func (m *contents) tag(least, most int) (s format.Scalar, n int, err error) {
	var b [12]byte
	if _, err := io.ReadFull(m.r, b[:m.pad+4]); err != nil {
		return s, 0, format.Damaged(err)
	}
	kind := m.order.Uint32(b[m.pad:])
	size := int64(kind >> 16) // up to four bytes of data share eight bytes with a short tag
	kind &= 0xffff
	if size > 0 {
		m.pad = int(-size & 3)
	} else {
		if _, err := io.ReadFull(m.r, b[:4]); err != nil {
			return s, 0, format.Damaged(err)
		}
		size = int64(m.order.Uint32(b[:]))
		m.pad = int(-size & 7)
	}
	s, ok := scalars[kind]
	if m.flags&logicalFlag != 0 && kind == typeDouble && size < 8*int64(least) {
		s = format.Scalar{Kind: 'u', Size: 1} // MATLAB marks the bytes of a sparse logical array as doubles
	}
	m.left -= size
	if !ok || m.left < 0 || size%int64(s.Size) != 0 ||
		size < int64(least)*int64(s.Size) || size > int64(most)*int64(s.Size) {
		return s, 0, fmt.Errorf("%w: the contents of a variable do not match its size", format.ErrDamaged)
	}
	s.Order = m.order
	return s, int(size) / s.Size, nil
}

func (m *contents) numbers(least, most int) ([]float64, error) {
	s, n, err := m.tag(least, most)
	if err != nil {
		return nil, err
	}
	return s.Read(m.r, n)
}

// isSparse also knows Octave's sparse logical arrays, which have the class of a dense one but start with indices.
func (m *contents) isSparse() bool {
	if m.flags&0xff == classSparse {
		return true
	}
	next, err := m.r.Peek(m.pad + 4)
	return m.flags&logicalFlag != 0 && err == nil && m.order.Uint32(next[m.pad:])&0xffff == typeInt32
}

// sparse fills a from compressed columns: row indices, the start of each column, and values. Repeated
// entries add up.
func (m *contents) sparse(a *format.Array, limit format.Limit) error {
	if err := limit.CheckOrder(a.Cols); err != nil {
		return err
	}
	s, n, err := m.tag(0, math.MaxInt32)
	if err != nil {
		return err
	}
	if err := memory.Check("the indices of a sparse matrix", 4*float64(n)); err != nil {
		return err
	}
	rows := make([]int32, n)
	if err := s.Stream(m.r, n, func(k int, v float64) { rows[k] = int32(v) }); err != nil {
		return err
	}
	starts, err := m.numbers(a.Cols+1, a.Cols+1)
	if err != nil {
		return err
	}
	sound := starts[0] == 0 && starts[a.Cols] <= float64(n)
	for j := range a.Cols {
		sound = sound && starts[j] <= starts[j+1]
	}
	for k := 0; sound && k < int(starts[a.Cols]); k++ {
		sound = rows[k] >= 0 && int(rows[k]) < a.Rows
	}
	if !sound {
		return fmt.Errorf("%w: the indices of a sparse matrix are out of range", format.ErrDamaged)
	}
	used := int(starts[a.Cols])
	if s, n, err = m.tag(used, math.MaxInt32); err != nil {
		return err
	}
	if err := a.Allocate(); err != nil {
		return err
	}
	j := 0
	return s.Stream(m.r, n, func(k int, v float64) {
		if k < used {
			for float64(k) >= starts[j+1] {
				j++
			}
			entry := &a.Data[j*a.Rows+int(rows[k])]
			*entry += v
			if m.flags&logicalFlag != 0 {
				*entry = min(*entry, 1)
			}
		}
	})
}
