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
	for _, row := range append(ask[[]boundRow](t, "sweep _ -s "+size+flags, path), ask[boundRow](t, "bound _ -s "+size+flags, path)) {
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
		assert.Equal(t, best.LowerBound/2, best.Information)
		assert.False(t, best.Efficiency.Finite() || best.Entropy.Finite())
		assert.Contains(t, succeed(t, "solve _ -s 4"+flags, path).stdout, "bits")
	}
}

func TestInformationOfAPairOfSites(t *testing.T) {
	// Sites 1 and 2 have the correlation √0.8, and 3 and 4 a weaker one.
	best := ask[answer](t, "solve _ -s 1 --criterion targets --targets 2", tiny(t))
	assert.Equal(t, []int{1}, best.Selected)
	assert.InDelta(t, -math.Log(1-0.8)/2, float64(best.Information), 1e-12)
	assert.InDelta(t, 0.8, float64(best.Explained), 1e-12)
	judged := ask[struct {
		answer
		AddsMost oneSite `json:"adds_most"`
	}](t, "evaluate _ --subset 3 --criterion information", tiny(t))
	assert.InDelta(t, -math.Log(1-1.0/6)/2, float64(judged.Information), 1e-12)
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
