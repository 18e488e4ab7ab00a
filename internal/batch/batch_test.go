package batch

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/synthetic"
)

const (
	jobFixture   = "testdata/job-v1"
	sweepFixture = "testdata/sweep-v1.checkpoint"
)

// weak gives a tree that is worth splitting.
var weak = Settings{Bounds: []string{"fact-comp"}}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// problem is synthetic, and has a budget and fixed sites.
func problem(n, s int) (*mesp.Problem, []string) {
	net := synthetic.Network(n, 1)
	costs := mat.NewDense(1, n, nil)
	for j, site := range net.Sites {
		costs.Set(0, j, site.Cost)
	}
	p := must(must(mesp.NewProblem(net.Covariance, s)).WithConstraints(costs, []float64{13 * float64(s)}))
	return must(p.WithFixed([]int{2}, []int{5})), net.Names()
}

func newJob(t *testing.T, dir string) *Job {
	p, names := problem(30, 9)
	return must(CreateJob(t.Context(), dir, p, Description{Source: "synthetic", Sites: Sites{Names: names}, Settings: weak, Proof: true}, 3, 1))
}

func runPart(t *testing.T, j *Job, k int, nodes int64) {
	s := must(j.OpenPart(k))
	defer s.Close()
	o := j.Settings.SolveOptions(j.Settings.Engine(1))
	o.NodeLimit, o.Exchange = nodes, j.Exchange(k)
	must(s.Solve(t.Context(), o))
}

// finish runs what is left of a job, and requires a proof of the optimum.
func finish(t *testing.T, dir string) {
	j := must(OpenJob(dir))
	for _, k := range must(j.Left()) {
		runPart(t, j, k, 0)
	}
	m := must(j.Merge())
	require.Equal(t, mesp.StatusOptimal, m.Result.Status)
	assert.Equal(t, must(mesp.Solve(t.Context(), j.Problem, mesp.SolveOptions{})).Selected, m.Result.Selected)
	var proof bytes.Buffer
	require.NoError(t, m.WriteProof(&proof))
	v, err := mesp.Verify(t.Context(), j.Problem, &proof, mesp.VerifyOptions{})
	require.NoError(t, err)
	assert.InDelta(t, v.LowerBound, v.UpperBound, 1e-6)
}

func sweepSettings() Settings { return Settings{Solve: true, Bounds: weak.Bounds} }

func TestStoredFormatsStillOpen(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS("testdata")))
	j := must(OpenJob(filepath.Join(dir, jobFixture)))
	m := must(j.Merge())
	assert.Equal(t, Survey{Missing: []int{3, 4, 5}, Unfinished: []int{1}}, m.Survey)
	assert.Equal(t, mesp.StatusFeasible, m.Result.Status)
	assert.Len(t, j.Sites.Names, 30)
	assert.NotEmpty(t, j.Exchange(1)(nil))
	finish(t, j.Dir)

	s := must(OpenSweep(filepath.Join(dir, sweepFixture), j.Problem, []int{3, 9}, sweepSettings()))
	defer s.Close()
	assert.Len(t, s.Rows(), 1)
	r := must(mesp.Solve(t.Context(), j.Problem, mesp.SolveOptions{Resume: must(s.Search(j.Problem))}))
	assert.Equal(t, must(j.Merge()).Result.Selected, r.Selected)
}

func TestSplitThatCrashesBeforeItsCommit(t *testing.T) {
	j := newJob(t, t.TempDir())
	runPart(t, j, 1, 2)
	path := filepath.Join(j.Dir, manifestName)
	before := must(os.ReadFile(path))
	require.NotEmpty(t, must(j.Split(t.Context(), 1, 3, 1)))
	require.NoError(t, os.WriteFile(path, before, 0o600))

	j = must(OpenJob(j.Dir))
	runPart(t, j, 1, 1)
	must(j.Split(t.Context(), 2, 2, 1))
	finish(t, j.Dir)
}

func TestPartsHaveOneOwner(t *testing.T) {
	j := newJob(t, t.TempDir())
	stale, running := must(OpenJob(j.Dir)), must(j.OpenPart(1))
	_, err := stale.OpenPart(1)
	require.ErrorIs(t, err, ErrInUse)
	_, err = j.Split(t.Context(), 1, 2, 1)
	require.ErrorIs(t, err, ErrInUse)
	running.Close()

	must(j.Split(t.Context(), 1, 2, 1))
	_, err = stale.OpenPart(1)
	require.ErrorAs(t, err, new(*IdleError))
}

