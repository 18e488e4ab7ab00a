package format

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/mesp-solver/mesp/internal/memory"
)

// Scalar is a binary type of number.
type Scalar struct {
	Kind  byte // 'f', 'i' or 'u'
	Size  int  // bytes
	Order binary.ByteOrder
}

func (s Scalar) decode(b []byte) float64 {
	var bits uint64
	switch s.Size {
	case 1:
		bits = uint64(b[0])
	case 2:
		bits = uint64(s.Order.Uint16(b))
	case 4:
		bits = uint64(s.Order.Uint32(b))
	default:
		bits = s.Order.Uint64(b)
	}
	switch {
	case s.Kind == 'f' && s.Size == 8:
		return math.Float64frombits(bits)
	case s.Kind == 'f':
		return float64(math.Float32frombits(uint32(bits)))
	case s.Kind == 'i':
		spare := 64 - 8*s.Size
		return float64(int64(bits<<spare) >> spare)
	}
	return float64(bits)
}

// chunks reads n numbers through a small buffer, and hands each filling to visit with its first position.
func (s Scalar) chunks(r io.Reader, n int, visit func(first int, chunk []byte)) error {
	buffer := make([]byte, min(n*s.Size, BufferBytes))
	for first := 0; first < n; first += len(buffer) / s.Size {
		chunk := buffer[:min((n-first)*s.Size, len(buffer))]
		if _, err := io.ReadFull(r, chunk); err != nil {
			return Damaged(err)
		}
		visit(first, chunk)
	}
	return nil
}

// Stream reads n numbers, and hands each to visit with its position.
func (s Scalar) Stream(r io.Reader, n int, visit func(k int, v float64)) error {
	return s.chunks(r, n, func(first int, chunk []byte) {
		for k := range len(chunk) / s.Size {
			visit(first+k, s.decode(chunk[k*s.Size:]))
		}
	})
}

// Read returns n numbers. The caller has checked that r can hold as many.
func (s Scalar) Read(r io.Reader, n int) ([]float64, error) {
	if err := memory.CheckFloats(fmt.Sprintf("an array of %d numbers", n), 1, n); err != nil {
		return nil, err
	}
	values := memory.Floats(n)
	return values, s.chunks(r, n, func(first int, chunk []byte) { s.decodeAll(values[first:], chunk) })
}

// decodeAll stores the numbers of chunk at the start of dst. The usual type has a loop of its own.
func (s Scalar) decodeAll(dst []float64, chunk []byte) {
	dst = dst[:len(chunk)/s.Size]
	if s == (Scalar{Kind: 'f', Size: 8, Order: binary.LittleEndian}) {
		for k := range dst {
			dst[k] = math.Float64frombits(binary.LittleEndian.Uint64(chunk[8*k:]))
		}
		return
	}
	for k := range dst {
		dst[k] = s.decode(chunk[k*s.Size:])
	}
}

// Drain reads a compressed stream to its end, where its checksum is verified.
func Drain(r io.Reader) error {
	if _, err := io.Copy(io.Discard, &capped{r, MaxBytes}); err != nil {
		return Damaged(err)
	}
	return nil
}
