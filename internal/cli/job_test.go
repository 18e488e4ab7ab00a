package cli

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

func TestCheckpointResumesWithAWholeProof(t *testing.T) {
	matrix, checkpoint, proof := network(t, 30), temporary(t, "checkpoint"), temporary(t, "proof")
	const line = "solve _ --checkpoint _ --proof _ " + weak
	first := ask[answer](t, line+" --node-limit 5", matrix, checkpoint, proof)
	require.Equal(t, mesp.StatusNodeLimit, first.Status)
	assert.False(t, ask[verification](t, "verify _ _", matrix, proof).Optimal)

	saved, proven := content(t, checkpoint), content(t, proof)
	other, damaged := file(t, "other", content(t, matrix)), file(t, "damaged", saved[:len(saved)-9])
	refused(t, "another instance", line+" --exclude 4", matrix, checkpoint, proof)
	refused(t, "top", line+" --top 2", matrix, checkpoint, proof)
	refused(t, "not the proof", line, matrix, checkpoint, other)
	refused(t, "cannot be read", line, matrix, checkpoint, temporary(t, "absent"))
	refused(t, "damaged", line, matrix, damaged, proof)
	refused(t, "--proof", "solve _ --checkpoint _ "+weak, matrix, checkpoint)
	refused(t, "lynx", "solve _ -s 8 --bound lynx --checkpoint _ --proof _", matrix, temporary(t, "new"), proof)
	assert.Equal(t, []string{saved, proven, content(t, matrix), saved[:len(saved)-9]},
		[]string{content(t, checkpoint), content(t, proof), content(t, other), content(t, damaged)})

	last := ask[answer](t, line, matrix, checkpoint, proof)
	assert.Equal(t, mesp.StatusOptimal, last.Status)
	assert.Equal(t, ask[answer](t, "solve _ -s 8", matrix).Selected, last.Selected)

	saved = content(t, checkpoint)
	again := ask[answer](t, line, matrix, checkpoint, proof)
	again.Seconds = last.Seconds
	assert.Equal(t, last, again)
	assert.Equal(t, saved, content(t, checkpoint))
	assert.True(t, ask[verification](t, "verify _ _", matrix, proof).Optimal)
}

func TestSplitRunAndMerge(t *testing.T) {
	matrix, job, proof := network(t, 30), temporary(t, "job"), temporary(t, "proof")
	want := ask[answer](t, "solve _ -s 8 --top 3", matrix)
	gone := file(t, "gone.csv", content(t, matrix))
	require.Equal(t, []int{1, 2, 3}, ask[splitResult](t, "split _ --parts 3 --top 3 --out _ "+weak, gone, job).Parts)
	require.NoError(t, os.Remove(gone))
	refused(t, "not empty", "split _ -s 8 --parts 3 --out _", matrix, job)
	refused(t, "no part 4", "solve --job _ --part 4", job)
	refused(t, "--gap", "solve --job _ --part 1 --gap 1", job)
	refused(t, "own files", "merge _ --proof _", job, filepath.Join(job, "parts", "0.proof"))

	part := ask[answer](t, "solve --job _ --part 1", job)
	assert.True(t, part.Finished)
	assert.Equal(t, mesp.StatusFeasible, part.Status)
	assert.False(t, part.UpperBound.Finite())
	assert.NotContains(t, succeed(t, "solve --job _ --part 1", job).stdout, "optimal")
	refused(t, "--job", "solve _ -s 8 --checkpoint _", matrix, filepath.Join(job, "parts", "1.checkpoint"))
	assert.False(t, ask[answer](t, "solve --job _ --part 2 --node-limit 2 --threads 1", job).Finished)

	partial := ask[answer](t, "merge _ --proof _", job, proof)
	assert.Equal(t, mesp.StatusFeasible, partial.Status)
	assert.Equal(t, [][]int{{3}, {2}}, [][]int{partial.Missing, partial.Unfinished})
	assert.GreaterOrEqual(t, partial.UpperBound, want.LowerBound)
	assert.InDelta(t, float64(partial.UpperBound), float64(ask[verification](t, "verify _ _", matrix, proof).UpperBound), 1e-6)

	later := ask[splitResult](t, "split --job _ --parts 2", job).Parts
	assert.Contains(t, succeed(t, "solve --job _ --part 2", job).stdout, "nothing to do")
	for _, k := range later {
		succeed(t, "solve --job _ --part _", job, strconv.Itoa(k))
	}
	whole := ask[answer](t, "merge _ --proof _ --report _", job, proof, temporary(t, "r.html"))
	assert.Equal(t, mesp.StatusOptimal, whole.Status)
	assert.Equal(t, want.Solutions, whole.Solutions)
	assert.True(t, ask[verification](t, "verify _ _", matrix, proof).Optimal)

	require.NoError(t, os.WriteFile(filepath.Join(job, "parts", "1.checkpoint"), []byte("lost"), 0o600))
	damaged := ask[answer](t, "merge _", job)
	assert.Equal(t, mesp.StatusFeasible, damaged.Status)
	assert.Equal(t, []int{1}, damaged.Missing)
}

