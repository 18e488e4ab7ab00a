package instance

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/lapack"
)

// Fingerprint identifies the instance, bit for bit. Stored files hold it, so it must not change.
func (in *Instance) Fingerprint() string {
	digest := sha256.New()
	buffer := fmt.Appendf(nil, "%d %d %d %v", in.N(), in.S, len(in.B), in.Fixed)
	add := func(values []float64) {
		for _, v := range values {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v+0)) // −0 + 0 is 0
		}
		digest.Write(buffer)
		buffer = buffer[:0]
	}
	if in.Spacing != nil {
		in.describeSpacing(add)
	}
	if _, stored := in.Stored(); !stored && in.N() > LargeOrder {
		in.describe(add)
		return hex.EncodeToString(digest.Sum(nil))
	}
	var block lapack.Matrix
	for i := range in.N() {
		add(in.Row(&block, i)[:i+1])
	}
	entries := make([]float64, in.N())
	for _, row := range in.A {
		clear(entries)
		for k, j := range row.Sites {
			entries[j] = row.Values[k]
		}
		add(entries)
	}
	add(in.B)
	return hex.EncodeToString(digest.Sum(nil))
}

// describe hands add what identifies a large instance in O(n): the definition of its source or, of one
// that is not ours, some rows; and the nonzero entries of A.
func (in *Instance) describe(add func([]float64)) {
	const sampledRows = 16
	add(in.Variances)
	switch source := in.Source.(type) {
	case *covariance.Field:
		m := source.Model()
		var numbers []float64
		for _, letter := range fmt.Sprint(m.Family, m.Geographic) {
			numbers = append(numbers, float64(letter))
		}
		add(append(numbers, m.Range, m.Sill, m.Nugget, m.Smoothness, m.Angle, m.Ratio))
		addRows(add, source.Rows())
	case *covariance.Factor:
		addRows(add, source.Rows())
	default:
		var block lapack.Matrix
		for k := range sampledRows {
			add(in.Row(&block, k*in.N()/sampledRows))
		}
	}
	var sites []float64
	for _, row := range in.A {
		sites = append(sites[:0], float64(len(row.Sites)))
		for _, j := range row.Sites {
			sites = append(sites, float64(j))
		}
		add(sites)
		add(row.Values)
	}
	add(in.B)
}

func (in *Instance) describeSpacing(add func([]float64)) {
	rule := in.Spacing
	numbers := []float64{rule.Distance, float64(len(rule.Excused))}
	for _, j := range rule.Excused {
		numbers = append(numbers, float64(j))
	}
	add(numbers)
	for j := range rule.Points {
		add(rule.Points[j][:])
	}
}

func addRows(add func([]float64), m lapack.Matrix) {
	for j := range m.Rows {
		add(m.Row(j))
	}
}
