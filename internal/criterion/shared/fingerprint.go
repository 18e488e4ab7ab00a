package shared

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
)

// Fingerprint identifies a criterion by its name, a text and numbers. Stored files hold it, so it must not
// change.
func Fingerprint(name, text string, numbers ...[]float64) string {
	digest := sha256.New()
	digest.Write(fmt.Appendf(nil, "%s %s", name, text))
	var buffer []byte
	for _, list := range numbers {
		buffer = binary.LittleEndian.AppendUint64(buffer[:0], uint64(len(list)))
		for _, v := range list {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v+0)) // −0 + 0 is 0
		}
		digest.Write(buffer)
	}
	return hex.EncodeToString(digest.Sum(nil))
}
