package batch

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
)

const (
	problemFormat  = "mesp-problem"
	problemVersion = 1
	// largestSide keeps the product of two stored dimensions far from overflow.
	largestSide = 1 << 24
)

// problemHeader is the first line of a stored problem.
type problemHeader struct {
	stamp
	N           int    `json:"n"`
	S           int    `json:"s"`
	Rows        int    `json:"rows"`
	Keep        []int  `json:"keep,omitempty"`
	Exclude     []int  `json:"exclude,omitempty"`
	Fingerprint string `json:"fingerprint"`
}

// WriteProblem stores p bit for bit: a line of JSON, then the lower triangle of C, A and b, row by
// row, as little-endian doubles.
func WriteProblem(w io.Writer, p *mesp.Problem) error {
	c := p.Covariance()
	a, b := p.Constraints()
	h := problemHeader{stamp: stamp{problemFormat, problemVersion}, N: p.N(), S: p.S(), Rows: len(b), Fingerprint: p.Fingerprint()}
	h.Keep, h.Exclude = p.Fixed()
	out := bufio.NewWriterSize(w, 1<<16) // it keeps its first error for Flush
	if err := json.NewEncoder(out).Encode(h); err != nil {
		return err
	}
	put := func(values ...float64) {
		for _, v := range values {
			_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(v)))
		}
	}
	for i := range h.N {
		for j := range i + 1 {
			put(c.At(i, j))
		}
	}
	for i := range b {
		put(a.RawRowView(i)...)
	}
	put(b...)
	return out.Flush()
}

// ReadProblem reads what WriteProblem wrote, and no further. The size of the source, in bytes, is at
// most limit; a header that claims more is refused before memory is taken.
func ReadProblem(r *bufio.Reader, limit int64) (*mesp.Problem, error) {
	var h problemHeader
	line, err := r.ReadBytes('\n')
	if err != nil {
		return nil, errors.New("it is not a stored problem")
	}
	if err := decode(line, stamp{problemFormat, problemVersion}, &h); err != nil {
		return nil, err
	}
	n, rows := int64(h.N), int64(h.Rows)
	if n < 1 || n > largestSide || rows < 0 || rows > largestSide || n*(n+1)/2+rows*(n+1) > limit/8 {
		return nil, errors.New("it is damaged: it is shorter than its header says")
	}
	p, err := h.read(r)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	if p.Fingerprint() != h.Fingerprint {
		return nil, errors.New("it is damaged: the numbers do not match their fingerprint")
	}
	return p, nil
}

func (h *problemHeader) read(r io.Reader) (p *mesp.Problem, err error) {
	var raw []byte
	get := func(values []float64) {
		if raw = slices.Grow(raw[:0], 8*len(values))[:8*len(values)]; err == nil {
			_, err = io.ReadFull(r, raw)
		}
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
		}
	}
	c, a, b := make([]float64, h.N*h.N), make([]float64, h.Rows*h.N), make([]float64, h.Rows)
	for i := range h.N {
		get(c[i*h.N:][:i+1])
		for j := range i {
			c[j*h.N+i] = c[i*h.N+j]
		}
	}
	get(a)
	get(b)
	if err == nil {
		p, err = mesp.NewProblem(mat.NewSymDense(h.N, c), h.S)
	}
	if err == nil && h.Rows > 0 {
		p, err = p.WithConstraints(mat.NewDense(h.Rows, h.N, a), b)
	}
	if err == nil && len(h.Keep)+len(h.Exclude) > 0 {
		p, err = p.WithFixed(h.Keep, h.Exclude)
	}
	return p, err
}
