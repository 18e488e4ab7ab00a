package cli

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
	"github.com/mesp-solver/mesp/native"
)

func TestExample(t *testing.T) {
	out := succeed(t, "").stdout
	for _, want := range []string{"synthetic", "linx", "Proven optimal", "Given the others", "--help"} {
		assert.Contains(t, out, want)
	}
	assert.Equal(t, mesp.StatusOptimal, ask[answer](t, "").Status)
}

func TestSubsetCommandsKeepTheContract(t *testing.T) {
	for _, command := range []string{"solve", "heuristic", "fix"} {
		out := succeed(t, command+" _ -s 2 --json --quiet", tiny(t))
		assert.Empty(t, out.stderr)
		got := decoded[fields](t, out.stdout)
		for _, key := range []string{"n", "s", "status", "lower_bound", "upper_bound", "nodes", "seconds"} {
			assert.Contains(t, got, key, command)
		}
		assert.Equal(t, "[1,3]", string(got["selected"]))
		assert.Equal(t, "[]", string(got["names"]))
		assert.InDelta(t, math.Log(15), decoded[float64](t, string(got["lower_bound"])), 1e-14)
		assert.NotContains(t, got, "solutions")
		assert.Equal(t, command == "fix", got["rounds"] != nil)
	}
}

func TestTopAndZeroGap(t *testing.T) {
	r := ask[answer](t, "solve _ -s 2 --top 3 --gap 0", tiny(t))
	require.Len(t, r.Solutions, 3)
	assert.Equal(t, []int{2, 3}, r.Solutions[1].Selected)
	if r = ask[answer](t, "solve _ -s 8 --gap 0", network(t, 30)); r.Status == mesp.StatusOptimal {
		assert.Zero(t, r.Gap)
	}
}

func TestInfeasible(t *testing.T) {
	matrix, rows, proof := tiny(t), file(t, "rows.csv", "1,1,1,1,1\n"), temporary(t, "proof")
	got := ask[fields](t, "solve _ -s 2 --constraints _ --proof _", matrix, rows, proof)
	for key, want := range map[string]string{"status": `"infeasible"`, "selected": "[]", "lower_bound": "null", "upper_bound": "null"} {
		assert.Equal(t, want, string(got[key]), key)
	}
	assert.Contains(t, succeed(t, "verify _ _ --constraints _", matrix, proof, rows).stdout, "no subset satisfies")
	assert.Equal(t, exitFailure, execute(t, "verify _ _", matrix, proof).status)
	assert.True(t, ask[boundRow](t, "bound _ -s 2 --bound fact --constraints _", matrix, rows).Bounds[0].Infeasible)
	succeed(t, "fix _ -s 2 --constraints _ --reduced _ --report _ --selection _", matrix, rows,
		temporary(t, "r.mat"), temporary(t, "r.html"), temporary(t, "r.csv"))
}

func TestNoSubsetIsNotInfeasibility(t *testing.T) {
	r := result{Status: mesp.StatusNodeLimit}
	assert.Contains(t, terms{}.verdict(&r), "No feasible subset was found")
	assert.NotContains(t, strings.ToLower(terms{}.verdict(&r)), "infeasible")
}

