package input

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/table"
)

func observed(o Options) Options {
	o.Observations = true
	return o
}

// readingForms all hold the readings (0.5, 2), (1.5, 5), (5.5, 4), (2.5, 5).
var readingForms = []struct {
	text, names string
	options     Options
}{
	{text: "0.5,2\n1.5,5\n5.5,4\n2.5,5\n"},
	{text: "a b\n0.5 2\n1.5 5\n5.5 4\n2.5 5\n", names: "a|b"},
	{text: "Ozone\ndate;a;b\n1.1.2024;0,5;2\n2.1.2024;1,5;5\n3.1.2024;5,5;4\n4.1.2024;2,5;5\n", names: "a|b"},
	{text: "date,101,102\n2024-01-01,0.5,2\n2024-01-02,1.5,5\n2024-01-03,5.5,4\n2024-01-04,2.5,5\n", names: "101|102"},
	{text: "\"101\",\"102\"\n0.5,2\n1.5,5\n5.5,4\n2.5,5\n", names: "101|102"},
	{text: "101,102\n0.5,2\n1.5,5\n5.5,4\n2.5,5\n", names: "101|102", options: Options{Header: table.Yes}},
	{text: ",0,1\n0,0.5,2\n1,1.5,5\n2,5.5,4\n3,2.5,5\n", names: "0|1"},
	{text: "a b\n1 0.5 2\n2 1.5 5\n3 5.5 4\n4 2.5 5\n", names: "a|b"},
	{text: "a,\n0.5,2\n1.5,5\n5.5,4\n2.5,5\n", names: "a|column2"},
	{text: "year,month,a,b\n2020,1,0.5,2\n2020,2,1.5,5\n2020,3,5.5,4\n2020,4,2.5,5\n", names: "a|b"},
	{text: ",when,a,b,remark\n1,Mon,0.5,2,\n2,Tue,1.5,5,rain\n3,Wed,5.5,4,\n4,Thu,2.5,5,\n", names: "a|b"},
	{text: "t,a,b\n7,0.5,2\n8,1.5,5\n9,5.5,4\n10,2.5,5\n", names: "a|b", options: Options{IndexColumn: table.Yes}},
	{text: "date,a,b\n2024-01-01,,\n2024-01-02,0.5,2\n2024-01-03,1.5,5\n2024-01-04,5.5,4\n2024-01-05,2.5,5\n", names: "a|b"},
	{text: "a,b\n0.5,2\n-999.0,1\n1.5,5\n#N/A,1\n5.5,4\n3,M\n2.5,5\n", names: "a|b",
		options: Options{Missing: DropRows, MissingCodes: []string{"-999", "M"}}},
	{text: "day,a,b\nMon,0.5,2\nTue,1.5,5\nWed,5.5,4\nThu,2.5,5\nTotal,10,16\n", names: "a|b"},
	{text: "a,c,b\n0.5,1,2\n1.5,NA,5\n5.5,2,4\n2.5,3,5\n", names: "a|b", options: Options{Missing: DropSites}},
}

func TestReadingForms(t *testing.T) {
	for k, form := range readingForms {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			m := mustRead(t, form.text, observed(form.options))
			assert.InDeltaSlice(t, []float64{14.0 / 3, 1, 1, 2}, entries(m), 1e-14)
			assert.Equal(t, form.names, strings.Join(m.Names, "|"))
			assert.Equal(t, 4, m.Observations)
		})
	}
}

