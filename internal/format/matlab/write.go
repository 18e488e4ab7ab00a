package matlab

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// WriteHeader starts a file. out keeps its first error for Flush.
func WriteHeader(out *bufio.Writer) {
	_, _ = fmt.Fprintf(out, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file, written by mesp-ipopt")
}

// WriteVariable writes an uncompressed matrix of doubles.
func WriteVariable(out *bufio.Writer, name string, rows, cols int, at func(i, j int) float64) {
	words := func(values ...int) {
		for _, v := range values {
			_, _ = out.Write(binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(v)))
		}
	}
	padded := name + strings.Repeat("\x00", -len(name)&7)
	words(typeMatrix, 16+16+8+len(padded)+8+8*rows*cols)
	words(typeUint32, 8, classDouble, 0)
	words(typeInt32, 8, rows, cols)
	words(typeInt8, len(name))
	_, _ = out.WriteString(padded)
	words(typeDouble, 8*rows*cols)
	for j := range cols {
		for i := range rows {
			_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(at(i, j))))
		}
	}
}
