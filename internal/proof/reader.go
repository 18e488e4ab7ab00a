package proof

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Limits on counts, so that a damaged file cannot ask for much memory.
const (
	maxOrder   = 1 << 20
	maxCount   = 1 << 24
	maxPieces  = 8
	maxMirrors = 64
	maxName    = 64
)

// Reader decodes a proof. It checks the form, and that every index is in range; not the reasoning.
type Reader struct {
	Header Header
	Claim  Claim // once Next has returned nil

	in  *bufio.Reader
	err error
}

// NewReader reads the header.
func NewReader(source io.Reader) (*Reader, error) {
	zip, err := gzip.NewReader(source)
	if err != nil {
		return nil, fmt.Errorf("not a proof file: %w", err)
	}
	r := &Reader{in: bufio.NewReaderSize(zip, 1<<16)}
	if start, _ := r.in.Peek(len(magic)); string(start) != magic {
		return nil, errors.New("not a proof file")
	}
	_, r.err = r.in.Discard(len(magic))
	version := r.below(maxCount)
	if r.err == nil && (version < 1 || version > Version) {
		return nil, fmt.Errorf("the proof has format version %d; this release reads versions 1 to %d", version, Version)
	}
	h := &r.Header
	h.N = r.below(maxOrder)
	h.S, h.Rows, h.Top = r.below(h.N), r.below(maxCount), r.below(maxCount)
	zigzag := r.below(2002)
	h.Exponent = zigzag>>1 ^ -(zigzag & 1)
	h.Ridge, h.Floor, h.Fixed = r.float(), r.float(), r.fixed()
	h.Criterion = Entropy
	if version >= 2 {
		h.Criterion = r.name()
		for range r.below(maxMirrors) {
			h.Mirrors = append(h.Mirrors, r.sites())
		}
	}
	return r, r.failure()
}

// Next returns the next node, or nil once it has read the claim and found that the file ends there.
func (r *Reader) Next() (*Node, error) {
	switch r.below(128) {
	case nodeTag:
		node := r.node()
		return node, r.failure()
	case claimTag:
		r.claim()
		if _, err := r.in.ReadByte(); err == nil {
			r.fail(errors.New("data follow the claim"))
		} else if !errors.Is(err, io.EOF) {
			r.fail(err)
		}
	default:
		r.fail(errors.New("a record of unknown type"))
	}
	return nil, r.failure()
}

func (r *Reader) node() *Node {
	n := &Node{Fixed: r.fixed()}
	for count := r.below(4*r.Header.N + 1024); count > 0 && r.err == nil; count-- {
		n.Steps = append(n.Steps, r.step())
	}
	n.Ending, n.Site, n.Peers = Ending(r.below(int(Open)+1)), r.below(r.Header.N), r.sites()
	return n
}

func (r *Reader) step() Step {
	s := Step{Rule: Rule(r.below(int(rules))), Bound: r.float()}
	for range r.below(maxPieces + 1) {
		s.Pieces = append(s.Pieces, r.piece())
	}
	for count := r.below(r.Header.Rows + 1); count > 0 && r.err == nil; count-- {
		s.Pi = append(s.Pi, Price{r.below(r.Header.Rows), r.float()})
	}
	s.Sites = r.sites()
	for range r.below(r.Header.N + 1) {
		code := r.below(2 * r.Header.N)
		s.Fixes = append(s.Fixes, Fix{code / 2, int8(code%2*2 - 1)})
	}
	return s
}

func (r *Reader) piece() Piece {
	p := Piece{Model: Model(r.below(int(models)))}
	p.Weight, p.Shift = r.float(), r.float()
	p.X, p.Scale = r.vector(), r.floats(2*r.Header.N)
	if p.Model == LowRank {
		p.Pivots = r.sites()
		for count := r.below(len(p.Pivots) + 1); count > 0 && r.err == nil; count-- {
			p.Y = append(p.Y, r.vector())
		}
	}
	return p
}

func (r *Reader) claim() {
	r.Claim.Rest = r.float()
	for count := r.below(r.Header.Top + 1); count > 0 && r.err == nil; count-- {
		value := r.float()
		r.Claim.Solutions = append(r.Claim.Solutions, Solution{r.sites(), value})
	}
}

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *Reader) failure() error {
	switch {
	case r.err == nil:
		return nil
	case errors.Is(r.err, io.EOF) || errors.Is(r.err, io.ErrUnexpectedEOF):
		return errors.New("the proof is cut short")
	}
	return fmt.Errorf("the proof is damaged: %w", r.err)
}

// below reads an integer that must be less than limit. After a failure it returns 0.
func (r *Reader) below(limit int) int {
	v, err := binary.ReadUvarint(r.in)
	if r.fail(err); v >= uint64(limit) {
		r.fail(fmt.Errorf("a count or index is %d, where it must be below %d", v, limit))
	}
	if r.err != nil {
		return 0
	}
	return int(v)
}

func (r *Reader) float() float64 {
	b, err := r.in.Peek(8)
	if r.fail(err); r.err != nil {
		return 0
	}
	v := math.Float64frombits(binary.LittleEndian.Uint64(b))
	if _, r.err = r.in.Discard(8); math.IsNaN(v) {
		r.fail(errors.New("a number is NaN"))
	}
	return v
}

func (r *Reader) name() string {
	text := make([]byte, r.below(maxName))
	_, err := io.ReadFull(r.in, text)
	r.fail(err)
	return string(text)
}

func (r *Reader) vector() []float64 { return r.floats(r.Header.N) }

func (r *Reader) floats(most int) []float64 {
	v := make([]float64, r.below(most+1))
	for j := range v {
		v[j] = r.float()
	}
	return v
}

func (r *Reader) sites() []int {
	v := make([]int, r.below(r.Header.N+1))
	for j := range v {
		v[j] = r.below(r.Header.N)
	}
	return v
}

func (r *Reader) fixed() []int8 {
	fixed := make([]int8, r.Header.N)
	for j := range fixed {
		b, err := r.in.ReadByte()
		r.fail(err)
		state := strings.IndexByte("0-1", b)
		if state < 0 {
			r.fail(errors.New("a site is neither 0, - nor 1"))
			break
		}
		fixed[j] = int8(state - 1)
	}
	return fixed
}