func TestBound(t *testing.T) {
	matrix, proof := network(t, 20), temporary(t, "proof")
	optimum := ask[answer](t, "solve _ -s 5", matrix).LowerBound
	row := ask[boundRow](t, "bound _ -s 5 --proof _", matrix, proof)
	assert.Len(t, row.Bounds, len(mesp.BoundNames()))
	for _, b := range row.Bounds {
		assert.GreaterOrEqual(t, b.UpperBound, optimum, b.Name)
		assert.Equal(t, b.Name == "linx", b.Gamma.Finite(), b.Name)
	}
	assert.Contains(t, succeed(t, "bound _ -s 5", matrix).stdout, "best")
	assert.True(t, ask[verification](t, "verify _ _", matrix, proof).Verified)

	raw := ask[struct{ Bounds []fields }](t, "bound _ -s 5 --bound fact,fact+linx --gamma 0.01 --alpha 0.25 --no-heuristics", matrix).Bounds
	for key, want := range map[string]string{"gamma": "null", "alpha": "null", "fixed_to_zero": "[]", "fixed_to_one": "[]"} {
		assert.Equal(t, want, string(raw[0][key]), key)
	}
	assert.Equal(t, "[0.25,0.75]", string(raw[1]["alpha"]))
	assert.Equal(t, number(0), ask[boundRow](t, "bound _ -s 5 --bound fact --lower-bound 0", matrix).LowerBound)

	at := ask[boundRow](t, "bound _ -s 5 --bound fact --dual --point _", matrix, file(t, "x", strings.Repeat("0.25\n", 20))).Bounds[0]
	assert.Equal(t, slices.Repeat([]number{0.25}, 20), at.X)
	assert.Len(t, at.Dual.Nu, 20)
	assert.NotEmpty(t, at.Dual.Pieces[0].Theta)
}

func TestIpoptFlags(t *testing.T) {
	needIpopt(t)
	matrix, log := network(t, 12), temporary(t, "ipopt.log")
	b := ask[boundRow](t, "bound _ -s 4 --bound fact --setup paper --factorization sqrt --hessian bfgs --ipopt-option max_iter=500 --ipopt-log _", matrix, log).Bounds[0]
	assert.Equal(t, "ipopt", b.Solver)
	assert.Contains(t, content(t, log), "iter")
	refused(t, "no_such", "bound _ -s 4 --ipopt-option no_such=1", matrix)
	refused(t, "no_such", "sweep _ -s 3:5 --threads 2 --ipopt-option no_such=1", matrix)
}

func TestReducedInstanceHasTheSameOptimum(t *testing.T) {
	matrix := network(t, 40)
	optimum := ask[answer](t, "solve _ -s 10", matrix).LowerBound
	for _, name := range []string{"left.csv", "left.mat"} {
		path := temporary(t, name)
		r := ask[answer](t, "fix _ -s 10 --bound linx --reduced _", matrix, path)
		last := r.Rounds[len(r.Rounds)-1]
		require.Positive(t, last.N)
		left := ask[answer](t, "solve _ -s _", path, strconv.Itoa(last.S))
		if assert.Equal(t, last.N, left.N); name == "left.csv" {
			offset := decoded[number](t, strings.TrimPrefix(strings.Split(content(t, path), "\n")[1], "# offset = "))
			assert.InDelta(t, float64(optimum), float64(left.LowerBound+offset), 1e-6)
		}
	}
}

func TestBudgetedDesign(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	const flags = " --observations --sites " + sites + " --require cost<=75 --keep Mossvale --exclude 1 --min-distance 20"
	r := ask[answer](t, "solve _ -s 6 --top 2 --proof _ --selection _ --report _ --plots _"+flags, readings, in("proof"), in("s.csv"), in("r.html"), in("p.svg"))
	require.Equal(t, mesp.StatusOptimal, r.Status)
	assert.Equal(t, "Mossvale", r.Names[0])
	cost := 0.0
	for _, line := range strings.Split(strings.TrimSpace(content(t, in("s.csv"))), "\n")[1:] {
		cost += decoded[float64](t, strings.Split(line, ",")[5])
	}
	assert.LessOrEqual(t, cost, 75.0)
	assert.Contains(t, content(t, in("r.html")), "Mossvale")
	assert.Contains(t, content(t, in("p-map.svg")), "<svg")
	v := ask[verification](t, "verify _ _"+flags, readings, in("proof"))
	assert.True(t, v.Optimal)
	assert.Equal(t, r.Selected, v.Selected)
	drafts, _ := filepath.Glob(in(".*"))
	assert.Empty(t, drafts)
}

