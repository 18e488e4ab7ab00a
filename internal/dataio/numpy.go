package dataio

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

const (
	npyMagic = "\x93NUMPY"
	// npyMostHeaderBytes is far above the header of any array of plain numbers.
	npyMostHeaderBytes = 1 << 16
)

// readNumPyHeader leaves r at the data. The library allocates the length that the file declares,
// so it is handed a header whose length has been checked.
func readNumPyHeader(r io.Reader) (h npy.Header, err error) {
	defer contain(&err, "the NumPy header")
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return h, damaged(err)
	}
	if start[6] >= 2 { // later versions have four bytes of length; the third differs only in allowing UTF-8
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, damaged(err)
		}
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > npyMostHeaderBytes {
		return h, fmt.Errorf("%w: the NumPy header claims %d bytes", ErrDamaged, length)
	}
	start[6] = 2
	header := append(start[:], make([]byte, length)...)
	if _, err := io.ReadFull(r, header[len(start):]); err != nil {
		return h, damaged(err)
	}
	parsed, err := npy.NewReader(bytes.NewReader(header))
	if err != nil {
		return h, damaged(err)
	}
	return parsed.Header, nil
}

// numPyScalar reads a type such as '<f8'.
func numPyScalar(descr string) (s scalar, ok bool) {
	descr = strings.Trim(descr, `'"`)
	if len(descr) != 3 {
		return s, false
	}
	s = scalar{kind: descr[1], size: int(descr[2]) - '0', order: binary.LittleEndian}
	if descr[0] == '>' {
		s.order = binary.BigEndian
	}
	if s.kind == 'b' {
		s.kind = 'u'
	}
	switch s.kind {
	case 'f':
		return s, s.size == 4 || s.size == 8
	case 'i', 'u':
		return s, slices.Contains([]int{1, 2, 4, 8}, s.size)
	}
	return s, false
}

// numPyVariable describes the array in r, which has at most size bytes. The data are decoded
// here, in one pass and straight into float64, which the library does not offer.
func numPyVariable(r io.Reader, size int64) (variable, error) {
	h, err := readNumPyHeader(r)
	if err != nil {
		return variable{}, err
	}
	var v variable
	s, ok := numPyScalar(h.Descr.Type)
	shape := h.Descr.Shape
	switch {
	case !ok:
		v.unusable = "of NumPy type " + quote(strings.Trim(h.Descr.Type, "'"))
		return v, nil
	case len(shape) > 2:
		v.unusable = fmt.Sprintf("an array of %d dimensions", len(shape))
		return v, nil
	}
	shape = append([]int{1, 1}, shape...)[len(shape):]
	if v.rows, v.cols = shape[0], shape[1]; v.rows < 0 || v.cols < 0 {
		return v, fmt.Errorf("%w: the array has a negative size", ErrDamaged)
	}
	v.load = func() (*array, error) {
		if int64(v.rows*v.cols)*int64(s.size) > size {
			return nil, damaged(io.ErrUnexpectedEOF)
		}
		a := &array{rows: v.rows, cols: v.cols, byColumn: h.Descr.Fortran}
		a.precision.Single = s.kind == 'f' && s.size == 4
		if a.data, err = s.read(r, v.rows*v.cols); err != nil {
			return nil, err
		}
		return a, drain(r)
	}
	return v, nil
}

func openNumPy(s *source) (*document, error) {
	file, err := s.randomAccess()
	if err != nil {
		return nil, err
	}
	v, err := numPyVariable(file, file.Size())
	return &document{format: "NumPy npy", variables: []variable{v}}, err
}

func openNumPyArchive(z *zip.Reader) (*document, error) {
	d := &document{format: "NumPy npz"}
	for _, f := range z.File {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok {
			continue
		}
		open := func() (variable, error) {
			r, err := f.Open() // it holds nothing that needs closing
			if err != nil {
				return variable{}, damaged(err)
			}
			return numPyVariable(r, int64(min(f.UncompressedSize64, f.CompressedSize64*maxInflation)))
		}
		v, err := open()
		if err != nil {
			return nil, err
		}
		v.name = name
		v.load = func() (*array, error) { // opened again, so that no decompressor is kept per member
			again, err := open()
			if err != nil {
				return nil, err
			}
			return again.load()
		}
		d.variables = append(d.variables, v)
	}
	if names := variableNames(d.variables); slices.Contains(names, "format") && slices.Contains(names, "shape") &&
		slices.Contains(names, "data") {
		return nil, errors.New("this is a SciPy sparse matrix; save it with scipy.io.mmwrite, or numpy.save(file, C.toarray())")
	}
	return d, nil
}
