package input

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/internal/export"
	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
)

// parse reads data from memory, under a limit that keeps sparse matrices small.
func parse(data []byte, o Options, use func(*format.Document, Options, *message.Notes) error) error {
	o.limit = 40
	s, err := format.NewSource(bytes.NewReader(data), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	defer s.Close()
	var log message.Notes
	d, err := openDocument(s, o, &log)
	if err != nil {
		return err
	}
	return use(d, o, &log)
}

// fuzzMatrix checks that whatever is accepted is a finite symmetric matrix.
func fuzzMatrix(f *testing.F, observations bool, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint16(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint16) {
		choices := []table.Choice{"", table.Yes, table.No}
		o := Options{Observations: observations, Header: choices[flags%3], IndexColumn: choices[flags/3%3]}
		if observations {
			o.Missing = []MissingPolicy{Fill, DropRows, DropSites, Pairwise}[flags/9%4]
			o.AutoShrinkage, o.Correlation = flags&64 != 0, flags&128 != 0
			o.Layout = []table.Layout{"", table.Wide, table.Long, table.BySite}[flags>>8&3]
			o.Every = []table.Period{"", table.Day, table.Week, table.Month}[flags>>10&3]
			o.Anomalies = flags&(1<<12) != 0
		} else {
			o.Triangle = []table.Triangle{"", table.Lower, table.Upper}[flags/9%3]
		}
		var m Matrix
		if parse(data, o, m.fill) != nil {
			return
		}
		n := m.C.SymmetricDim()
		require.True(t, m.Names == nil || len(spelling.IndexNames(m.Names)) == n)
		for k, v := range entries(&m) {
			require.True(t, !math.IsInf(v, 0) && v == entries(&m)[k%n*n+k/n])
		}
		_, _ = m.Spectrum()
		_ = m.Mend(true)
	})
}

func fixtures(f *testing.F, suffixes ...string) (contents []string) {
	for _, name := range arrayFixtures {
		for _, suffix := range suffixes {
			if strings.HasSuffix(name, suffix) {
				contents = append(contents, fixture(f, name))
			}
		}
	}
	return contents
}

func FuzzMATLAB(f *testing.F) { fuzzMatrix(f, false, fixtures(f, ".mat")...) }

func FuzzNumPy(f *testing.F) { fuzzMatrix(f, false, fixtures(f, ".npy", ".npz")...) }

func FuzzWorkbook(f *testing.F) {
	f.Add(typedCells)
	f.Fuzz(func(t *testing.T, sheet string) {
		var m Matrix
		if parse([]byte(sheetWorkbook(t, sheet)), observed(Options{}), m.fill) == nil {
			require.Positive(t, m.Order())
		}
	})
}

// FuzzText covers the three formats of text: cells, Matrix Market and Octave.
func FuzzText(f *testing.F) {
	seeds := append(fixtures(f, ".mtx"), octaveForms...)
	for _, form := range textForms {
		seeds = append(seeds, form.text)
	}
	fuzzMatrix(f, false, seeds...)
}

func FuzzReadings(f *testing.F) {
	var seeds []string
	for _, form := range readingForms {
		seeds = append(seeds, form.text)
	}
	for _, form := range layoutForms() {
		const short = 700 // bytes, which the fuzzer gets through quickly
		seeds = append(seeds, form.text[:short+strings.IndexByte(form.text[short:], '\n')])
	}
	fuzzMatrix(f, true, seeds...)
}

// FuzzCompanions reads the same bytes as all that may go with a matrix: sites, constraints, a rule, a
// list of sites and a point.
func FuzzCompanions(f *testing.F) {
	for _, seed := range []string{
		"rule,c,a,b,b\nbudget,3,1,2,4.5\n1,0,-1,>=,0\n", fixture(f, "sparse.mat"), sitesCSV, "id;lon;lat\n2;1,5;3\n1;2;4\n3;NA;\n",
		"cost<=100", "count(region=east|west)=2", "count(region)>=1", `a,#2,1-3,"name:c"`, "[0.5, 1e-3]\n1",
	} {
		f.Add([]byte(seed))
	}
	known, err := ReadSites(file(f, sitesCSV), named("a", "b", "c"), Options{})
	require.NoError(f, err)
	all := []int{0, 1, 2}
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = parse(data, Options{}, func(d *format.Document, o Options, log *message.Notes) error {
			rows, err := table.ReadConstraints(d, known, o.table(), log)
			require.True(t, err != nil || len(rows.B) > 0)
			return err
		})
		for _, s := range []*rules.Sites{rules.NewSites(3, known.Names), rules.NewSites(3, nil)} {
			if parse(data, Options{}, func(d *format.Document, o Options, log *message.Notes) error {
				if err := needSheet(d); err != nil {
					return err
				}
				return table.ReadSites(d.Sheet, s, o.table(), log)
			}) == nil {
				require.NoError(t, export.WriteSelection(io.Discard, s, all, nil))
				_, _ = s.MinDistance(2, nil)
			}
		}
		_, _ = known.Require([]string{string(data)})
		indices, _ := Resolve(known, "--keep", []string{string(data)})
		require.Subset(t, all, indices)
		if source, err := format.NewSource(bytes.NewReader(data), nil); err == nil {
			x, _ := readPoint(source, 3)
			require.False(t, slices.ContainsFunc(x, func(v float64) bool { return !(v >= 0 && v <= 1) }))
		}
	})
}
