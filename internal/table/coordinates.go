package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// findCoordinates sets the coordinates from the columns that are stated, or else from those with the
// usual headings.
func findCoordinates(s *rules.Sites, o Options, log *message.Notes) error {
	axes, geographic := usualAxes(s.Columns, o.Companion)
	if len(o.Coordinates) > 0 {
		var err error
		if axes, geographic, err = statedAxes(s.Columns, o.Coordinates); err != nil {
			return err
		}
	} else if len(axes) == 3 {
		log.Addf("took %s for a third coordinate; --coordinates names the columns", message.Quote(axes[2].Name))
	}
	if len(axes) == 0 {
		return nil
	}
	s.Geographic = geographic
	s.X, s.Y = axes[0].Numbers, make([]float64, s.Len())
	if len(axes) > 1 {
		s.Y = axes[1].Numbers
	}
	if len(axes) > 2 {
		s.Z = axes[2].Numbers
	}
	return checkAxes(s, axes, log)
}

// usualAxes prefers longitude and latitude to x and y. A flat table has no z.
func usualAxes(columns []rules.Column, flat bool) (axes []rules.Column, geographic bool) {
	east, north := findAxis(columns, eastHeading), findAxis(columns, northHeading)
	if east >= 0 && north >= 0 && east != north {
		return []rules.Column{columns[east], columns[north]}, true
	}
	x, y := findAxis(columns, xHeading), findAxis(columns, yHeading)
	z := findColumn(columns, "z")
	switch {
	case x < 0 || x == y:
		return nil, false
	case y < 0 && findColumn(columns, "x") == x && !flat:
		return []rules.Column{columns[x]}, false
	case y < 0:
		return nil, false
	case z >= 0 && !flat:
		return []rules.Column{columns[x], columns[y], columns[z]}, false
	}
	return []rules.Column{columns[x], columns[y]}, false
}

// axisHeading is the ways to head a coordinate.
type axisHeading struct {
	words []string // any of these names the axis
	alone bool     // only beside words that say "coordinate", for a letter can mean anything
}

var (
	eastHeading = axisHeading{words: strings.Fields("lon long lng longitude longitud longitudine länge laenge längengrad " +
		"laengengrad geolaenge lengtegraad längd longitudo długość dlugosc долгота 经度 経度 경도")}
	northHeading = axisHeading{words: strings.Fields("lat latitude latitud latitudine breite breitengrad geobreite " +
		"breedtegraad bredd szerokość szerokosc широта 纬度 緯度 위도")}
	xHeading = axisHeading{words: strings.Fields("x easting eastings xcoord coordx utmx xutm rechtswert ostwert"), alone: true}
	yHeading = axisHeading{words: strings.Fields("y northing northings ycoord coordy utmy yutm hochwert nordwert"), alone: true}

	// coordinateWords may stand beside an x or a y.
	coordinateWords = strings.Fields("coord coords coordinate coordinates koordinate koord coordenada coordonnee coordonnée " +
		"utm point site station pos position loc location geometry grid proj centroid km m ft deg dd metres meters")
)

// headingWords returns the words of a heading in lower case: those of "dec_lat_va" or "decimalLatitude",
// without a unit in brackets.
func headingWords(heading string) []string {
	if i := strings.IndexAny(heading, "(["); i > 0 {
		heading = heading[:i]
	}
	var spaced strings.Builder
	previous := ' '
	for _, r := range heading {
		if !unicode.IsLetter(r) || (unicode.IsUpper(r) && unicode.IsLower(previous)) {
			spaced.WriteByte(' ')
		}
		if unicode.IsLetter(r) {
			spaced.WriteRune(unicode.ToLower(r))
		}
		previous = r
	}
	return strings.Fields(spaced.String())
}

