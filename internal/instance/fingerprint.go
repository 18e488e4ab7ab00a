package instance

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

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
