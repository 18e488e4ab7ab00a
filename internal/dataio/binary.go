package dataio

import (
	"encoding/binary"
	"io"
	"math"
)

// scalar is a binary type of number.
type scalar struct {
	kind  byte // 'f', 'i' or 'u'
	size  int  // bytes
	order binary.ByteOrder
}

func (s scalar) decode(b []byte) float64 {
	var bits uint64
	switch s.size {
	case 1:
		bits = uint64(b[0])
	case 2:
		bits = uint64(s.order.Uint16(b))
	case 4:
		bits = uint64(s.order.Uint32(b))
	default:
		bits = s.order.Uint64(b)
	}
	switch {
	case s.kind == 'f' && s.size == 8:
		return math.Float64frombits(bits)
	case s.kind == 'f':
		return float64(math.Float32frombits(uint32(bits)))
	case s.kind == 'i':
		spare := 64 - 8*s.size
		return float64(int64(bits<<spare) >> spare)
	}
	return float64(bits)
}

// stream reads n numbers through a small buffer, and hands each to visit with its position.
func (s scalar) stream(r io.Reader, n int, visit func(k int, v float64)) error {
	buffer := make([]byte, min(n*s.size, bufferBytes))
	for k := 0; k < n; {
		chunk := buffer[:min((n-k)*s.size, len(buffer))]
		if _, err := io.ReadFull(r, chunk); err != nil {
			return damaged(err)
		}
		for ; len(chunk) > 0; chunk, k = chunk[s.size:], k+1 {
			visit(k, s.decode(chunk))
		}
	}
	return nil
}

// read returns n numbers. The caller has checked that r can hold as many.
func (s scalar) read(r io.Reader, n int) ([]float64, error) {
	values := make([]float64, n)
	return values, s.stream(r, n, func(k int, v float64) { values[k] = v })
}

// drain reads a compressed stream to its end, where its checksum is verified.
func drain(r io.Reader) error {
	if _, err := io.Copy(io.Discard, &capped{r, MaxBytes}); err != nil {
		return damaged(err)
	}
	return nil
}
