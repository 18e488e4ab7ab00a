package input

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp/covariance"
	"github.com/mesp-solver/mesp/internal/table"
	"github.com/mesp-solver/mesp/lapack"
)

var (
	features = Options{SourceOptions: SourceOptions{Features: true}}
	modelled = Options{SourceOptions: SourceOptions{Model: covariance.Model{Family: covariance.Exponential, Range: 5}}}
)

func computedEntries(m *Matrix) []float64 {
	var c lapack.Matrix
	m.Source.Block(&c, nil, nil)
	return c.Data
}

func TestFeaturesInEveryForm(t *testing.T) {
	ignoring := features
	ignoring.IgnoreColumns = []string{"label,4"}
	indexed := features
	indexed.IndexColumn = table.Yes
	for _, c := range []struct {
		text, names string
		options     Options
	}{
		{"1,2\n3,4\n0.5,0\n", "", features},
		{"p q\n1 2\n3 4\n0.5 0\n", "", features},
		{"run;p;q\na;1;2\nb;3;4\nc;0,5;0\n", "a|b|c", features},
		{"run,p,q\na,1,2\nb,3,4\nTotal,0.5,0\n", "a|b|Total", features},
		{"run,p,q\na,1,2\nb,3,4\nc,0.5,0\nTotal,4.5,6\n", "a|b|c", features},
		{"a,1,2\nb,3,4\nc,0.5,0\n", "a|b|c", features},
		{",0,1\n0,1,2\n1,3,4\n2,0.5,0\n", "", features},
		{"\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",3,4\n\"3\",0.5,0\n", "", features},
		{"id,p,q\n7,1,2\n8,3,4\n9,0.5,0\n", "7|8|9", features},
		{"7,1,2\n8,3,4\n9,0.5,0\n", "7|8|9", indexed},
		{"p,q,label,cost\n1,2,u,9\n3,4,u,9\n0.5,0,v,9\n", "", ignoring},
	} {
		m := mustRead(t, c.text, c.options)
		assert.Equal(t, []float64{5, 11, 0.5, 11, 25, 1.5, 0.5, 1.5, 0.25}, computedEntries(m), c.text)
		assert.Equal(t, c.names, strings.Join(m.Names, "|"), c.text)
	}
}

func TestAModelTakesTheCoordinatesOfItsTable(t *testing.T) {
	onFeatures, stated := modelled, modelled
	onFeatures.Features, stated.Coordinates = true, []string{"depth"}
	for text, o := range map[string]Options{
		"name,x,y,cost\na,0,0,7\nb,3,4,1\n": modelled,
		"x,y,z\n0,0,1\n3,0,5\n":             modelled,
		"x,y,depth\n0,0,1\n9,9,6\n":         stated,
		"1,1,1,1\n3.5,3.5,3.5,3.5\n":        onFeatures,
	} {
		assert.InDelta(t, math.Exp(-1), computedEntries(mustRead(t, text, o))[1], 1e-15, text)
	}
	chord := 2 * 6371.0088 * math.Sin(0.01*math.Pi/180)
	assert.InDelta(t, math.Exp(-chord/5), computedEntries(mustRead(t, "lat,lon\n0,10\n0,10.02\n", modelled))[1], 1e-12)
}

func TestBadSourcesNameTheCure(t *testing.T) {
	unranged, stray := modelled, Options{}
	unranged.Model.Range, stray.Model.Nugget = 0, 1
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{"name,x,y\na,0,0\nb,,1\n", `"b" has no coordinates, which --model needs`, modelled},
		{"name,cost\na,0\nb,1\n", "--coordinates X,Y", modelled},
		{"x,y\n0,0\n1,1\n", "needs a positive --range", unranged},
		{"1,0\n0,1\n", "parameters of a --model", stray},
		{"x,y\n0,0\n1,1\n", "cannot go with --observations", observed(modelled)},
		{"p,q\n1,2\n3,NA\n", "--ignore-columns", features},
		{"p,q,kind\n1,2,u\n3,4,u\n", "--ignore-columns", features},
	} {
		_, err := ReadMatrix(file(t, c.text), c.options)
		refused(t, err, c.want)
	}
	in, err := Read(file(t, "1,2\n3,4\n5,7\n1,1\n"), features)
	require.NoError(t, err)
	_, err = in.Problem(3)
	assert.ErrorContains(t, err, "at most the number of features")
}

func TestReadingsOfFarMoreSitesThanTimesStayAFactor(t *testing.T) {
	var text strings.Builder
	for time := range 5 {
		for j := range LargeOrder + 1 {
			fmt.Fprintf(&text, "%.3f ", math.Sin(float64((time+1)*(j+2))))
		}
		text.WriteString("\n")
	}
	o := observed(Options{})
	o.Layout = table.Wide
	in, err := Read(file(t, text.String()), o)
	require.NoError(t, err)
	assert.Nil(t, in.Matrix.C)
	_, err = in.Problem(4)
	require.NoError(t, err)
	_, err = in.Problem(5)
	assert.ErrorContains(t, err, "--shrinkage auto")
}