func TestReadingRefusals(t *testing.T) {
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{text: "101,102\n0.5,2\n1.5,5\n5.5,4\n", want: "--header yes"},
		{text: "a,b\n0.5,2,1\n1.5,5,2\n5.5,4,1\n", want: "one name short"},
		{text: "t,a\n1,0.5\n2,4\n3,1\n4,2\n5,1\n", want: "--index-column"},
		{text: "a,b\n1,2\n-999,3\n2,1\n", want: "--missing-code=-999"},
		{text: "a,b\n1,2\n3,M\n2,1\n", want: `--missing-code "M"`},
		{text: "a,b\n1,2 ppb\n3,1 ppb\n2,1 ppb\n", want: `"2 ppb" is not`},
		{text: "a,b\n1,2\n3\n2,1\n", want: "line 3 has 1 cell"},
		{text: "a,b\n1,2\n", want: "two times"},
		{text: "a,b\n1e200,2\n-1e200,3\n", want: "overflows"},
		{text: "a,b\n1,2\n3,NA\n2,1\n", options: Options{Missing: Refuse}, want: `site "b"`},
		{text: "a,b\n1,NA\n3,NA\nNA,1\nNA,2\n", options: Options{Missing: DropRows}, want: "complete rows"},
		{text: "a,b\n1,NA\n3,NA\nNA,1\nNA,2\n", options: Options{Missing: Pairwise, MaxMissing: 1}, want: "in common"},
	} {
		t.Run(c.want, func(t *testing.T) {
			_, err := ReadMatrix(file(t, c.text), observed(c.options))
			refused(t, err, c.want)
		})
	}
}

func TestEstimators(t *testing.T) {
	const text = "a,b,flat\n0.5,2,0.1\n1.5,5,0.1\n5.5,4,0.1\n2.5,5,0.1\n"
	r := 1 / math.Sqrt(28.0/3)
	m := mustRead(t, text, observed(Options{Correlation: true, Shrinkage: 0.25}))
	assert.InDeltaSlice(t, []float64{1, 0.75 * r, 0, 0.75 * r, 1, 0, 0, 0, 0}, entries(m), 1e-15)
	assert.Zero(t, m.C.At(2, 2))
	assert.Contains(t, m.Notes[len(m.Notes)-1], `"flat"`)

	m = mustRead(t, "a,b\n0.5,2\n1.5,5\n5.5,4\n2.5,5\n7.5,\n", observed(Options{Missing: Pairwise}))
	assert.InDeltaSlice(t, []float64{8.5, 1, 1, 2}, entries(m), 1e-14)
}

// field returns readings of a signal that all sites share, plus noise of deviation 0.3.
func field(times, sites int) *mat.Dense {
	rng := rand.New(rand.NewPCG(3, 4))
	x := mat.NewDense(times, sites, nil)
	for t := range times {
		signal := rng.NormFloat64()
		for j := range sites {
			x.Set(t, j, 10+signal+0.3*rng.NormFloat64())
		}
	}
	return x
}

func tabulate(x *mat.Dense) string {
	var text strings.Builder
	for t := range x.RawMatrix().Rows {
		text.WriteString(strings.Trim(fmt.Sprint(x.RawRowView(t)), "[]") + "\n")
	}
	return text.String()
}

func TestGapsDoNotMakeASiteAttractive(t *testing.T) {
	x := field(200, 8)
	unexplained := func() float64 {
		var precision mat.Dense
		require.NoError(t, precision.Inverse(mustRead(t, tabulate(x), observed(Options{})).C))
		return 1 / precision.At(0, 0)
	}
	whole := unexplained()
	for t := 0; t < 200; t += 5 {
		x.Set(t, 0, math.NaN())
	}
	// The mean in these gaps would more than double the conditional variance.
	ratio := unexplained() / whole
	assert.Less(t, ratio, 1.0)
	assert.Greater(t, ratio, 0.7)
}

func TestAutoShrinkageFollowsItsDefinition(t *testing.T) {
	const times, sites = 6, 9
	x := field(times, sites)
	var variances, squares float64
	for i := range sites {
		for j := range i {
			a, b := mat.Col(nil, i, x), mat.Col(nil, j, x)
			w := make([]float64, times)
			for t := range w {
				w[t] = (a[t] - stat.Mean(a, nil)) * (b[t] - stat.Mean(b, nil)) / stat.StdDev(a, nil) / stat.StdDev(b, nil)
			}
			variances += stat.Variance(w, nil) * times / (times - 1) / (times - 1)
			squares += math.Pow(stat.Correlation(a, b, nil), 2)
		}
	}
	m := mustRead(t, tabulate(x), observed(Options{AutoShrinkage: true}))
	assert.InDelta(t, (1-variances/squares)*stat.Covariance(mat.Col(nil, 0, x), mat.Col(nil, 1, x), nil), m.C.At(0, 1), 1e-12)
	assert.Equal(t, sites, spectrum(t, m).Rank)
}
