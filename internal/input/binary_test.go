package input

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/export"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/numpy"
	"github.com/mesp-solver/mesp/internal/table"
)

var arrayFixtures = []string{
	"dense.mat", "compressed.mat", "sparse.mat", "single.mat", "array.mtx", "coordinate.mtx",
	"c.npy", "big_endian_single.npy", "flat.npy", "arrays.npz",
}

func TestArrayFormats(t *testing.T) {
	for _, name := range arrayFixtures {
		t.Run(name, func(t *testing.T) {
			content := fixture(t, name)
			m := mustRead(t, content, Options{})
			assert.Equal(t, small, entries(m))
			assert.Equal(t, strings.Contains(name, "single"), m.Precision.Single)
			assert.Equal(t, small, entries(mustRead(t, gzipped(content), Options{})))
			_, err := ReadMatrix(file(t, content[:len(content)-25]), Options{})
			refused(t, err, "")
		})
	}
}

func TestColumnMajorArrays(t *testing.T) {
	want := []float64{14.0 / 3, 1, 1, 2}
	assert.InDeltaSlice(t, want, entries(mustRead(t, fixture(t, "fortran.npy"), Options{Observations: true})), 1e-14)
	several := fixture(t, "compressed.mat")
	assert.InDeltaSlice(t, want, entries(mustRead(t, several, Options{Observations: true, Variable: "X"})), 1e-14)
	assert.Equal(t, small, entries(mustRead(t, several, Options{Variable: "L", Triangle: table.Lower})))
}

func TestVariableRefusals(t *testing.T) {
	several := file(t, fixture(t, "compressed.mat"))
	for want, o := range map[string]Options{
		"is complex":          {Variable: "Z"},
		`the nearest is "X"`:  {Variable: "x"},
		"not square":          {Variable: "X"},
		"one with --variable": {Observations: true},
		"--triangle lower":    {Variable: "L"},
	} {
		_, err := ReadMatrix(several, o)
		refused(t, err, want)
	}
	_, err := ReadMatrix(file(t, fixture(t, "scipy.npz")), Options{})
	refused(t, err, "toarray")
}

func numPyHeader(rows, cols int) string {
	dict := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }\n", rows, cols)
	return numpy.Magic + "\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(dict)))) + dict
}

// allocated returns the bytes that f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestFalseSizesAllocateNothing(t *testing.T) {
	matlab := []byte(fixture(t, "single.mat"))
	binary.LittleEndian.PutUint32(matlab[160:], 20_000)
	binary.LittleEndian.PutUint32(matlab[164:], 20_000)
	binary.LittleEndian.PutUint32(matlab[180:], 4*20_000*20_000)
	for content, want := range map[string]error{
		string(matlab):                                                   format.ErrDamaged,
		numPyHeader(20_000, 20_000):                                      format.ErrDamaged,
		numPyHeader(1<<30, 1<<30):                                        format.ErrTooLarge,
		numpy.Magic + "\x02\x00\xff\xff\xff\xff":                         format.ErrDamaged,
		"%%MatrixMarket matrix array real general\n20000 20000\n1\n":     format.ErrDamaged,
		"%%MatrixMarket matrix coordinate real general\n40000 40000 0\n": format.ErrTooLarge,
	} {
		path := file(t, content)
		assert.Less(t, allocated(func() {
			_, err := ReadMatrix(path, Options{})
			assert.ErrorIs(t, err, want)
		}), uint64(1<<20))
	}
}

func TestBinaryFilesTakeOneMatrixOfMemory(t *testing.T) {
	const n = 700
	var written bytes.Buffer
	require.NoError(t, (&export.Reduced{C: mat.NewSymDense(n, nil), Indices: make([]int, n)}).WriteMATLAB(&written))
	for _, content := range []string{written.String(), numPyHeader(n, n) + strings.Repeat("\x00", 8*n*n)} {
		path := file(t, content)
		assert.Less(t, allocated(func() {
			_, err := ReadMatrix(path, Options{})
			assert.NoError(t, err)
		}), uint64(9*n*n))
	}
}

func TestMatrixMarketRefusals(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate real symmetric\n"
	for text, want := range map[string]string{
		banner + "2 2 1\n3 1 1\n":                                        "outside",
		banner + "2 2 2\n2 1 1\n1 2 1\n":                                 "twice",
		banner + "2 2 1\n1 1 1\n2 2 1\n":                                 "more entries",
		"%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n": "real or integer",
	} {
		_, err := ReadMatrix(file(t, text), Options{})
		refused(t, err, want)
	}
}

// workbook holds the matrix small, with a title and a margin, on each of the sheets.
func workbook(tb testing.TB, sheets ...string) string {
	tb.Helper()
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 1})
	require.NoError(tb, err)
	require.NoError(tb, book.SetCellStr("Sheet1", "A1", "Read me"))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		require.NoError(tb, err)
		require.NoError(tb, book.SetCellStr(sheet, "B1", "Covariances"))
		require.NoError(tb, book.SetSheetRow(sheet, "C3", &[]string{"a", "b", "c"}))
		for i, name := range []string{"a", "b", "c"} {
			row := small[3*i : 3*i+3]
			require.NoError(tb, book.SetCellStr(sheet, fmt.Sprint("B", 4+i), name))
			require.NoError(tb, book.SetSheetRow(sheet, fmt.Sprint("C", 4+i), &row))
		}
		require.NoError(tb, book.SetCellStyle(sheet, "C4", "E6", rounded))
	}
	b, err := book.WriteToBuffer()
	require.NoError(tb, err)
	return b.String()
}

func TestWorkbook(t *testing.T) {
	m := mustRead(t, workbook(t, "Data"), Options{})
	assert.Equal(t, small, entries(m))
	assert.Equal(t, []string{"a", "b", "c"}, m.Names)

	two := workbook(t, "Summer", "Winter")
	_, err := ReadMatrix(file(t, two), Options{})
	refused(t, err, "--sheet")
	assert.Equal(t, `xlsx, sheet "Winter"`, mustRead(t, two, Options{Sheet: "3"}).Format)
	_, err = ReadMatrix(file(t, two), Options{Sheet: "Wintre"})
	refused(t, err, `the nearest is "Winter"`)
}
