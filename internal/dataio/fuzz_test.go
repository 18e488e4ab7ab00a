package dataio

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// parse reads data from memory, under a limit that keeps sparse matrices small.
func parse(data []byte, o Options, use func(*document, Options, *notes) error) error {
	o.orderLimit = 40
	s, err := newSource(bytes.NewReader(data), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return err
	}
	defer s.close()
	var log notes
	d, err := openDocument(s, o, &log)
	if err != nil {
		return err
	}
	return use(d, o, &log)
}

// fuzzMatrix checks that whatever is accepted is a finite symmetric matrix.
func fuzzMatrix(f *testing.F, observations bool, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint8) {
		choices := []Choice{"", Yes, No}
		o := Options{Observations: observations, Header: choices[flags%3], IndexColumn: choices[flags/3%3]}
		if observations {
			o.Missing = []MissingPolicy{Fill, DropRows, DropSites, Pairwise}[flags/9%4]
			o.AutoShrinkage, o.Correlation = flags&64 != 0, flags&128 != 0
		} else {
			o.Triangle = []Triangle{"", Lower, Upper}[flags/9%3]
		}
		var m Matrix
		if parse(data, o, m.fill) != nil {
			return
		}
		n := m.C.SymmetricDim()
		require.True(t, m.Names == nil || len(indexNames(m.Names)) == n)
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

func FuzzMatrixMarket(f *testing.F) { fuzzMatrix(f, false, fixtures(f, ".mtx")...) }

func FuzzText(f *testing.F) {
	var seeds []string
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
	fuzzMatrix(f, true, seeds...)
}

func FuzzConstraints(f *testing.F) {
	f.Add([]byte("rule,c,a,b,b\nbudget,3,1,2,4.5\n1,0,-1,>=,0\n"))
	f.Add([]byte(fixture(f, "sparse.mat")))
	f.Fuzz(func(t *testing.T, data []byte) {
		rows := &constraintRows{n: 3}
		if parse(data, Options{}, func(d *document, o Options, log *notes) error {
			return rows.read(d, named("a", "b", "c"), o, log)
		}) == nil {
			require.NotNil(t, rows.constraints(nil).A)
		}
	})
}

func FuzzSites(f *testing.F) {
	f.Add([]byte(sitesCSV), true)
	f.Add([]byte("id;lon;lat\n2;1,5;3\n1;2;4\n3;NA;\n"), false)
	f.Fuzz(func(t *testing.T, data []byte, hasNames bool) {
		s := named("a", "b", "c").Sites()
		if !hasNames {
			s.Names = nil
		}
		if parse(data, Options{}, s.read) == nil {
			require.NoError(t, WriteSelection(io.Discard, s, upTo(3), nil))
			_, _ = s.MinDistance(2, nil)
		}
	})
}

func FuzzRulesAndLists(f *testing.F) {
	for _, seed := range []string{"cost<=100", "count(region=east|west)=2", "count(region)>=1", `a,#2,1-3,"name:c"`} {
		f.Add(seed)
	}
	s := named("a", "b", "c").Sites()
	require.NoError(f, parse([]byte(sitesCSV), Options{}, s.read))
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = s.Require([]string{text})
		indices, _ := s.Resolve("--keep", []string{text})
		require.Subset(t, upTo(3), indices)
	})
}