func TestVerifyRejects(t *testing.T) {
	matrix, proof := network(t, 30), temporary(t, "proof")
	assert.Equal(t, mesp.StatusNodeLimit, ask[answer](t, "solve _ --node-limit 3 --proof _ "+weak, matrix, proof).Status)
	assert.NotContains(t, succeed(t, "verify _ _", matrix, proof).stdout, "optimal")
	whole := content(t, proof)
	for _, o := range []outcome{
		execute(t, "verify _ _ --json", tiny(t), proof),
		execute(t, "verify _ _ --json -s 7", matrix, proof),
		execute(t, "verify _ _ --json --keep 3", matrix, proof),
		execute(t, "verify _ _ --json", matrix, file(t, "cut", whole[:len(whole)/2])),
		execute(t, "verify _ _ --json", matrix, matrix),
	} {
		assert.Equal(t, exitFailure, o.status, o.stderr)
		assert.NotEmpty(t, decoded[rejection](t, o.stdout).Reason)
	}
	refused(t, "absent", "verify _ absent", matrix)
}

func TestBadUsage(t *testing.T) {
	matrix := tiny(t)
	for line, cause := range map[string]string{
		"solv _":                                 "solve",
		"solve":                                  "FILE is missing",
		"solve _":                                "-s is missing",
		"solve _ extra -s 2":                     "extra",
		"solve _ -s 4":                           "4",
		"solve _ -s 0":                           "between 1 and",
		"solve _ -s 1:2":                         "one size",
		"solve _ -s 2 --nothing":                 "unknown flag",
		"solve _ -s 2 --top 0":                   "--top",
		"solve _ -s 2 --gap NaN":                 "--gap",
		"solve _ -s 2 --time-limit soon":         "90s",
		"solve _ -s 2 --threads -1":              "--threads",
		"solve _ -s 2 --bound fact,linx":         "one --bound",
		"solve _ -s 2 --constraints=":            "--constraints is empty",
		"solve _ -s 2 --keep 1 --keep=":          "--keep is empty",
		"solve _ -s 2 --exclude=,":               "--exclude is empty",
		"solve _ -s 2 --sites-sheet 2":           "needs --sites",
		"solve _ -s 2 --constraints-sheet 2":     "needs --constraints",
		"bound _ -s 2 --point _":                 "--point: ",
		"solve _ -s 2 --part 1":                  "--job",
		"solve _ -s 2 --checkpoint-every 1s":     "--checkpoint",
		"solve _ -s 2 --proof absent/p":          "absent",
		"solve _ -s 2 --plots p.gif":             ".svg",
		"solve _ -s 2 --proof x --selection ./x": "two outputs",
		"solve _ -s 2 --report _":                "would be overwritten",
		"solve _ -s 2 --checkpoint _":            "would be overwritten",
		"solve - -s 2 --sites -":                 "standard input",
		"solve absent.csv -s 2":                  "absent.csv",
		"bound _ -s 2 --gamma 0":                 "--gamma",
		"bound _ -s 2 --bound lynx":              "lynx",
		"bound _ -s 2 --setup mine":              "--setup",
		"bound _ -s 2 --dual":                    "--json",
		"bound _ -s 2 --ipopt-option tol":        "NAME=VALUE",
		"heuristic _ -s 2 --method luck":         "luck",
		"fix _ -s 2 --reduced left.txt":          ".mat",
		"sweep _ -s 1:2 --top 2":                 "--solve",
		"sweep _ -s 1:2 --bound lynx --json":     "lynx",
		"sweep _ -s 1:9":                         "9",
		"split _ -s 2":                           "--parts",
		"merge absent":                           "not a job folder",
		"bench":                                  "--generate",
		"bench _ --columns fast":                 "fast",
	} {
		refused(t, cause, line, matrix, matrix)
	}
	assert.Equal(t, content(t, tiny(t)), content(t, matrix))
}

func TestDefinitenessAndRank(t *testing.T) {
	indefinite := file(t, "c.csv", "1,0.9,0.1\n0.9,1,0.9\n0.1,0.9,1\n")
	refused(t, "--repair", "solve _ -s 2", indefinite)
	assert.Contains(t, succeed(t, "solve _ -s 2 --repair", indefinite).stderr, "repaired")
	assert.NotEmpty(t, ask[answer](t, "solve _ -s 2 --repair --quiet", indefinite).Notes)
	assert.True(t, *ask[information](t, "info _", indefinite).Indefinite)

	// This is of rank 1 but for its rounding, which happens to leave it positive definite.
	rounded := file(t, "c.csv", "0.3334,0.3333,0.3333\n0.3333,0.3334,0.3333\n0.3333,0.3333,0.3334\n")
	refused(t, "precision", "solve _ -s 2", rounded)
	refused(t, "fact-comp", "bound _ -s 1 --bound fact-comp", file(t, "c.csv", "1,1,0\n1,1,0\n0,0,1\n"))
}

