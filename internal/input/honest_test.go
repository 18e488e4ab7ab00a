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

	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// honestKinds draw the reading of site j at time t, given a draw that all sites share.
var honestKinds = map[string]func(rng *rand.Rand, t, j int, shared float64) float64{
	"decimals": func(rng *rand.Rand, _, _ int, shared float64) float64 {
		return math.Round(200+20*shared+10*rng.NormFloat64()) / 10
	},
	"whole degrees": func(rng *rand.Rand, t, j int, shared float64) float64 {
		return math.Round(8 + float64(j%3) + 10*math.Sin(float64(t)/58) + 2*shared + rng.NormFloat64())
	},
	"sites much alike": func(rng *rand.Rand, _, _ int, shared float64) float64 {
		return math.Round(50 + 10*shared + 0.3*rng.NormFloat64())
	},
	"rain": func(rng *rand.Rand, _, _ int, shared float64) float64 {
		wet := max(0, shared+0.5*rng.NormFloat64()-0.4)
		return math.Round(80*wet*wet) / 10
	},
	"rare counts": func(rng *rand.Rand, _, j int, _ float64) float64 {
		return math.Floor(rng.ExpFloat64() * float64(1+j%4) / 2)
	},
	"heavy tails": func(rng *rand.Rand, _, _ int, shared float64) float64 {
		return math.Round(8 * math.Exp(0.7*shared+0.5*rng.NormFloat64()))
	},
	"percent, often full": func(rng *rand.Rand, _, _ int, shared float64) float64 {
		return min(100, math.Round(85+12*shared+4*rng.NormFloat64()))
	},
	"mixed units": func(rng *rand.Rand, _, j int, shared float64) float64 {
		z := 0.6*shared + 0.8*rng.NormFloat64()
		return []float64{
			math.Round(120+50*z) / 10, math.Round(101_300 + 800*z), math.Round(max(0, 30*z)) / 10,
			math.Round(360 * rng.Float64()), float64(rng.IntN(9)), math.Round(4e3+1e3*z) / 1e5,
		}[j%6]
	},
	"meters": func(rng *rand.Rand, t, j int, _ float64) float64 { return float64(100*t + 7*j + rng.IntN(90)) },
}

func TestHonestTablesAreReadAsTheyStand(t *testing.T) {
	seeds := testkit.Scale(12, 4)
	for kind, draw := range honestKinds {
		for seed := range seeds {
			t.Run(fmt.Sprint(kind, " ", seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(uint64(seed), 9))
				times, sites := []int{12, 30, 100, 365}[seed%4], 3+rng.IntN(20)
				x := mat.NewDense(times, sites, nil)
				dated := seed%3 > 0 || kind == "meters"
				text := joined(sites, func(j int) string { return fmt.Sprint("Station ", j) })
				if dated {
					text = "date," + text
				}
				for row := range times {
					shared := rng.NormFloat64()
					text += "\n"
					if dated {
						text += isoDate(row) + ","
					}
					text += joined(sites, func(j int) string {
						x.Set(row, j, draw(rng, row, j, shared))
						return spelling.FormatNumber(x.At(row, j))
					})
				}
				hasCovarianceOf(t, x, mustRead(t, text, observed(Options{})))
			})
		}
	}
}

// coded returns the sample in each layout, with a cell at three times of the third site, and the times without it.
func coded(cell string) (texts []string, complete *mat.Dense) {
	at := func(t, j int) string {
		if t < 3 && j == 2 {
			return cell
		}
		return reading(t, j)
	}
	return []string{
		wideTable("date,@", func(t int) string { return isoDate(t) + "," + joined(6, func(j int) string { return at(t, j) }) }),
		longTable("date,site,pm", func(t, j int) string { return isoDate(t) + "," + sampleNames[j] + "," + at(t, j) }),
		bySiteTable("site,@", isoDate, func(j int) string {
			return sampleNames[j] + "," + joined(sampleDays, func(t int) string { return at(t, j) })
		}),
	}, mat.DenseCopyOf(sample.Slice(3, sampleDays, 0, 6))
}

func TestCodesAreAskedAbout(t *testing.T) {
	for cell, code := range map[string]string{
		"-99.989998": "-99.99", "-999.900024414": "-999.9", "9999": "9999", "99": "99", "-1": "-1", "-9": "-9", "-32768": "-32768",
		"555": "555", "1e20": "1e+20", "9.969209968386869e36": "9.969209968386869e+36", "-3.40282e+38": "-3.40282e+38",
	} {
		texts, complete := coded(cell)
		for _, text := range texts {
			_, err := ReadMatrix(file(t, text), observed(Options{}))
			refused(t, err, "--missing-code="+code+"\n")
			hasCovarianceOf(t, complete, mustRead(t, text, observed(Options{MissingCodes: []string{code}, Missing: DropRows})))
			assert.Equal(t, sampleDays, mustRead(t, text, observed(Options{MissingCodes: []string{"none"}})).Observations)
		}
	}
}

func TestAStatedCodeMatchesAtThePrecisionOfTheFile(t *testing.T) {
	for cell, code := range map[string]string{"9.96921e36": "9.969209968386869e36", "-3.40282e+38": "-3.4028235e38", "-100.0": "-99.99"} {
		texts, complete := coded(cell)
		m := mustRead(t, texts[0], observed(Options{MissingCodes: []string{code, "-5"}, Missing: DropRows}))
		hasCovarianceOf(t, complete, m)
		assert.Contains(t, allNotes(m), `"-5" matches no cell`)
		assert.Equal(t, 1, strings.Count(allNotes(m), "matches no cell"))
	}
}

func TestAWildSiteGetsAWarningIfItIsChosen(t *testing.T) {
	text := wideTable("date,@,wild", func(t int) string { return fmt.Sprintf("%s,%d.5", datedRow(t), noise(t, 0)%900) })
	sites := mustRead(t, text, observed(Options{})).Sites()
	assert.Empty(t, Warnings(sites, []int{0, 1, 2, 3, 4, 5}))
	require.Len(t, Warnings(sites, []int{1, 6}), 1)
	assert.Contains(t, Warnings(sites, []int{6})[0], `"wild"`)
}

func TestUseColumnsOverridesAGuess(t *testing.T) {
	text := wideTable("date,@,Total", func(t int) string { return fmt.Sprintf("%s,%.1f", datedRow(t), sumFrom(t, 0)) })
	for _, list := range []string{"Total", "all"} {
		assert.Len(t, mustRead(t, text, laidOut(table.ReadingOptions{UseColumns: []string{list}})).Names, 7)
	}
}
