package batch

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/sparse"
)

const (
	problemFormat  = "mesp-problem"
	problemVersion = 2
	// largestSide keeps the product of two stored dimensions far from overflow.
	largestSide = 1 << 24
	spacingAxes = 3
)

// problemHeader is the first line of a stored problem.
type problemHeader struct {
	stamp
	N           int           `json:"n"`
	S           int           `json:"s"`
	Rows        int           `json:"rows"`
	Entries     int64         `json:"entries"`           // of A that are not zero; version 1 stores them all
	Source      *sourceHeader `json:"source,omitempty"`  // nil for a matrix
	Goal        *goalHeader   `json:"goal,omitempty"`    // nil for entropy
	Spacing     float64       `json:"spacing,omitempty"` // its distance; three coordinates for each site follow b
	Keep        []int         `json:"keep,omitempty"`
	Exclude     []int         `json:"exclude,omitempty"`
	Fingerprint string        `json:"fingerprint"`
}

// doubles writes or reads little-endian doubles, and keeps its first error.
type doubles struct {
	out *bufio.Writer
	in  io.Reader
	raw []byte
	err error
}

func (d *doubles) put(values ...float64) {
	for _, v := range values {
		_, _ = d.out.Write(binary.LittleEndian.AppendUint64(d.out.AvailableBuffer(), math.Float64bits(v))) // Flush has the error
	}
}

func (d *doubles) get(values []float64) []float64 {
	const chunk = 4096
	if d.raw == nil {
		d.raw = make([]byte, 8*chunk)
	}
	for rest := values; len(rest) > 0 && d.err == nil; {
		count := min(len(rest), chunk)
		_, d.err = io.ReadFull(d.in, d.raw[:8*count])
		for i := range count {
			rest[i] = math.Float64frombits(binary.LittleEndian.Uint64(d.raw[8*i:]))
		}
		rest = rest[count:]
	}
	return values
}

// WriteProblem stores p bit for bit: a line of JSON, and then its source, A, b and the points of any
// spacing as doubles.
func WriteProblem(w io.Writer, p *mesp.Problem) error {
	h := problemHeader{stamp: stamp{problemFormat, problemVersion}, N: p.N(), S: p.S(), Fingerprint: p.Fingerprint()}
	h.Keep, h.Exclude = p.Fixed()
	h.Source, h.Goal = describeSource(p.Source()), describeGoal(p.Goal())
	points, distance := p.Spacing()
	h.Spacing = distance
	a, b := p.SparseConstraints()
	rows := sparse.From(a).Rows
	h.Rows = len(b)
	for _, row := range rows {
		h.Entries += int64(len(row.Sites))
	}
	d := doubles{out: bufio.NewWriterSize(w, 1<<16)}
	if err := json.NewEncoder(d.out).Encode(h); err != nil {
		return err
	}
	d.putSource(p.Source())
	for _, row := range rows {
		d.put(float64(len(row.Sites)))
		for k, j := range row.Sites {
			d.put(float64(j), row.Values[k])
		}
	}
	d.put(b...)
	if points != nil {
		d.put(points.RawMatrix().Data...)
	}
	return d.out.Flush()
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
	if h.count() > limit/8 {
		return nil, errors.New("it is damaged: it is shorter than its header says")
	}
	p, err := h.read(&doubles{in: r})
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	if p.Fingerprint() != h.Fingerprint {
		return nil, errors.New("it is damaged: the numbers do not match their fingerprint")
	}
	return p, nil
}

// count returns the number of doubles that follow the header, or more than any file holds.
func (h *problemHeader) count() int64 {
	n, rows, width := int64(h.N), int64(h.Rows), int64(1)
	if h.Source != nil {
		width = int64(h.Source.Width)
	}
	if min(n, width) < 1 || min(rows, h.Entries) < 0 || max(n, rows, width) > largestSide || h.Entries > n*rows {
		return math.MaxInt64
	}
	source := n * (n + 1) / 2
	if h.Source != nil {
		source = n * width
	}
	if h.Version == 1 {
		return source + rows*(n+1)
	}
	if h.Spacing != 0 {
		source += spacingAxes * n
	}
	return source + 2*rows + 2*h.Entries
}

func (h *problemHeader) read(d *doubles) (*mesp.Problem, error) {
	source, err := d.getSource(h.N, h.Source)
	if err != nil {
		return nil, err
	}
	a, err := h.readRows(d)
	b := d.get(make([]float64, h.Rows))
	if err = errors.Join(d.err, err); err != nil {
		return nil, err
	}
	goal, err := h.Goal.goal()
	if err != nil {
		return nil, err
	}
	p, err := mesp.NewProblemFor(source, h.S, goal)
	if err == nil && h.Rows > 0 {
		p, err = p.WithConstraints(a, b)
	}
	if err == nil && len(h.Keep)+len(h.Exclude) > 0 {
		p, err = p.WithFixed(h.Keep, h.Exclude)
	}
	if err == nil && h.Spacing != 0 {
		points := mat.NewDense(h.N, spacingAxes, d.get(make([]float64, spacingAxes*h.N)))
		p, err = p.WithSpacing(points, h.Spacing)
	}
	return p, errors.Join(d.err, err)
}

func (h *problemHeader) readRows(d *doubles) (mat.Matrix, error) {
	if h.Version == 1 && h.Rows > 0 {
		return mat.NewDense(h.Rows, h.N, d.get(make([]float64, h.Rows*h.N))), nil
	}
	a, left := &sparse.Matrix{Cols: h.N, Rows: make([]sparse.Row, h.Rows)}, h.Entries
	var pair [2]float64
	for i := range a.Rows {
		count := d.get(pair[:1])[0]
		if !(count >= 0 && count <= float64(left)) {
			return nil, errors.New("a row has more entries than the header says")
		}
		left -= int64(count)
		for previous := -1.0; count > 0 && d.err == nil; count-- {
			site := d.get(pair[:])[0]
			if !(site > previous && site < float64(h.N)) || site != math.Floor(site) {
				return nil, errors.New("the sites of a row are out of order")
			}
			a.Rows[i].Append(int(site), pair[1])
			previous = site
		}
	}
	return a, nil
}
