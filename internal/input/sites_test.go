package input

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
)

const sitesCSV = "Stations\nname,X,Y,cost,region\nc,0,3,0.2,East\nspare,9,9,9,west\na,0,0,10,east\nb,4,0,7.5,west\n"

func named(names ...string) *Matrix {
	return &Matrix{C: mat.NewSymDense(len(names), nil), Names: names}
}

func mustSites(t *testing.T, text string, m *Matrix) *rules.Sites {
	t.Helper()
	s, err := ReadSites(file(t, text), m, Options{})
	require.NoError(t, err)
	return s
}

// augmented returns the rows of [A b].
func augmented(c *rules.Constraints) (rows [][]float64) {
	for i, b := range c.B {
		rows = append(rows, append(mat.Row(nil, i, &c.A), b))
	}
	return rows
}

func TestSitesAreMatchedByName(t *testing.T) {
	s := mustSites(t, sitesCSV, named("a", "b", "c"))
	assert.Equal(t, []float64{0, 4, 0}, s.X)
	assert.Equal(t, 5.0, s.Distance(1, 2))
	assert.Contains(t, s.Notes[1], `"spare"`)

	s = mustSites(t, "town;id;Longitude (deg);lat\nPole;12;0;90\nGulf;7;0,0;0\n", named("007", "X12"))
	assert.Equal(t, []string{"Gulf", "Pole"}, s.Columns[0].Text)
	assert.InDelta(t, 10007.56, s.Distance(0, 1), 0.01)

	s = mustSites(t, "site,cost\nu,2\nv,3\nw,1\n", mustRead(t, smallCSV, Options{}))
	assert.Equal(t, []string{"u", "v", "w"}, s.Names)
	s = mustSites(t, "id,cost\n2,20\n3,30\n1,10\n", mustRead(t, smallCSV, Options{}))
	assert.Equal(t, []float64{10, 20, 30}, s.Columns[0].Numbers)
}

func TestSitesRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"name,cost\nalder,1\nbrich,2\n":            `"birch"; the nearest is "brich"`,
		"name,cost\nalder,1\nbirch,2\nalder,3\n":   "more than one row",
		"alder,1,2\nbirch,3,4\n":                   "not a header",
		"name,lon,lat\nalder,40,-100\nbirch,1,2\n": "swapped",
		"name,x,y\nalder,4 km,1\nbirch,1,2\n":      "not a decimal number",
	} {
		_, err := ReadSites(file(t, text), named("alder", "birch"), Options{})
		refused(t, err, want)
	}
	_, err := ReadSites(file(t, sitesCSV), mustRead(t, smallCSV, Options{}), Options{})
	refused(t, err, "4 rows, and the matrix has 3 sites")
}

func TestExampleFiles(t *testing.T) {
	m, err := ReadMatrix("../../examples/readings.csv", observed(Options{}))
	require.NoError(t, err)
	s, err := ReadSites("../../examples/sites.csv", m, Options{})
	require.NoError(t, err)
	assert.Len(t, s.X, len(m.Names))
	_, err = s.Require([]string{"cost<=100", "count(region)>=1"})
	assert.NoError(t, err)
}

func TestResolve(t *testing.T) {
	m := named("Alder", "5", "3", "Oak, upper", "170010006")
	m.Dropped = []string{"Gone"}
	s := m.Sites()
	for list, want := range map[string][]int{
		"alder, 4,1": {0, 3}, "170010006": {4}, "3": {2}, "#5": {4}, "name:5": {1}, "2-4": {1, 2, 3},
		"Oak, upper": {3}, `"Oak, upper",Alder`: {0, 3},
	} {
		got, err := Resolve(s, "--keep", []string{list})
		require.NoError(t, err)
		assert.Equal(t, want, got, list)
	}
	for list, want := range map[string]string{
		"5": "#5 for the number or name:5", "0": "from 1 to 5", "170010007": `the nearest is "170010006"`,
		"Adler": `the nearest is "Alder"`, "Gone": "dropped", "4-2": "no site",
	} {
		_, err := Resolve(s, "--keep", []string{list})
		refused(t, err, want)
	}
	_, err := New(m, Options{Keep: []string{"Alder"}, Exclude: []string{"1"}})
	refused(t, err, "both")
}