// spareWords returns how many words the heading has beside the one that names the axis, or −1 if none does.
func (h axisHeading) spareWords(heading string) int {
	words := headingWords(heading)
	at := slices.IndexFunc(words, func(word string) bool { return slices.Contains(h.words, word) })
	if at < 0 {
		return -1
	}
	if h.alone && len(words[at]) == 1 {
		foreign := func(word string) bool { return word != words[at] && !slices.Contains(coordinateWords, word) }
		numbered := len(words) == 1 && strings.ContainsAny(heading, "0123456789") && !strings.ContainsAny(heading, "([")
		if numbered || slices.ContainsFunc(words, foreign) {
			return -1
		}
	}
	return len(words) - 1
}

// findAxis returns the column that is most plainly headed as the axis, or −1. A long heading, as in
// "long name", counts only above numbers.
func findAxis(columns []rules.Column, heading axisHeading) int {
	best, fewest := -1, math.MaxInt
	for j, c := range columns {
		spare := heading.spareWords(c.Name)
		if spare < 0 || spare >= fewest {
			continue
		}
		if spare == 0 || slices.ContainsFunc(c.Numbers, func(v float64) bool { return !math.IsNaN(v) }) {
			best, fewest = j, spare
		}
	}
	return best
}

// statedAxes returns the columns of --coordinates. Two are degrees if their headings say so, or if they
// are marked as lon=NAME,lat=NAME.
func statedAxes(columns []rules.Column, stated []string) (axes []rules.Column, geographic bool, err error) {
	if len(stated) > 3 {
		return nil, false, fmt.Errorf("--coordinates takes one to three columns, not %d", len(stated))
	}
	headings := make([]string, len(columns))
	for j, c := range columns {
		headings[j] = c.Name
	}
	finder := spelling.NewFinder(headings)
	roles := make([]string, len(stated)) // what says which axis each is
	for k, name := range stated {
		role, heading, marked := strings.Cut(name, "=")
		if _, exact := finder.Exact[name]; exact || !marked {
			role, heading = name, name
		}
		j := finder.Find(heading)
		if j < 0 {
			return nil, false, fmt.Errorf("--coordinates: the sites have no column %s%s", message.Quote(heading), message.Suggest(heading, headings))
		}
		if slices.ContainsFunc(axes, func(c rules.Column) bool { return c.Name == headings[j] }) {
			return nil, false, fmt.Errorf("--coordinates names %s twice", message.Quote(heading))
		}
		axes, roles[k] = append(axes, columns[j]), role
	}
	is := func(k int, heading axisHeading) bool { return k < len(roles) && heading.spareWords(roles[k]) >= 0 }
	geographic = is(0, eastHeading) && is(1, northHeading)
	switch {
	case is(0, northHeading) && is(1, eastHeading):
		return nil, false, fmt.Errorf("--coordinates takes the longitude first: %s,%s", stated[1], stated[0])
	case geographic && len(axes) == 3:
		return nil, false, errors.New("--coordinates: longitude and latitude cannot go with a third coordinate")
	}
	return axes, geographic, nil
}

func checkAxes(s *rules.Sites, axes []rules.Column, log *message.Notes) error {
	var lacking []string
	for i := range s.Len() {
		complete := true
		for _, c := range axes {
			if !math.IsNaN(c.Numbers[i]) {
				continue
			}
			if !spelling.IsGap(c.Text[i]) {
				return fmt.Errorf("site %s has %s for %s, which is not a decimal number",
					message.Quote(s.Name(i)), message.Quote(c.Text[i]), message.Quote(c.Name))
			}
			complete = false
		}
		if !complete {
			lacking = append(lacking, s.Name(i))
		} else if s.Geographic && (math.Abs(s.Y[i]) > 90 || math.Abs(s.X[i]) > 360) {
			return fmt.Errorf("site %s is at longitude %v, latitude %v, which are not degrees; "+
				"are the columns swapped? Name plane coordinates x and y", message.Quote(s.Name(i)), s.X[i], s.Y[i])
		}
	}
	if len(lacking) > 0 {
		log.Add("these sites have no coordinates: " + message.QuoteAll(lacking))
	}
	return nil
}
