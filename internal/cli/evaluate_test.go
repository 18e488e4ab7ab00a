package cli

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// judgement is evaluation as a reader sees it.
type judgement struct {
	result
	Feasible  bool
	Remaining []float64 `json:"remaining_variances"`
	AddsLeast *oneSite  `json:"adds_least"`
	AddsMost  *oneSite  `json:"adds_most"`
	Better    *solution
}

func TestEvaluate(t *testing.T) {
	// Sites 2 and 4 have the determinant 8, and leave 5 − 16/4 and 3 − 1/2 of a total of 14.
	matrix, remaining := tiny(t), temporary(t, "remaining.csv")
	e := ask[judgement](t, "evaluate _ --subset 4 --subset 2 --solve --remaining _", matrix, remaining)
	assert.Equal(t, mesp.StatusFeasible, e.Status)
	assert.Equal(t, []int{2, 4}, e.Selected)
	assert.InDelta(t, math.Log(8), float64(e.LowerBound), 1e-14)
	assert.InDelta(t, math.Sqrt(8.0/15), float64(e.Efficiency), 1e-6)
	assert.InDelta(t, 0.75, float64(e.Explained), 1e-14)
	assert.InDeltaSlice(t, []float64{1, 0, 2.5, 0}, e.Remaining, 1e-14)
	assert.Equal(t, []int{4, 3}, []int{e.AddsLeast.Site, e.AddsMost.Site})
	assert.Equal(t, []int{1, 3}, e.Better.Selected)
	assert.Equal(t, 5, strings.Count(content(t, remaining), "\n"))

	best := ask[judgement](t, "evaluate _ --subset 1,3 --solve", matrix)
	assert.Equal(t, mesp.StatusOptimal, best.Status)
	assert.Nil(t, best.Better)

	broken := ask[judgement](t, "evaluate _ --subset 1,3 --exclude 1", matrix)
	assert.Equal(t, mesp.StatusViolated, broken.Status)
	assert.False(t, broken.Feasible || broken.Gap.Finite() || broken.Efficiency.Finite())
	assert.NotContains(t, succeed(t, "evaluate _ --subset 1,3 --exclude 1", matrix).stdout, "optimal")

	for flags, cause := range map[string]string{
		"":                         "--subset is missing",
		"--subset ,":               "--subset is empty",
		"--subset 5":               "no site",
		"--subset 1-4":             "all 4 sites",
		"--subset 1,2 -s 3":        "has 2 sites",
		"--subset 1 --remaining _": "would be overwritten",
	} {
		refused(t, cause, "evaluate _ "+flags, matrix, matrix)
	}
}

func TestEvaluateInWords(t *testing.T) {
	page := temporary(t, "r.html")
	out := succeed(t, "evaluate _ --observations --sites _ --subset Mossvale,Fernford,1 --report _", readings, sites, page).stdout
	for _, want := range []string{"as good as the best", "of the variance of all 60 sites", "Adds least", "Would add most", "and 47 more"} {
		assert.Contains(t, out, want)
	}
	for _, want := range []string{"A given subset", "variance left", "Efficiency", "Not proven optimal"} {
		assert.Contains(t, content(t, page), want)
	}
}

func TestEveryResultHasItsMeasures(t *testing.T) {
	// Sites 1 and 3 leave 4 − 16/5 and 2 − 1/3.
	const explained = 1 - (0.8+5.0/3)/14
	matrix, proof, job := tiny(t), temporary(t, "proof"), temporary(t, "job")
	succeed(t, "split _ -s 2 --parts 1 --out _", matrix, job)
	succeed(t, "solve --job _ --part 1", job)
	check := func(line string, paths ...string) {
		m := ask[measures](t, line, paths...)
		assert.InDelta(t, explained, float64(m.Explained), 1e-14, line)
		assert.InDelta(t, 1, float64(m.Efficiency), 1e-3, line)
		assert.Contains(t, succeed(t, line, paths...).stdout, "82.4% of the variance", line)
	}
	check("solve _ -s 2 --proof _", matrix, proof)
	check("verify _ _", matrix, proof)
	check("heuristic _ -s 2", matrix)
	check("fix _ -s 2", matrix)
	check("bound _ -s 2", matrix)
	check("merge _", job)

	loose := ask[result](t, "heuristic _ -s 8 --bound spectral", network(t, 30))
	assert.InDelta(t, math.Exp(-float64(loose.Gap)/8), float64(loose.Efficiency), 1e-15)
	none := ask[fields](t, "solve _ -s 2 --constraints _", matrix, file(t, "rows.csv", "1,1,1,1,1\n"))
	assert.Equal(t, "null null", string(none["efficiency"])+" "+string(none["explained"]))
}

func TestPercentagesClaimNoMoreThanIsSo(t *testing.T) {
	for efficiency, want := range map[number]string{1: "100%", 0.99999: "99.99%", 0.87659: "87.65%", 1e-9: "0%"} {
		assert.Equal(t, want, efficiencyText(efficiency))
	}
	for share, want := range map[number]string{1: "100%", 0.99999: "99.9%", 0.5: "50.0%", number(math.NaN()): "-"} {
		assert.Equal(t, want, percentText(share))
	}
}

func TestSweepShowsWhatEachSizeExplains(t *testing.T) {
	matrix, plots := tiny(t), temporary(t, "p")
	o := succeed(t, "sweep _ -s 1:4 --solve --plots _", matrix, plots+".svg")
	assert.Contains(t, o.stderr, "cut to 3")
	assert.Regexp(t, `(?s)Explained.*58\.6%.*82\.4%.*94\.3%`, o.stdout)
	assert.Contains(t, content(t, plots+"-explained.svg"), "% of the variance")

	rows := ask[[]result](t, "sweep _ -s 2:4:2 --solve", matrix)
	require.Len(t, rows, 1)
	assert.Contains(t, rows[0].Notes[0], "cut to 3")
	assert.Len(t, ask[[]boundRow](t, "sweep _ -s 1:4 --bound fact", matrix), 3)
	refused(t, "4", "sweep _ -s 1,4", matrix)
}

func TestStoredRowsWithoutMeasuresGetThem(t *testing.T) {
	for _, flags := range []string{"--solve", "--bound fact"} {
		matrix, checkpoint := tiny(t), temporary(t, "checkpoint")
		line := "sweep _ -s 1:3 --checkpoint _ " + flags
		want := ask[[]measures](t, line, matrix, checkpoint)

		stored := testkit.Gunzip(t, []byte(content(t, checkpoint)))
		bare := regexp.MustCompile(`"(efficiency|explained)":[^,]*,`).ReplaceAll(stored, nil)
		require.Less(t, len(bare), len(stored))
		assert.Equal(t, want, ask[[]measures](t, line, matrix, file(t, "old", string(testkit.Gzip(t, bare)))))
	}
}