func TestRequire(t *testing.T) {
	s := mustSites(t, sitesCSV, named("a", "b", "c"))
	for rule, want := range map[string][][]float64{
		"cost<=100":                  {{10, 7.5, 0.2, 100}},
		" sum(Cost) ≥ 1e1 ":          {{-10, -7.5, -0.2, -10}},
		"count(region=east)>=1":      {{-1, 0, -1, -1}},
		"count(region=east|west)==2": {{1, 1, 1, 2}, {-1, -1, -1, -2}},
		"count(region)<=1":           {{1, 0, 1, 1}, {0, 1, 0, 1}},
	} {
		c, err := s.Require([]string{rule})
		require.NoError(t, err)
		assert.Equal(t, want, augmented(c), rule)
	}
	for rule, want := range map[string]string{
		"cots<=1": `the nearest is "cost"`, "count(region=wets)<=1": `the nearest is "west"`,
		"region<=1": "not a number to add up", "cost<1": "with <=", "cost": "with <=", "cost<=1,000": "plain number",
		"region=east>=2": "count(region=east)>=2", "count(region)<=1.5": "whole number",
	} {
		_, err := s.Require([]string{rule})
		assert.ErrorContains(t, err, want)
	}
}

func TestConstraints(t *testing.T) {
	m := named("a", "b", "c")
	want := [][]float64{{1, 2, 3, 4.5}, {-1, 0, 1, 0}}
	for _, content := range []string{
		fixture(t, "compressed.mat"), fixture(t, "sparse.mat"), fixture(t, "arrays.npz"),
		"1,2,3,4.5\n-1,0,1,0\n", "1 2 3 <= 4.5\n1 0 -1 >= 0\n",
		"rule,C,a,b,b\nbudget,3,1,2,4.5\nbalance,1,-1,0,0\n", "x1,x2,x3,rhs\n1,2,3,4.5\n-1,0,1,0\n",
	} {
		c, err := ReadConstraints(file(t, content), m.Sites(), Options{})
		require.NoError(t, err)
		assert.Equal(t, want, augmented(c))
		all := rules.NewConstraints(3)
		all.Append(c)
		all.Append(&rules.Constraints{})
		all.Append(c)
		assert.Equal(t, append(want, want...), augmented(all))
	}
	for content, want := range map[string]string{
		"1,2,3\n":                "line 1 has 3 numbers, and needs 4",
		"1,2,3,oops\n1,2,3,4\n":  `"oops"`,
		"1,NaN,3,4\n":            "not a finite number",
		"a,b,d,rhs\n1,2,3,4\n":   `but not "c"`,
		fixture(t, "single.mat"): "A and b",
	} {
		_, err := ReadConstraints(file(t, content), m.Sites(), Options{})
		refused(t, err, want)
	}
}

func TestNoConstraintIsTakenForATitle(t *testing.T) {
	m := named("p", "q", "r")
	c, err := ReadConstraints(file(t, "budget,1,2,3,<=,5\n1,0,1,1\n0,1,1,1\n"), m.Sites(), Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{1, 2, 3, 5}, {1, 0, 1, 1}, {0, 1, 1, 1}}, augmented(c))
	c, err = ReadConstraints(file(t, "Plan 2024\nrule,r,q,p,b\n,kg,kg,kg,kg\nload,3,2,1,5\n"), m.Sites(), Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{1, 2, 3, 5}}, augmented(c))
	for content, want := range map[string]string{
		"rule,r,q,p,b\nbudget,$3,$2,$1,$5\npair,1,1,0,1\n": `"$3"`,
		"rule,r,q,p,b\nbudget,$3,$3,$1,$5\npair,1,1,0,1\n": `"$3"`,
		"rule,r,q,p,b\nbudget,,,,\npair,1,1,0,1\n":         "line 2",
		"budget,x,y,z,2\npair,1,1,0,1\n":                   `"x"`,
		"b,x1,x2,x3\n1,1,1,0\n":                            "move that column",
	} {
		_, err := ReadConstraints(file(t, content), m.Sites(), Options{})
		refused(t, err, want)
	}
}

