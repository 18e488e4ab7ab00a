package input

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/table"
)

// The tests of layouts write one small network in many ways.

var sampleNames = []string{"Alder", "Birch", "Cedar", "Dunlin", "Egret", "Furze"}

const sampleDays = 60

// sample has a row for each day from 1 March 2031, with one decimal.
var sample = func() *mat.Dense {
	rng := rand.New(rand.NewPCG(7, 8))
	x := mat.NewDense(sampleDays, len(sampleNames), nil)
	for t := range sampleDays {
		shared := 2 * rng.NormFloat64()
		for j := range sampleNames {
			x.Set(t, j, math.Round(10*(20+shared+(1+float64(j)/3)*rng.NormFloat64()))/10)
		}
	}
	return x
}()

func sampleDate(t int) time.Time { return time.Date(2031, time.March, 1+t, 0, 0, 0, 0, time.UTC) }
func isoDate(t int) string       { return sampleDate(t).Format(time.DateOnly) }
func reading(t, j int) string    { return fmt.Sprint(sample.At(t, j)) }

// joined returns n pieces with commas between them.
func joined(n int, piece func(k int) string) string {
	pieces := make([]string, n)
	for k := range pieces {
		pieces[k] = piece(k)
	}
	return strings.Join(pieces, ",")
}

func readingsAt(t int) string {
	return joined(len(sampleNames), func(j int) string { return reading(t, j) })
}
func readingsOf(j int) string { return joined(sampleDays, func(t int) string { return reading(t, j) }) }

// wideTable puts the names of the sites for @ in the header, and the readings for @ in each row.
func wideTable(header string, row func(t int) string) string {
	text := strings.ReplaceAll(header, "@", strings.Join(sampleNames, ",")) + "\n"
	for t := range sampleDays {
		text += strings.ReplaceAll(row(t), "@", readingsAt(t)) + "\n"
	}
	return text
}

func datedRow(t int) string { return isoDate(t) + ",@" }

// longTable puts the reading for @ in each row. The rows come in no order.
func longTable(header string, row func(t, j int) string) string {
	text := header + "\n"
	for _, k := range rand.New(rand.NewPCG(1, 1)).Perm(sampleDays * len(sampleNames)) {
		t, j := k/len(sampleNames), k%len(sampleNames)
		text += strings.ReplaceAll(row(t, j), "@", reading(t, j)) + "\n"
	}
	return text
}

func plainLongRow(t, j int) string { return isoDate(t) + "," + sampleNames[j] + ",@" }

// bySiteTable puts the headings of the times for @ in the header, and the readings for @ in each row.
func bySiteTable(header string, heading func(t int) string, row func(j int) string) string {
	text := strings.ReplaceAll(header, "@", joined(sampleDays, heading)) + "\n"
	for j := range sampleNames {
		text += strings.ReplaceAll(row(j), "@", readingsOf(j)) + "\n"
	}
	return text
}

// hasCovarianceOf asserts that m is the sample covariance of x.
func hasCovarianceOf(t *testing.T, x mat.Matrix, m *Matrix) {
	t.Helper()
	var want mat.SymDense
	stat.CovarianceMatrix(&want, x, nil)
	times, _ := x.Dims()
	require.Equal(t, want.SymmetricDim(), m.Order(), "%q\n%q", m.Names, m.Notes)
	assert.Equal(t, times, m.Observations, m.Notes)
	assert.True(t, mat.EqualApprox(&want, m.C, 1e-10), "%q", m.Notes)
}

func laidOut(o table.ReadingOptions) Options { return Options{Observations: true, ReadingOptions: o} }

func allNotes(m *Matrix) string { return strings.Join(m.Notes, "\n") }
