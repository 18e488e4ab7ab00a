package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
)

// everyCommand requires that the commands agree on one problem, and returns what solve says.
func everyCommand(t *testing.T, path, size, flags string) answer {
	proof, page, job := temporary(t, "proof"), temporary(t, "page.html"), temporary(t, "job")
	best := ask[answer](t, "solve _ -s "+size+flags+" --top 3 --proof _ --report _", path, proof, page)
	require.Equal(t, mesp.StatusOptimal, best.Status)
	same := func(value number) { assert.InDelta(t, float64(best.LowerBound), float64(value), 1e-8) }

	checked := ask[verification](t, "verify _ _"+flags, path, proof)
	assert.True(t, checked.Optimal)
	assert.Equal(t, best.Selected, checked.Selected)
	assert.Equal(t, best.Criterion, checked.Criterion)
	same(ask[answer](t, "heuristic _ -s "+size+flags, path).LowerBound)
	same(ask[answer](t, "fix _ --solver newton -s "+size+flags, path).LowerBound)
	same(ask[[]answer](t, "sweep _ --solve -s "+size+flags, path)[0].LowerBound)
	same(ask[answer](t, "evaluate _ --solve --subset _"+flags, path, commaList(best.Selected)).LowerBound)
	for _, row := range append(ask[[]boundRow](t, "sweep _ -s "+size+flags, path), ask[boundRow](t, "bound _ --solver newton -s "+size+flags, path)) {
		assert.Equal(t, best.Criterion, row.Criterion)
		assert.GreaterOrEqual(t, row.Bounds[0].UpperBound, best.LowerBound)
	}

	succeed(t, "split _ --out _ --parts 2 -s "+size+flags, path, job)
	succeed(t, "solve --job _ --part 1", job)
	succeed(t, "solve --job _ --part 2", job)
	merged := ask[answer](t, "merge _ --proof _", job, proof)
	same(merged.LowerBound)
	assert.Equal(t, best.Criterion, merged.Criterion)
	assert.True(t, ask[verification](t, "verify _ _"+flags, path, proof).Optimal)
	return best
}

func commaList(numbers []int) string { return strings.ReplaceAll(joinNumbers(numbers), " ", ",") }

func TestInformationAndTargetsInEveryCommand(t *testing.T) {
	path := network(t, 16)
	for _, flags := range []string{" --criterion information --exclude 2", " --criterion targets --targets 13-16 --keep 1"} {
		best := everyCommand(t, path, "4", flags)
		assert.Equal(t, best.LowerBound/2, *best.Information)
		assert.False(t, best.Efficiency.Finite() || best.Entropy.Finite())
		assert.Contains(t, succeed(t, "solve _ -s 4"+flags, path).stdout, "bits")
	}
}

func TestInformationOfAPairOfSites(t *testing.T) {
	// Sites 1 and 2 have the correlation √0.8, and 3 and 4 a weaker one.
	best := ask[answer](t, "solve _ -s 1 --criterion targets --targets 2", tiny(t))
	assert.Equal(t, []int{1}, best.Selected)
	assert.InDelta(t, -math.Log(1-0.8)/2, float64(*best.Information), 1e-12)
	assert.InDelta(t, 0.8, float64(best.Explained), 1e-12)
	judged := ask[struct {
		answer
		AddsMost oneSite `json:"adds_most"`
	}](t, "evaluate _ --subset 3 --criterion information", tiny(t))
	assert.InDelta(t, -math.Log(1-1.0/6)/2, float64(*judged.Information), 1e-12)
	assert.Contains(t, []int{1, 2}, judged.AddsMost.Site)
}

func TestProofsAndCheckpointsAreRefusedUnderAnotherCriterion(t *testing.T) {
	path, proof, checkpoint := network(t, 12), temporary(t, "proof"), temporary(t, "checkpoint")
	succeed(t, "solve _ -s 4 --criterion information --proof _", path, proof)
	o := execute(t, "verify _ _", path, proof)
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, `about the criterion "information"`)
	succeed(t, "solve _ -s 4 --criterion targets --targets 1 --exclude 2 --checkpoint _", path, checkpoint)
	refused(t, "criterion targets, not entropy", "solve _ -s 4 --exclude 1,2 --checkpoint _", path, checkpoint)
	refused(t, "another instance", "solve _ -s 4 --criterion targets --targets 2 --exclude 1 --checkpoint _", path, checkpoint)
}