func TestJobKeepsSitesAndRules(t *testing.T) {
	const flags = " -s 5 --observations --sites " + sites + " --require cost<=60 --keep Mossvale"
	job, merged, direct := temporary(t, "job"), temporary(t, "merged.csv"), temporary(t, "direct.csv")
	succeed(t, "split _ --parts 2 --out _ --no-proof"+flags, readings, job)
	succeed(t, "solve --job _ --part 1", job)
	succeed(t, "solve --job _ --part 2", job)
	refused(t, "--no-proof", "merge _ --proof _", job, temporary(t, "proof"))
	succeed(t, "merge _ --selection _", job, merged)
	succeed(t, "solve _ --selection _"+flags, readings, direct)
	assert.Equal(t, content(t, direct), content(t, merged))
}

func TestSmallTreeGivesFewerParts(t *testing.T) {
	matrix, job, proof := tiny(t), temporary(t, "job"), temporary(t, "proof")
	refused(t, "lynx", "split _ -s 2 --parts 5 --bound lynx --out _", matrix, job)
	refused(t, "lynx", "split _ --sweep -s 1:2 --parts 5 --bound lynx --out _", matrix, job)
	assert.NoDirExists(t, job)
	assert.Contains(t, succeed(t, "split _ -s 2 --parts 5 --out _", matrix, job).stderr, "of the 5 parts")
	for k := range 5 {
		status := ask[answer](t, "solve --job _ --part _", job, strconv.Itoa(k+1)).Status
		assert.NotContains(t, []mesp.Status{mesp.StatusOptimal, mesp.StatusInfeasible}, status)
	}
	assert.Contains(t, succeed(t, "solve --job _ --part 5", job).stdout, "nothing to do")
	assert.Equal(t, mesp.StatusOptimal, ask[answer](t, "merge _ --proof _", job, proof).Status)
	assert.True(t, ask[verification](t, "verify _ _", matrix, proof).Optimal)
}

func TestShardedSweep(t *testing.T) {
	job := temporary(t, "job")
	succeed(t, "split _ --sweep -s 2:6 --bound fact --parts 2 --out _", network(t, 12), job)
	refused(t, "sweep --job", "solve --job _ --part 1", job)
	assert.Len(t, ask[[]boundRow](t, "sweep --job _ --part 2", job), 2)
	assert.Contains(t, succeed(t, "merge _ --quiet", job).stderr, "1 part missing (1)")
	succeed(t, "sweep --job _ --part 1", job)
	rows := ask[[]boundRow](t, "merge _", job)
	require.Len(t, rows, 5)
	for i, row := range rows {
		assert.Equal(t, i+2, row.S)
	}
}

func TestDryRunWritesNothing(t *testing.T) {
	job := temporary(t, "it's a job")
	out := succeed(t, "submit _ -s 2 --parts 4 --max-running 2 --out _ --dry-run -- --time=10 -c 4", tiny(t), job).stdout
	for _, want := range []string{"--time=10 -c 4 --array=1-4%2", "--dependency=afterany:", `it'\''s a job`, "SLURM_CPUS_PER_TASK"} {
		assert.Contains(t, out, want)
	}
	refused(t, "--array", "submit _ -s 2 --parts 4 --out _ --dry-run -- --array=1", tiny(t), job)
	assert.NoDirExists(t, job)
}