func TestCompanionsNameOnlyFlagsThatReachThem(t *testing.T) {
	for _, content := range []string{"1:2:3:4\n", "1,2,3,4\n1,2 3,4,5\n"} {
		_, err := ReadConstraints(file(t, content), named("p", "q", "r").Sites(), Options{}.companion(""))
		refused(t, err, "sep=")
		assert.NotContains(t, err.Error(), "--delimiter")
	}
	_, err := ReadConstraints(file(t, "sep=:\n1:2:3:4\n"), named("p", "q", "r").Sites(), Options{}.companion(""))
	assert.NoError(t, err)
}

func TestGroupsThatLookAlike(t *testing.T) {
	content := "name,region\np,Île Nord\nq,I\u0302le\u00a0 nord\nr,Île Nord.\n"
	s, err := ReadSites(file(t, content), named("p", "q", "r"), Options{})
	require.NoError(t, err)
	c, err := s.Require([]string{"count(region)<=1"})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{1, 1, 0, 1}, {0, 0, 1, 1}}, augmented(c))
	assert.Equal(t, message.Notes{`"Île Nord" and "Île Nord." count as different values of "region"`}, c.Notes)
}

func TestCoordinates(t *testing.T) {
	const degrees, plane = 111.195, 1.0
	for _, c := range []struct {
		header, stated string
		distance       float64
	}{
		{header: "decimalLongitude,decimalLatitude,h", distance: degrees},
		{header: "Längengrad,Breitengrad,h", distance: degrees},
		{header: "POINT_X,POINT_Y,h", distance: plane},
		{header: "x,y,z", distance: plane},
		{header: "itä,pohjoinen,h", stated: "itä,pohjoinen", distance: degrees},
		{header: "itä,pohjoinen,h", stated: "x=itä,y=pohjoinen", distance: plane},
		{header: "x,y,h", stated: "lon=x,lat=y", distance: degrees},
		{header: "x,y,h", stated: "x,y,h", distance: math.Sqrt(10)},
		{header: "x,y,h", stated: "h", distance: 3},
	} {
		o := Options{Sites: file(t, "name,"+c.header+"\na,7,48,2\nb,7,49,5\n")}
		if c.stated != "" {
			o.Coordinates = strings.Split(c.stated, ",")
		}
		in, err := New(named("a", "b"), o)
		require.NoError(t, err)
		assert.InDelta(t, c.distance, in.Sites.Distance(0, 1), 1e-3, c)
	}
	for stated, want := range map[string]string{"lat,lon": "longitude first", "lon,lot": "no column", "lon,lon": "twice"} {
		_, err := New(named("a", "b"), Options{Sites: file(t, "name,lon,lat\na,7,48\nb,7,49\n"), Coordinates: strings.Split(stated, ",")})
		refused(t, err, want)
	}
}

func TestNamesWithACommonPrefixOrSuffix(t *testing.T) {
	for rows, m := range map[string]*Matrix{
		"Ash,2\nAlder,1\n":           named("Alder_pm25", "Ash_pm25"),
		"GB-Ash,2\nGB-Alder,1\n":     named("Alder", "Ash"),
		"Gauge 102,2\nGauge 101,1\n": named("S101", "S102"),
	} {
		s := mustSites(t, "name,cost\n"+rows, m)
		assert.Equal(t, []float64{1, 2}, s.Columns[0].Numbers)
		assert.Contains(t, s.Notes[0], "start or end with")
	}
	_, err := ReadSites(file(t, "name,cost\nAsh,2\nAlder,1\n"), named("S1", "S2"), Options{})
	refused(t, err, "no row for 2")
}
