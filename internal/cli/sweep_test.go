package cli

import (
	"context"
	"encoding/csv"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

func TestSweepFormats(t *testing.T) {
	matrix := network(t, 14)
	rows := ask[[]boundRow](t, "sweep _ -s 2:8:3,3 --bound fact,linx", matrix)
	records, err := csv.NewReader(strings.NewReader(succeed(t, "sweep _ -s 2:8:3,3 --bound fact,linx --csv", matrix).stdout)).ReadAll()
	require.NoError(t, err)
	require.Len(t, records, 9)
	optima := ask[[]result](t, "sweep _ -s 2,3,5,8 --solve", matrix)
	for i, s := range []int{2, 3, 5, 8} {
		assert.Equal(t, s, rows[i].S)
		assert.InDelta(t, float64(rows[i].Bounds[0].UpperBound), decoded[float64](t, records[1+2*i][4]), 1e-6)
		assert.Equal(t, mesp.StatusOptimal, optima[i].Status)
		assert.LessOrEqual(t, optima[i].LowerBound, rows[i].Bounds[1].UpperBound)
	}
	assert.Contains(t, succeed(t, "sweep _ -s 2:3 --solve --csv --report _", matrix, temporary(t, "r.html")).stdout, "3,optimal,")
}

func TestSweepPlotsTheMixes(t *testing.T) {
	plots := temporary(t, "p")
	assert.Contains(t, succeed(t, "sweep _ -s 3:5 --plots _", network(t, 12), plots+".svg").stdout, "fact-comp+linx")
	for _, figure := range boundFigures {
		assert.FileExists(t, plots+"-"+figure+".svg")
	}
}

func TestWorkerProcessesAgreeWithNewton(t *testing.T) {
	needIpopt(t)
	const flags = " --observations --sites " + sites + " --require cost<=70 --keep 2 -s 3:6 --bound fact --threads 2"
	newton, ipopt := ask[[]boundRow](t, "sweep _"+flags, readings), ask[[]boundRow](t, "sweep _ --solver ipopt"+flags, readings)
	require.Len(t, ipopt, 4)
	for i, row := range ipopt {
		assert.Equal(t, "ipopt", row.Bounds[0].Solver)
		assert.InDelta(t, float64(newton[i].Bounds[0].UpperBound), float64(row.Bounds[0].UpperBound), 1e-6)
	}
}

// stopper ends a context at its first write.
type stopper struct {
	strings.Builder
	stop func()
}

func (s *stopper) Write(p []byte) (int, error) {
	s.stop()
	return s.Builder.Write(p)
}

func TestSweepResumes(t *testing.T) {
	matrix := network(t, 30)
	for _, flags := range []string{"--bound linx", "--solve"} {
		line, checkpoint := "sweep _ -s 3:12 --threads 1 --checkpoint _ "+flags, temporary(t, "checkpoint")
		ctx, stop := context.WithCancel(t.Context())
		out := &stopper{stop: stop}
		require.Zero(t, newApp(ctx, words(line+" --json", matrix, checkpoint), out, io.Discard).run())
		first := decoded[[]fields](t, out.String())
		require.NotEmpty(t, first)

		resumed := ask[[]fields](t, line, matrix, checkpoint)
		require.Len(t, resumed, 10)
		assert.Equal(t, first[0], resumed[0], "the row, with its time, is not computed again")
		saved := content(t, checkpoint)
		assert.Equal(t, resumed, ask[[]fields](t, line, matrix, checkpoint))

		refused(t, "other options", line+" --seed 5", matrix, checkpoint)
		refused(t, "other sizes", line+" -s 3:11", matrix, checkpoint)
		refused(t, "another instance", line+" --keep 1", matrix, checkpoint)
		refused(t, "checkpoint", "solve _ -s 12 --checkpoint _", matrix, checkpoint)
		assert.Equal(t, saved, content(t, checkpoint))
	}
}

func TestParseSizes(t *testing.T) {
	for text, want := range map[string][]int{"5": {5}, "10,5,5": {5, 10}, "2:4": {2, 3, 4}, "20:70:20": {20, 40, 60}, "1, 3:4": {1, 3, 4}} {
		got, err := parseSizes(text)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "0", "-1", "1.5", "4:2", "1:5:0", "1:2:3:4", "1,", "1:", "1:99999999999"} {
		_, err := parseSizes(text)
		assert.Error(t, err, text)
	}
}

func FuzzParseSizes(f *testing.F) {
	f.Add("20:200:20,5")
	f.Fuzz(func(t *testing.T, text string) {
		if sizes, err := parseSizes(text); err == nil {
			require.Positive(t, sizes[0])
			require.IsIncreasing(t, sizes)
		}
	})
}
