package proof

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/testkit"
)

type whole struct {
	header Header
	nodes  []*Node
	claim  Claim
}

func sample() *whole {
	step := Step{
		Rule:   Cut,
		Bound:  math.Inf(1),
		Pieces: []Piece{{Model: Linx, Weight: 1, Shift: 5e-324, X: []float64{0.5, 1}, Scale: []float64{0.5, 0}}},
		Pi:     []Price{{Row: 1, Value: math.MaxFloat64}},
		Sites:  []int{2},
		Fixes:  []Fix{{Site: 0, State: -1}, {Site: 2, State: 1}},
	}
	root := []int8{0, 1, 0, -1}
	return &whole{
		header: Header{Criterion: "information", N: 4, S: 2, Rows: 2, Top: 1, Fixed: root, Ridge: 1e-15, Floor: 1e-30, Exponent: -1000},
		nodes:  []*Node{{Fixed: root, Steps: []Step{step}, Ending: Branched, Site: 3, Peers: []int{1}}},
		claim:  Claim{Solutions: []Solution{{Sites: []int{1, 2}, Value: -3}}, Rest: math.Inf(-1)},
	}
}

func (w *whole) encode() []byte {
	b := w.header.Append(nil)
	for _, n := range w.nodes {
		b = n.Append(b)
	}
	return w.claim.Append(b)
}

func decode(file []byte) (*whole, error) {
	r, err := NewReader(bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	w := &whole{header: r.Header}
	for {
		node, err := r.Next()
		if node == nil || err != nil {
			w.claim = r.Claim
			return w, err
		}
		w.nodes = append(w.nodes, node)
	}
}

func TestRecordsSurviveWritingAndReading(t *testing.T) {
	got, err := decode(testkit.Gzip(t, sample().encode()))
	require.NoError(t, err)
	require.Equal(t, sample().header, got.header)
	require.Equal(t, sample().claim, got.claim)
	require.Equal(t, sample().nodes[0].Steps[0].Fixes, got.nodes[0].Steps[0].Fixes)
	require.Equal(t, sample().encode(), got.encode())
}

// version1 is the header of sample as version 1 has it, byte for byte.
const version1 = "mesp-proof\n\x01\x04\x02\x02\x01\xcf\x0f" + "\x16\x56\xe7\x9e\xaf\x03\xd2\x3c" + "\xa0\xc2\xeb\xfe\x4b\x48\xb4\x39" + "-1-0"

func TestAProofOfVersion1CanBeCutBackAndContinued(t *testing.T) {
	var file bytes.Buffer
	write := func(record []byte) int64 {
		w := NewWriter(&file, int64(file.Len()))
		require.NoError(t, w.Write(record))
		length, err := w.Flush()
		require.NoError(t, err)
		require.EqualValues(t, file.Len(), length)
		return length
	}
	want := sample()
	length := write([]byte(version1))
	write([]byte("what came after the checkpoint"))
	file.Truncate(int(length))
	write(want.nodes[0].Append(nil))
	write(want.claim.Append(nil))

	got, err := decode(file.Bytes())
	require.NoError(t, err)
	require.Equal(t, Entropy, got.header.Criterion)
	want.header.Criterion = ""
	require.Equal(t, want.encode(), got.encode())
}

func TestEveryIndexAndCountIsChecked(t *testing.T) {
	step := func(w *whole) *Step { return &w.nodes[0].Steps[0] }
	for name, damage := range map[string]func(*whole){
		"n":         func(w *whole) { w.header.N = 1 << 30 },
		"s":         func(w *whole) { w.header.S = 4 },
		"exponent":  func(w *whole) { w.header.Exponent = 1002 },
		"criterion": func(w *whole) { w.header.Criterion = string(make([]byte, maxName)) },
		"states":    func(w *whole) { w.nodes[0].Fixed = nil },
		"ending":    func(w *whole) { w.nodes[0].Ending = Open + 1 },
		"site":      func(w *whole) { w.nodes[0].Site = 4 },
		"peer":      func(w *whole) { w.nodes[0].Peers[0] = -1 },
		"rule":      func(w *whole) { step(w).Rule = rules },
		"model":     func(w *whole) { step(w).Pieces[0].Model = models },
		"pieces":    func(w *whole) { step(w).Pieces = make([]Piece, maxPieces+1) },
		"vector":    func(w *whole) { step(w).Pieces[0].X = make([]float64, 5) },
		"NaN":       func(w *whole) { step(w).Bound = math.NaN() },
		"row":       func(w *whole) { step(w).Pi[0].Row = 2 },
		"fix":       func(w *whole) { step(w).Fixes[0].Site = 4 },
		"solutions": func(w *whole) { w.claim.Solutions = make([]Solution, 2) },
	} {
		w := sample()
		damage(w)
		_, err := decode(testkit.Gzip(t, w.encode()))
		require.ErrorContains(t, err, "damaged", name)
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	text := sample().encode()
	later := slices.Clone(text)
	later[len(magic)] = Version + 1
	for reason, file := range map[string][]byte{
		"not a proof file: gzip": text,
		"not a proof file":       testkit.Gzip(t, []byte("1,2\n2,5\n")),
		"format version 3":       testkit.Gzip(t, later),
		"follow the claim":       testkit.Gzip(t, append(slices.Clone(text), 0)),
		"unknown type":           testkit.Gzip(t, []byte(version1+"X")),
	} {
		_, err := decode(file)
		require.ErrorContains(t, err, reason)
	}
	for length := len(magic); length < len(text); length++ {
		_, err := decode(testkit.Gzip(t, text[:length]))
		require.ErrorContains(t, err, "cut short", length)
	}
}

// What the reader takes, the writer must be able to say again.
func FuzzReader(f *testing.F) {
	f.Add(sample().encode())
	f.Add(new(Claim).Append([]byte(version1)))
	f.Fuzz(func(t *testing.T, text []byte) {
		first, err := decode(testkit.Gzip(t, text))
		if err != nil {
			return
		}
		second, err := decode(testkit.Gzip(t, first.encode()))
		require.NoError(t, err)
		require.Equal(t, first.encode(), second.encode())
	})
}
