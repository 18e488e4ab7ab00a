package proof

import (
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

const (
	nodeTag  = 'N'
	claimTag = 'C'
)

// Writer streams a proof as a series of gzip members. A file can be cut back to the end of any
// member and continued, and the members of several searches can be joined.
type Writer struct {
	sink    counter
	zip     *gzip.Writer
	pending bool
}

type counter struct {
	w     io.Writer
	bytes int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	c.bytes += int64(n)
	return n, err
}

// NewWriter continues a proof of which offset bytes have been written.
func NewWriter(w io.Writer, offset int64) *Writer {
	p := &Writer{sink: counter{w, offset}}
	p.zip, _ = gzip.NewWriterLevel(&p.sink, gzip.BestSpeed) // fails only on a bad level
	return p
}

// Write adds an encoded header, node or claim.
func (w *Writer) Write(record []byte) error {
	w.pending = true
	if _, err := w.zip.Write(record); err != nil {
		return fmt.Errorf("writing the proof: %w", err)
	}
	return nil
}

// Flush ends the member, and returns the length of the proof so far.
func (w *Writer) Flush() (int64, error) {
	if w.pending {
		if err := w.zip.Close(); err != nil {
			return 0, fmt.Errorf("writing the proof: %w", err)
		}
		w.zip.Reset(&w.sink)
		w.pending = false
	}
	return w.sink.bytes, nil
}

// Append encodes the header.
func (h *Header) Append(b []byte) []byte {
	b = appendInts(append(b, magic...), Version, h.N, h.S, h.Rows, h.Top)
	b = binary.AppendVarint(b, int64(h.Exponent))
	b = appendFixed(appendFloats(b, h.Ridge, h.Floor), h.Fixed)
	criterion := cmp.Or(h.Criterion, Entropy)
	b = append(appendInts(b, len(criterion)), criterion...)
	b = appendInts(b, len(h.Mirrors))
	for _, mirror := range h.Mirrors {
		b = appendList(b, mirror)
	}
	return b
}

// Append encodes the node.
func (n *Node) Append(b []byte) []byte {
	b = appendInts(appendFixed(append(b, nodeTag), n.Fixed), len(n.Steps))
	for i := range n.Steps {
		b = n.Steps[i].append(b)
	}
	return appendList(appendInts(b, int(n.Ending), n.Site), n.Peers)
}

func (s *Step) append(b []byte) []byte {
	b = appendInts(appendFloats(appendInts(b, int(s.Rule)), s.Bound), len(s.Pieces))
	for _, p := range s.Pieces {
		b = appendFloats(appendInts(b, int(p.Model)), p.Weight, p.Shift)
		b = appendFloats(appendInts(b, len(p.X)), p.X...)
		b = appendFloats(appendInts(b, len(p.Scale)), p.Scale...)
		if p.Model == LowRank {
			b = appendInts(appendList(b, p.Pivots), len(p.Y))
			for _, row := range p.Y {
				b = appendFloats(appendInts(b, len(row)), row...)
			}
		}
	}
	b = appendInts(b, len(s.Pi))
	for _, p := range s.Pi {
		b = appendFloats(appendInts(b, p.Row), p.Value)
	}
	b = appendInts(appendList(b, s.Sites), len(s.Fixes))
	for _, f := range s.Fixes {
		b = appendInts(b, 2*f.Site+int(f.State+1)/2)
	}
	return b
}

// Append encodes the claim.
func (c *Claim) Append(b []byte) []byte {
	b = appendInts(appendFloats(append(b, claimTag), c.Rest), len(c.Solutions))
	for _, s := range c.Solutions {
		b = appendList(appendFloats(b, s.Value), s.Sites)
	}
	return b
}

func appendInts(b []byte, values ...int) []byte {
	for _, v := range values {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return b
}

func appendList(b []byte, values []int) []byte {
	return appendInts(appendInts(b, len(values)), values...)
}

func appendFloats(b []byte, values ...float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

func appendFixed(b []byte, fixed []int8) []byte {
	for _, f := range fixed {
		b = append(b, "0-1"[f+1])
	}
	return b
}