func TestNamesStayText(t *testing.T) {
	matrix := file(t, "c.csv", "\"a\u009b31m\u202e\",=SUM(A1),<script>x\n3,0,0\n0,2,0\n0,0,1\n")
	page, selection := temporary(t, "r.html"), temporary(t, "s.csv")
	for _, o := range []outcome{
		succeed(t, "solve _ -s 2 --top 3 --report _ --selection _", matrix, page, selection),
		succeed(t, "sweep _ -s 1:2 --solve", matrix),
		succeed(t, "info _", matrix),
		execute(t, "solve _ -s 2", "a\x1b[2J\u009b"),
	} {
		assert.False(t, strings.ContainsAny(o.stdout+o.stderr, "\x1b\u009b\u202e"), o)
	}
	assert.NotContains(t, content(t, page), "<script>")
	assert.Contains(t, content(t, selection), "'=SUM(A1)")
}

func TestFilesAsFound(t *testing.T) {
	for name, flags := range map[string]string{"Data124.dms": "", "Data63.dms": "", "gain_matrix_118.csv": "", "gain_matrix_300.csv": "",
		"ozone_observations.csv": "--observations"} {
		path := testkit.Benchmark(t, "as-found/"+name)
		assert.Equal(t, mesp.StatusOptimal, ask[answer](t, "solve _ -s 5 "+flags, path).Status, name)
	}
	ozone := testkit.Benchmark(t, "as-found/ozone_observations.csv")
	assert.Len(t, ask[answer](t, "solve _ -s 5 --observations --sites _", ozone, testkit.Benchmark(t, "as-found/ozone_sites.csv")).Names, 5)
	refused(t, "--observations", "solve _ -s 5", ozone)
	refused(t, "--shrinkage", "solve _ -s 100 --observations", ozone)
}

func TestBench(t *testing.T) {
	r := ask[benchResult](t, "bench --generate 12 -s 3,5 --repeats 2")
	require.Len(t, r.Summary, 2*len(benchColumnNames()))
	assert.Equal(t, number(1), r.Summary[0].SpeedUp)
	for _, run := range r.Runs {
		assert.True(t, run.DualityGap.Finite(), run)
		assert.Equal(t, strings.HasPrefix(run.Column, "newton"), run.KernelShare.Finite(), run)
	}
	out := succeed(t, "bench _ --bound fact --columns newton-gonum,lbfgs --constraints _", tiny(t), file(t, "rows.csv", "1,1,0,0,1\n")).stdout
	assert.Contains(t, out, "declined")
	assert.Contains(t, out, "geometric mean")
}

func TestHelpVersionAndManual(t *testing.T) {
	manual := succeed(t, "man").stdout
	for _, command := range new(app).rootCommand().Commands() {
		if !command.Hidden {
			assert.Contains(t, succeed(t, command.Name()+" --help").stdout, "Examples:\n  mesp-ipopt "+command.Name())
			assert.Contains(t, manual, ".SS \\&"+command.Name())
		}
	}
	assert.Equal(t, native.Available, ask[build](t, "version").Kernel != nil)
	assert.Contains(t, succeed(t, "completion bash").stdout, "mesp-ipopt")
	assert.Contains(t, succeed(t, "__complete bound --bound _", "").stdout, "linx-double")
}

func TestGapsRoundUp(t *testing.T) {
	for gap, want := range map[float64]string{0: "0", 0.25: "0.25", 0.12341: "0.124", 0.9991: "1", 0.9996: "1", 1.001e-7: "1.01e-07", math.Inf(1): "-"} {
		assert.Equal(t, want, gapText(gap))
	}
}