func TestCriteriaRefuseWhatDoesNotApply(t *testing.T) {
	singular := file(t, "singular.csv", "1,1,0\n1,1,0\n0,0,1\n")
	refused(t, "--shrinkage", "solve _ -s 1 --criterion information", singular)
	refused(t, "--nugget", "solve _ -s 1 --criterion targets --targets 3", singular)
	for flags, cause := range map[string]string{
		"--criterion mutual":                       "entropy, information, targets, d-optimal",
		"--criterion targets":                      "needs --targets",
		"--targets 1":                              "needs --criterion targets",
		"--criterion targets --targets 1 --keep 1": "both --keep and --targets",
		"--criterion targets --targets 1-3":        "only 1 of the 4 sites are not targets",
		"--prior 1":                                "need --criterion d-optimal",
		"--criterion d-optimal":                    "needs --features",
		"--criterion d-optimal --replicates 0":     "at least 1",
		"--criterion information --bound linx":     "the bounds are aug-fact",
		"--criterion information --bound low-rank": "unknown bound",
	} {
		refused(t, cause, "solve _ -s 2 "+flags, tiny(t))
	}
	refused(t, "both a target and in the subset", "evaluate _ --subset 1 --criterion targets --targets 1", tiny(t))
}

// parabola has the rows (1, x, x²) at five levels. The best designs put a third of their runs on each of −1, 0 and 1.
func parabola(t *testing.T) string {
	return file(t, "parabola.csv", "one,x,square\n1,-1,1\n1,-0.5,0.25\n1,0,0\n1,0.5,0.25\n1,1,1\n")
}

func TestDesignsInEveryCommand(t *testing.T) {
	const flags = " --features --criterion d-optimal"
	best := everyCommand(t, parabola(t), "6", flags+" --replicates 100")
	assert.Equal(t, []int{1, 1, 3, 3, 5, 5}, best.Selected)
	assert.Equal(t, 5, best.N)
	assert.InDelta(t, math.Log(32), float64(best.LowerBound), 1e-12)
	assert.InDelta(t, 1, float64(best.Efficiency), 1e-6)

	prior := file(t, "prior.csv", "2,0,2\n0,2,0\n2,0,2\n") // the runs at −1 and 1
	assert.Equal(t, []int{3}, everyCommand(t, parabola(t), "1", flags+" --prior "+prior).Selected)
	assert.Equal(t, []int{1, 5}, ask[answer](t, "solve _ -s 2 --prior 1e-6"+flags, parabola(t)).Selected)
	assert.Equal(t, []int{1, 2, 4, 5}, ask[answer](t, "solve _ -s 4 --replicates 2 --exclude 3 --keep 2,4"+flags, parabola(t)).Selected)

	judged := ask[answer](t, "evaluate _ --solve --replicates 3 --subset 1,1,1,3,5,5"+flags, parabola(t))
	assert.InDelta(t, math.Cbrt(24.0/32), float64(judged.Efficiency), 1e-6)
	assert.Contains(t, succeed(t, "evaluate _ --replicates 3 --subset 1,1,5 --remaining _ --report _"+flags,
		parabola(t), temporary(t, "left.csv"), temporary(t, "page.html")).stdout, "singular")
	rows := ask[[]answer](t, "sweep _ --solve -s 3:9:3 --replicates 9"+flags, parabola(t))
	assert.Equal(t, []int{1, 1, 1, 3, 3, 3, 5, 5, 5}, rows[2].Selected)
}

func TestDesignsRefuseWhatDoesNotApply(t *testing.T) {
	const flags = " --features --criterion d-optimal"
	for line, cause := range map[string]string{
		"solve _ -s 2": "cannot span the 3 terms: that takes at least 3",
		"solve _ -s 4 --replicates 2 --exclude 1-3": "not excluded cannot span",
		"solve _ -s 7":                                 "--replicates",
		"solve _ -s 3 --prior -1":                      "not negative",
		"solve _ -s 3 --prior " + tiny(t):              "order 4",
		"evaluate _ --subset 1,1,2":                    "--replicates allows",
		"evaluate _ --subset 1,1,1,2,3 --replicates 2": "more than the 2 times",
		"solve _ -s 3 --prior " + file(t, "indefinite.csv", "1,2,0\n2,1,0\n0,0,1\n"): "not positive semidefinite",
	} {
		refused(t, cause, line+flags, parabola(t))
	}
	refused(t, "term 2 is zero or a combination", "solve _ -s 2"+flags, file(t, "collinear.csv", "0.1,0.3\n0.2,0.6\n0.7,2.1\n"))
}
