package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/format/matlab"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Reduced is what remains of an instance after fixing. A subset of it, with the Fixed sites, is a
// subset of the original whose log-determinant is larger by Offset.
type Reduced struct {
	C       mat.Symmetric // nil if no site remains
	S       int
	A       *mat.Dense // nil without constraints
	B       []float64
	Indices []int // the original index of each site of C, from 0; files count from 1
	Fixed   []int // the original indices of the sites fixed to one
	Offset  float64
}

func (r *Reduced) check() error {
	n, rows, cols := 0, 0, len(r.Indices)
	if r.C != nil {
		n = r.C.SymmetricDim()
	}
	if r.A != nil {
		rows, cols = r.A.Dims()
	}
	switch {
	case n != len(r.Indices):
		return fmt.Errorf("export: C has order %d, but Indices has %d entries; it needs the original index of each site", n, len(r.Indices))
	case cols != n || (n > 0 && rows != len(r.B)):
		return fmt.Errorf("export: A is %d×%d, but B has %d entries and C has order %d", rows, cols, len(r.B), n)
	}
	return nil
}

// WriteMATLAB writes a MATLAB 5 file with the variables C, s, indices, fixed and offset, and A
// and b if there are constraints.
func (r *Reduced) WriteMATLAB(w io.Writer) error {
	if err := r.check(); err != nil {
		return err
	}
	n := len(r.Indices)
	if int64(max(n, len(r.B)))*int64(n)*8 > math.MaxUint32-1024 {
		return fmt.Errorf("a MATLAB 5 variable holds at most 4 GiB, too little for order %d; write CSV", n)
	}
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	matlab.WriteHeader(out)
	matlab.WriteVariable(out, "C", n, n, func(i, j int) float64 { return r.C.At(i, j) })
	matlab.WriteVariable(out, "s", 1, 1, func(_, _ int) float64 { return float64(r.S) })
	if r.A != nil {
		matlab.WriteVariable(out, "A", len(r.B), n, r.A.At)
		matlab.WriteVariable(out, "b", len(r.B), 1, func(i, _ int) float64 { return r.B[i] })
	}
	matlab.WriteVariable(out, "indices", 1, n, func(_, j int) float64 { return float64(r.Indices[j] + 1) })
	matlab.WriteVariable(out, "fixed", 1, len(r.Fixed), func(_, j int) float64 { return float64(r.Fixed[j] + 1) })
	matlab.WriteVariable(out, "offset", 1, 1, func(_, _ int) float64 { return r.Offset })
	return out.Flush()
}

// WriteCSV writes C under a header of the original site numbers, after comments that give s, the
// offset and the fixed sites. The constraints need a file of their own:
// see [Reduced.WriteConstraintsCSV].
func (r *Reduced) WriteCSV(w io.Writer) error {
	if err := r.check(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	_, _ = fmt.Fprintf(out, "# s = %d\n# offset = %s\n# fixed = %s\n",
		r.S, spelling.FormatNumber(r.Offset), strings.Join(fromOne(r.Fixed), " "))
	numbers := fromOne(r.Indices)
	_, _ = fmt.Fprintln(out, strings.Join(append([]string{"site"}, numbers...), ","))
	for i, number := range numbers {
		_, _ = out.WriteString(number)
		for j := range numbers {
			_, _ = out.WriteString("," + spelling.FormatNumber(r.C.At(i, j)))
		}
		_ = out.WriteByte('\n')
	}
	return out.Flush()
}

// WriteConstraintsCSV writes the rows of A, each ending in b.
func (r *Reduced) WriteConstraintsCSV(w io.Writer) error {
	if err := r.check(); err != nil || r.A == nil {
		return err
	}
	out := bufio.NewWriter(w)
	for i, b := range r.B {
		for _, v := range r.A.RawRowView(i) {
			_, _ = out.WriteString(spelling.FormatNumber(v) + ",")
		}
		_, _ = out.WriteString(spelling.FormatNumber(b) + "\n")
	}
	return out.Flush()
}

func fromOne(indices []int) []string {
	numbers := make([]string, len(indices))
	for k, i := range indices {
		numbers[k] = strconv.Itoa(i + 1)
	}
	return numbers
}