func TestDamagedJobsAreRefused(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		manifestName:         func(b []byte) []byte { return bytes.Replace(b, []byte(`"version":1`), []byte(`"version":3`), 1) },
		"./" + manifestName:  func(b []byte) []byte { return bytes.Replace(b, []byte(`"work"`), []byte(`"empty"`), 1) },
		problemName:          func(b []byte) []byte { b[len(b)-300] ^= 1; return b },
		"./" + problemName:   func(b []byte) []byte { return b[:len(b)-8] },
		"start/0.trunk":      func(b []byte) []byte { return b[:len(b)/2] },
		"start/3.checkpoint": func([]byte) []byte { return must(os.ReadFile(jobFixture + "/start/4.checkpoint")) },
		"parts/0.proof":      func(b []byte) []byte { b[len(b)/2] ^= 1; return b },
		"parts/1.proof":      func([]byte) []byte { return nil },
	} {
		dir := t.TempDir()
		require.NoError(t, os.CopyFS(dir, os.DirFS(jobFixture)))
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, damage(must(os.ReadFile(path))), 0o600))
		var m *Merged
		j, err := OpenJob(dir)
		if err == nil {
			m, err = j.Merge()
		}
		if err == nil {
			err = m.WriteProof(new(bytes.Buffer))
		}
		assert.ErrorAs(t, err, new(*mesp.InputError), name)
	}
}

func TestExchange(t *testing.T) {
	j := newJob(t, t.TempDir())
	require.NoError(t, os.WriteFile(j.solutionsPath(0), []byte(`{"format":"mesp-solutions","version":1,"subsets":[[-1,99]]}`), 0o600))
	best := must(mesp.Solve(t.Context(), j.Problem, mesp.SolveOptions{})).Solutions
	first, second := j.Exchange(1), j.Exchange(2)
	assert.Empty(t, first(best))
	assert.Equal(t, [][]int{best[0].Selected}, second(nil))
	assert.Empty(t, second(best))
	assert.NoFileExists(t, j.solutionsPath(2))
}

func TestRanges(t *testing.T) {
	assert.Empty(t, Ranges(nil))
	assert.Equal(t, "1-3,5,7-8", Ranges([]int{1, 2, 3, 5, 7, 8}))
}

func TestWordsSurviveTheShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("skipped: there is no sh")
	}
	for _, word := range []string{"", "a b", `it's "$HOME" \n`, "`echo x` $(echo y); *", "two\nlines", "~", "#"} {
		assert.Equal(t, word+".", string(must(exec.Command("sh", "-c", CommandLine([]string{"printf", "%s.", word})).Output())))
	}
}

func FuzzReadProblem(f *testing.F) {
	var seed bytes.Buffer
	p, _ := problem(6, 2)
	require.NoError(f, WriteProblem(&seed, p))
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := ReadProblem(bufio.NewReader(bytes.NewReader(data)), int64(len(data))); err == nil {
			require.Equal(t, p.Fingerprint(), got.Fingerprint())
		}
	})
}

func FuzzManifest(f *testing.F) {
	f.Add(must(os.ReadFile(filepath.Join(jobFixture, manifestName))))
	f.Add([]byte(`{"format":"mesp-job","version":1,"parts":["split","work","empty"],"sizes":[3]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := parseManifest(data); err == nil {
			j := Job{manifest: *m}
			for _, k := range j.Working() {
				require.Equal(t, j.IsSweep(), len(j.shard(k)) > 0)
			}
		}
	})
}

func FuzzSweep(f *testing.F) {
	f.Add([]byte(`{"format":"mesp-sweep","version":1,"sizes":[2,3],"rows":[{"s":2}],"search":"AAAA"}`))
	zip := gzip.NewWriter(nil)
	f.Fuzz(func(t *testing.T, data []byte) {
		var packed bytes.Buffer
		zip.Reset(&packed)
		must(zip.Write(data))
		require.NoError(t, zip.Close())
		if state, err := parseSweep(&packed); err == nil {
			require.LessOrEqual(t, len(state.Rows), len(state.Sizes))
		}
	})
}

func FuzzSolutions(f *testing.F) {
	p, _ := problem(6, 2)
	f.Add([]byte(`{"format":"mesp-solutions","version":1,"subsets":[[1,2],[2,2],[2,6]]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, subset := range parseSolutions(data, p) {
			require.Len(t, subset, 2)
		}
	})
}
