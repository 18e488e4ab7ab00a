package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// findCoordinates sets the coordinates from the columns that are stated, or else from those with the
// usual headings.
func findCoordinates(s *rules.Sites, columns []rules.Column, o Options, log *message.Notes) (err error) {
	var axes []rules.Column
	var geographic bool
	if len(o.Coordinates) > 0 {
		axes, geographic, err = statedAxes(columns, o.Coordinates, log)
	} else {
		axes, geographic = usualAxes(columns, o.Companion, log)
	}
	if err != nil || len(axes) == 0 {
		return err
	}
	s.Geographic = geographic
	s.X, s.Y, s.Z = axes[0].Numbers, make([]float64, s.Len()), nil
	if len(axes) > 1 {
		s.Y = axes[1].Numbers
	}
	if len(axes) > 2 {
		s.Z = axes[2].Numbers
	}
	return checkAxes(s, axes, log)
}

// usualAxes prefers plain headings to others, and longitude and latitude to x and y. A flat table has
// two coordinates or none.
func usualAxes(columns []rules.Column, flat bool, log *message.Notes) (axes []rules.Column, geographic bool) {
	east, north := findColumn(columns, "lon", "long", "lng", "longitude"), findColumn(columns, "lat", "latitude")
	if east >= 0 && north >= 0 {
		return pick(columns, []int{east, north}), true
	}
	x, y := findColumn(columns, "x", "easting"), findColumn(columns, "y", "northing")
	switch z := findColumn(columns, "z"); {
	case x >= 0 && y >= 0 && z >= 0 && !flat:
		log.Addf("took %s for a third coordinate; --coordinates names the columns", message.Quote(columns[z].Name))
		return pick(columns, []int{x, y, z}), false
	case x >= 0 && y >= 0:
		return pick(columns, []int{x, y}), false
	}
	east, north = findAxis(columns, eastHeading), findAxis(columns, northHeading)
	geographic = east >= 0 && north >= 0 && east != north && areDegrees(columns[east], columns[north])
	if !geographic {
		east, north = findAxis(columns, xHeading), findAxis(columns, yHeading)
	}
	switch {
	case east >= 0 && north >= 0 && east != north:
		log.Addf("took %s and %s for the coordinates; --coordinates names other columns",
			message.Quote(columns[east].Name), message.Quote(columns[north].Name))
		return pick(columns, []int{east, north}), geographic
	case x >= 0 && !flat:
		log.Addf("took %s for the only coordinate; --coordinates names the columns", message.Quote(columns[x].Name))
		return columns[x : x+1], false
	}
	return nil, false
}

func areDegrees(east, north rules.Column) bool {
	beyond := func(limit float64) func(float64) bool { return func(v float64) bool { return math.Abs(v) > limit } }
	return !slices.ContainsFunc(east.Numbers, beyond(360)) && !slices.ContainsFunc(north.Numbers, beyond(90))
}

// isOffOrigin reports whether an axis is further from zero than it is long, as a local frame is not.
func isOffOrigin(axis rules.Column) bool {
	known := filter(axis.Numbers, func(v float64) bool { return !math.IsNaN(v) })
	if known == nil {
		return false
	}
	low, high := slices.Min(known), slices.Max(known)
	return max(low, -high) > max(high-low, 1)
}

// axisHeading is the ways to head a coordinate.
type axisHeading struct {
	words []string // any of these names the axis
	alone bool     // only beside words that say "coordinate", for a letter can mean anything
}

//nolint:misspell // not English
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

// findAxis returns the column of numbers that is most plainly headed as the axis, or −1.
func findAxis(columns []rules.Column, heading axisHeading) int {
	best, fewest := -1, math.MaxInt
	for j, c := range columns {
		if spare := heading.spareWords(c.Name); spare >= 0 && spare < fewest && holdsNumbers(c) {
			best, fewest = j, spare
		}
	}
	return best
}

// holdsNumbers reports whether c has a number, and nothing else but gaps.
func holdsNumbers(c rules.Column) (some bool) {
	for i, v := range c.Numbers {
		if math.IsNaN(v) && !spelling.IsGap(c.Text[i]) {
			return false
		}
		some = some || !math.IsNaN(v)
	}
	return some
}

// statedAxes returns the columns of --coordinates. Whether two are degrees is told by their marks, as in
// lon=NAME,lat=NAME or x=NAME,y=NAME, or else by their headings, or else by their values.
func statedAxes(columns []rules.Column, stated []string, log *message.Notes) (axes []rules.Column, geographic bool, err error) {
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
	planar := is(0, xHeading) && is(1, yHeading)
	geographic = is(0, eastHeading) && is(1, northHeading)
	switch {
	case is(0, northHeading) && is(1, eastHeading):
		return nil, false, fmt.Errorf("--coordinates takes the longitude first: %s,%s", stated[1], stated[0])
	case geographic && len(axes) == 3:
		return nil, false, errors.New("--coordinates: longitude and latitude cannot go with a third coordinate")
	case len(axes) == 2 && !geographic && !planar && areDegrees(axes[0], axes[1]):
		geographic = isOffOrigin(axes[0]) || isOffOrigin(axes[1])
		taken, other := "plane coordinates", "lon="+axes[0].Name+",lat="+axes[1].Name
		if geographic {
			taken, other = "longitude and latitude", "x="+axes[0].Name+",y="+axes[1].Name
		}
		log.Addf("took %s and %s for %s; if they are not, give --coordinates %s",
			message.Quote(axes[0].Name), message.Quote(axes[1].Name), taken, message.Argument(other))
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
