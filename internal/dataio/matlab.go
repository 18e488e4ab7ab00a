package dataio

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
)

// A MATLAB 5 file is a header and a series of elements, each a tag (type and length) and data
// padded to eight bytes. A variable is an element, perhaps compressed, whose data are elements.
const (
	matHeaderBytes = 128

	// Types of elements.
	matInt8       = 1
	matInt32      = 5
	matUint32     = 6
	matDouble     = 9
	matMatrix     = 14
	matCompressed = 15

	// Classes of arrays. Those above classSingle, up to classUint64, are integers.
	classSparse = 5
	classDouble = 6
	classSingle = 7
	classUint64 = 15
	classOpaque = 17

	matComplexFlag = 0x800

	matMostVariables = 10_000
)

var matScalars = map[uint32]scalar{
	1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1}, 3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
	5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4}, 7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
	12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8}, 16: {kind: 'u', size: 1},
}

func isMATLAB(start []byte) bool {
	if len(start) < matHeaderBytes {
		return len(start) >= 10 && string(start[:10]) == "MATLAB 5.0"
	}
	mark := string(start[124:matHeaderBytes])
	return mark == "\x00\x01IM" || mark == "\x01\x00MI"
}

// openMATLAB lists the variables, reading only the start of each.
func openMATLAB(s *source, o Options) (*document, error) {
	file, err := s.randomAccess()
	if err != nil {
		return nil, err
	}
	var tag [8]byte
	if _, err := file.ReadAt(tag[:], matHeaderBytes-8); err != nil {
		return nil, damaged(err)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if tag[6] == 'M' {
		order = binary.BigEndian
	}
	d := &document{format: "MATLAB 5"}
	for offset, seen := int64(matHeaderBytes), 0; offset < file.Size(); seen++ {
		if seen == matMostVariables {
			return nil, fmt.Errorf("%w: more than %d variables", ErrTooLarge, matMostVariables)
		}
		if _, err := file.ReadAt(tag[:], offset); err != nil {
			return nil, damaged(err)
		}
		kind, size := order.Uint32(tag[:]), int64(order.Uint32(tag[4:]))
		if offset+8+size > file.Size() {
			return nil, damaged(io.ErrUnexpectedEOF)
		}
		if kind != matMatrix && kind != matCompressed {
			return nil, fmt.Errorf("%w: no variable starts at byte %d", ErrDamaged, offset)
		}
		v, err := matElement{file, offset + 8, size, kind == matCompressed, order}.describe(o)
		if err != nil {
			return nil, err
		}
		if v.name != "" { // MATLAB keeps the insides of objects in a nameless array
			d.variables = append(d.variables, v)
		}
		offset += 8 + size
	}
	return d, nil
}

// matElement is the place of a variable in a file.
type matElement struct {
	file         io.ReaderAt
	offset, size int64
	compressed   bool
	order        binary.ByteOrder
}

func (e matElement) describe(o Options) (variable, error) {
	m, err := e.open()
	if err != nil {
		return variable{}, err
	}
	v := variable{name: m.name}
	switch class := m.flags & 0xff; {
	case class < classSparse || class > classUint64:
		v.unusable = "text, a cell array, a struct or an object"
	case m.flags&matComplexFlag != 0:
		v.unusable = "complex"
	case len(m.dims) != 2:
		v.unusable = fmt.Sprintf("an array of %d dimensions", len(m.dims))
	case !(m.dims[0] >= 0 && m.dims[0] < 1<<31 && m.dims[1] >= 0 && m.dims[1] < 1<<31):
		return v, fmt.Errorf("%w: variable %s has an impossible size", ErrDamaged, quote(m.name))
	default:
		v.rows, v.cols = int(m.dims[0]), int(m.dims[1])
	}
	v.load = func() (*array, error) {
		m, err := e.open()
		if err != nil {
			return nil, err
		}
		a := &array{rows: v.rows, cols: v.cols, byColumn: true}
		a.precision.Single = m.flags&0xff == classSingle
		if m.flags&0xff == classSparse {
			err = m.sparse(a, o)
		} else {
			a.data, err = m.numbers(a.rows*a.cols, a.rows*a.cols)
		}
		if err != nil {
			return nil, err
		}
		return a, drain(m.r)
	}
	return v, nil
}

// matArray reads the elements inside a variable.
type matArray struct {
	r     io.Reader
	order binary.ByteOrder
	left  int64 // the most bytes that can still come
	pad   int   // bytes before the next tag

	flags uint32
	dims  []float64
	name  string
}

// open reads the flags, the dimensions and the name.
func (e matElement) open() (*matArray, error) {
	m := &matArray{r: bufio.NewReader(io.NewSectionReader(e.file, e.offset, e.size)), order: e.order, left: e.size}
	if e.compressed {
		z, err := zlib.NewReader(m.r)
		if err != nil {
			return nil, damaged(err)
		}
		var tag [8]byte
		if _, err := io.ReadFull(z, tag[:]); err != nil {
			return nil, damaged(err)
		}
		if e.order.Uint32(tag[:]) != matMatrix {
			return nil, fmt.Errorf("%w: a compressed element holds no variable", ErrDamaged)
		}
		m.r, m.left = z, e.size*maxInflation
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
func (m *matArray) tag(least, most int) (s scalar, n int, err error) {
	var b [12]byte
	if _, err := io.ReadFull(m.r, b[:m.pad+4]); err != nil {
		return s, 0, damaged(err)
	}
	kind := m.order.Uint32(b[m.pad:])
	size := int64(kind >> 16) // up to four bytes of data share eight bytes with a short tag
	if kind &= 0xffff; size > 0 {
		m.pad = int(-size & 3)
	} else {
		if _, err := io.ReadFull(m.r, b[:4]); err != nil {
			return s, 0, damaged(err)
		}
		size = int64(m.order.Uint32(b[:]))
		m.pad = int(-size & 7)
	}
	s, ok := matScalars[kind]
	if m.left -= size; !ok || m.left < 0 || size%int64(s.size) != 0 ||
		size < int64(least)*int64(s.size) || size > int64(most)*int64(s.size) {
		return s, 0, fmt.Errorf("%w: the contents of a variable do not match its size", ErrDamaged)
	}
	s.order = m.order
	return s, int(size) / s.size, nil
}

func (m *matArray) numbers(least, most int) ([]float64, error) {
	s, n, err := m.tag(least, most)
	if err != nil {
		return nil, err
	}
	return s.read(m.r, n)
}

// sparse fills a from compressed columns: row indices, the start of each column, and values.
func (m *matArray) sparse(a *array, o Options) error {
	if err := o.checkOrder(a.cols); err != nil {
		return err
	}
	s, n, err := m.tag(0, a.rows*a.cols)
	if err != nil {
		return err
	}
	rows := make([]int32, n)
	if err := s.stream(m.r, n, func(k int, v float64) { rows[k] = int32(v) }); err != nil {
		return err
	}
	starts, err := m.numbers(a.cols+1, a.cols+1)
	if err != nil {
		return err
	}
	sound := starts[0] == 0 && starts[a.cols] <= float64(n)
	for j := range a.cols {
		sound = sound && starts[j] <= starts[j+1]
	}
	for k := 0; sound && k < int(starts[a.cols]); k++ {
		sound = rows[k] >= 0 && int(rows[k]) < a.rows
	}
	if !sound {
		return fmt.Errorf("%w: the indices of a sparse matrix are out of range", ErrDamaged)
	}
	used := int(starts[a.cols])
	if s, n, err = m.tag(used, a.rows*a.cols); err != nil {
		return err
	}
	a.data = make([]float64, a.rows*a.cols)
	j := 0
	return s.stream(m.r, n, func(k int, v float64) {
		if k < used {
			for float64(k) >= starts[j+1] {
				j++
			}
			a.data[j*a.rows+int(rows[k])] = v
		}
	})
}
