// Package numpy reads NumPy's npy and npz files.
package numpy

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

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
)

const (
	// Magic starts an npy file.
	Magic = "\x93NUMPY"
	// npyMostHeaderBytes is far above the header of any array of plain numbers.
	mostHeaderBytes = 1 << 16
)

// readHeader leaves r at the data. The library allocates the length that the file declares,
// so it is handed a header whose length has been checked.
func readHeader(r io.Reader) (h npy.Header, err error) {
	defer format.Contain(&err, "the NumPy header")
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil {
		return h, format.Damaged(err)
	}
	if start[6] >= 2 { // later versions have four bytes of length; the third differs only in allowing UTF-8
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, format.Damaged(err)
		}
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > mostHeaderBytes {
		return h, fmt.Errorf("%w: the NumPy header claims %d bytes", format.ErrDamaged, length)
	}
	start[6] = 2
	header := append(start[:], make([]byte, length)...)
	if _, err := io.ReadFull(r, header[len(start):]); err != nil {
		return h, format.Damaged(err)
	}
	parsed, err := npy.NewReader(bytes.NewReader(header))
	if err != nil {
		return h, format.Damaged(err)
	}
	return parsed.Header, nil
}

// parseType reads a type such as '<f8'.
func parseType(descr string) (s format.Scalar, ok bool) {
	descr = strings.Trim(descr, `'"`)
	if len(descr) != 3 {
		return s, false
	}
	s = format.Scalar{Kind: descr[1], Size: int(descr[2]) - '0', Order: binary.LittleEndian}
	if descr[0] == '>' {
		s.Order = binary.BigEndian
	}
	if s.Kind == 'b' {
		s.Kind = 'u'
	}
	switch s.Kind {
	case 'f':
		return s, s.Size == 4 || s.Size == 8
	case 'i', 'u':
		return s, slices.Contains([]int{1, 2, 4, 8}, s.Size)
	}
	return s, false
}

// describe describes the array in r, which has at most size bytes. The data are decoded
// here, in one pass and straight into float64, which the library does not offer.
func describe(r io.Reader, size int64) (format.Variable, error) {
	h, err := readHeader(r)
	if err != nil {
		return format.Variable{}, err
	}
	var v format.Variable
	s, ok := parseType(h.Descr.Type)
	shape := h.Descr.Shape
	switch {
	case !ok:
		v.Unusable = "of NumPy type " + message.Quote(strings.Trim(h.Descr.Type, "'"))
		return v, nil
	case len(shape) > 2:
		v.Unusable = fmt.Sprintf("an array of %d dimensions", len(shape))
		return v, nil
	}
	shape = append([]int{1, 1}, shape...)[len(shape):]
	v.Rows, v.Cols = shape[0], shape[1]
	if v.Rows < 0 || v.Cols < 0 {
		return v, fmt.Errorf("%w: the array has a negative size", format.ErrDamaged)
	}
	v.Load = func() (*format.Array, error) {
		if int64(v.Rows*v.Cols)*int64(s.Size) > size {
			return nil, format.Damaged(io.ErrUnexpectedEOF)
		}
		a := &format.Array{Rows: v.Rows, Cols: v.Cols, ByColumn: h.Descr.Fortran}
		a.Precision.Single = s.Kind == 'f' && s.Size == 4
		if a.Data, err = s.Read(r, v.Rows*v.Cols); err != nil {
			return nil, err
		}
		return a, format.Drain(r)
	}
	return v, nil
}

// Open describes the array of an npy file.
func Open(s *format.Source) (*format.Document, error) {
	file, err := s.RandomAccess()
	if err != nil {
		return nil, err
	}
	v, err := describe(file, file.Size())
	return &format.Document{Format: "NumPy npy", Variables: []format.Variable{v}}, err
}

// OpenArchive describes the arrays of an npz file.
func OpenArchive(z *zip.Reader) (*format.Document, error) {
	d := &format.Document{Format: "NumPy npz"}
	for _, f := range z.File {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok {
			continue
		}
		open := func() (format.Variable, error) {
			r, err := f.Open() // it holds nothing that needs closing
			if err != nil {
				return format.Variable{}, format.Damaged(err)
			}
			return describe(r, int64(min(f.UncompressedSize64, f.CompressedSize64*format.MaxInflation)))
		}
		v, err := open()
		if err != nil {
			return nil, err
		}
		v.Name = name
		v.Load = func() (*format.Array, error) { // opened again, so that no decompressor is kept per member
			again, err := open()
			if err != nil {
				return nil, err
			}
			return again.Load()
		}
		d.Variables = append(d.Variables, v)
	}
	if names := format.VariableNames(d.Variables); slices.Contains(names, "format") && slices.Contains(names, "shape") &&
		slices.Contains(names, "data") {
		return nil, errors.New("this is a SciPy sparse matrix; save it with scipy.io.mmwrite, or numpy.save(file, C.toarray())")
	}
	return d, nil
}
