package report

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/synthetic"
)

var nan, inf = math.NaN(), math.Inf(1)

// sampleSelection chooses every fifth site of a synthetic network; its numbers are made up.
func sampleSelection(n int) Selection {
	s := Selection{
		Header: Header{Source: "readings.csv", Facts: []Fact{{"Nodes", "412"}}, Notes: []string{"5 incomplete days were dropped."}},
		Status: "optimal", Value: 21.5, Verdict: "This is proven optimal.",
		Cards:    []Card{{"Log-determinant", "21.500000", ""}, {"Entropy", "27.800000", "nats"}},
		Progress: []Progress{{0, -inf, inf}, {0.1, 21.1, 22.4}, {0.4, 21.5, 21.9}, {1.2, 21.5, 21.5}},
	}
	var selected []int
	for i, site := range synthetic.Network(n, 7).Sites {
		s.Sites = append(s.Sites, Site{Name: site.Name, Location: &Point{site.X, site.Y}, Kept: i == 0, Excluded: i%20 == 2, Remaining: float64(i % 5)})
		if i%5 == 0 {
			s.Chosen = append(s.Chosen, Choice{Index: i, Variance: 16, ConditionalVariance: 4 + float64(i%7)})
			selected = append(selected, i)
		}
	}
	s.S = len(selected)
	s.Alternatives = []Alternative{{selected, 21.5}, {append([]int{0, 1}, selected[2:]...), 21.25}}
	return s
}

func sampleSweep(first, last int) Sweep {
	sweep := Sweep{N: 63}
	for s := last; s >= first; s-- {
		x := float64(s) / 63
		fact, linx := 9*x*x*(1-x), 7*x*(1-x)*(1-x)
		sweep.Rows = append(sweep.Rows, SweepRow{S: s, LowerBound: 10, Bounds: []Bound{
			{"fact", 10 + fact, 2e-9, 0.02 + x/5, 63 - s, 0},
			{"linx", 10 + linx, 1e-10, 0.004, 1, s / 2},
			{"fact+linx", 10 + min(fact, linx) - 0.1*math.Exp(-400*(x-0.44)*(x-0.44)), 3e-9, 0.9, 30, 2},
		}})
	}
	return sweep
}

func sampleOptima() Optima {
	return Optima{N: 60, Rows: []Optimum{
		{4, "time_limit", 9.5, 9.75, 0.625, 1200, 60, []string{"a", "b", "c", "d"}},
		{2, "optimal", 6, 6, 0.4, 1, 0.01, []string{"a", "b"}},
		{3, "optimal", 8, 8, 0.55, 15, 0.2, []string{"a", "b", "c"}},
	}}
}

func html(t *testing.T, page Page) string {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, page.WriteHTML(&out))
	return out.String()
}

func figureNames(page Page) []string {
	var names []string
	for _, f := range page.Figures() {
		names = append(names, f.Name)
	}
	return names
}

func TestSelectionShowsItsResult(t *testing.T) {
	s := sampleSelection(60)
	page := html(t, s)
	for _, want := range []string{"Choosing 12 of 60 sites", "21.500000", "27.800000", "is proven optimal", s.Notes[0]} {
		assert.Contains(t, page, want)
	}
	assert.Equal(t, 2, strings.Count(page, "<svg"))
	assert.Equal(t, []string{"map", "bounds"}, figureNames(s))
	assert.Equal(t, []string{"1", s.Sites[0].Name, "16", "4", "25", "kept"}, s.chosenTable().Rows[0])
	assert.Equal(t, [][]string{{"2", "21.250000", "0.25", s.Sites[5].Name, s.Sites[1].Name}}, s.alternativesTable().Rows)
}

func TestSelectionWithoutNamesOrCoordinates(t *testing.T) {
	s := Selection{S: 1, Sites: make([]Site, 3), Chosen: []Choice{{2, nan, inf}}}
	assert.Empty(t, s.Figures())
	assert.NotContains(t, html(t, s), "<svg")
	assert.Equal(t, []string{"3", "3", absent, absent, absent, "chosen"}, s.chosenTable().Rows[0])

	s.Sites[0].Location, s.Sites[1].Location = &Point{1, 2}, &Point{nan, 2}
	assert.Contains(t, html(t, s), "2 of the 3 sites")
}

func TestLargeResultsMakeSmallPages(t *testing.T) {
	s := sampleSelection(2500)
	s.Progress = make([]Progress, 200_000)
	for i := range s.Progress {
		s.Progress[i] = Progress{float64(i), 1, 1 + 1/math.Sqrt(float64(i+1))}
	}
	assert.Less(t, len(html(t, s)), 1<<20)
}

func TestSweepHasThePapersFourPlots(t *testing.T) {
	for _, s := range []Sweep{sampleSweep(2, 62), sampleSweep(30, 30)} {
		assert.Equal(t, []string{"integrality-gap", "time", "mixing-gain", "variables-fixed"}, figureNames(s))
		assert.Equal(t, 4, strings.Count(html(t, s), "<svg"))
	}
	assert.Contains(t, html(t, sampleSweep(2, 62)), "s = 2 to 62")
}

func TestMixingGainIsAgainstTheBestPart(t *testing.T) {
	row := SweepRow{Bounds: []Bound{{Name: "fact", UpperBound: 5}, {Name: "linx", UpperBound: 4}}}
	assert.InDelta(t, 0.25, mixingGain(row, Bound{Name: "fact+linx", UpperBound: 3.75}), 0)
	assert.True(t, math.IsNaN(mixingGain(row, Bound{Name: "fact-comp+linx"})))
	assert.True(t, math.IsNaN(mixingGain(row, row.Bounds[0])))
}

func TestSweepSaysWhyAPlotIsMissing(t *testing.T) {
	bounds := []Bound{{Name: "fact", UpperBound: 5, DualityGap: nan, Seconds: 1}}
	s := Sweep{Rows: []SweepRow{{2, -inf, bounds}, {3, nan, bounds}}}
	assert.Equal(t, []string{"time", "variables-fixed"}, figureNames(s))
	page := html(t, s)
	assert.Contains(t, page, "needs a mix beside its parts")
	assert.NotRegexp(t, "NaN|Inf", page)
}

func TestOptimaCountWhatIsProven(t *testing.T) {
	o := sampleOptima()
	assert.Equal(t, []string{"explained", "optimal-value", "time"}, figureNames(o))
	page := html(t, o)
	for _, want := range []string{"2 of 3 optimal", "s = 2 to 4", "time limit", "a, b, c, d", "62.5"} {
		assert.Contains(t, page, want)
	}
}

func TestEmptyResultsMakePages(t *testing.T) {
	for _, page := range []Page{Selection{}, Sweep{}, Optima{}} {
		assert.Contains(t, html(t, page), "</html>")
		assert.Empty(t, page.Figures())
	}
}

func TestGapsAreRoundedUp(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.25: "0.25", 0.12341: "0.1235", 0.99991: "1", 12345.2: "12346", 1.0001e10: "1.001e+10"} {
		assert.Equal(t, want, formatGap(v))
	}
}
