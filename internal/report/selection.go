package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Selection is the page of one subset: the result of solve, heuristic, fix or evaluate.
type Selection struct {
	Header
	S       int
	Given   bool    // the subset is the user's own
	Runs    bool    // the sites are the rows of a design, and have no variance of their own
	Status  string  // as in the JSON output: "optimal", "time_limit", …
	Value   float64 // the log-determinant of Chosen
	Cards   []Card
	Verdict string // what is proven, in words

	Sites        []Site // all n candidates
	Geographic   bool   // locations are degrees of longitude (X) and latitude (Y)
	Chosen       []Choice
	Progress     []Progress    // in order of time
	Alternatives []Alternative // best first; Chosen may be among them
	Ranking      string        // what is proven of them, in words
}

// Site is a candidate. Its zero value is an unnamed site without coordinates.
type Site struct {
	Name           string
	Location       *Point
	Kept, Excluded bool
	Target         bool
	// Remaining is the variance that the chosen sites leave. The map is coloured by it, unless it is 0
	// everywhere.
	Remaining float64
}

// Choice is a chosen site.
type Choice struct {
	Index               int     // into Sites
	Variance            float64 // the site's own
	ConditionalVariance float64 // given the other chosen sites
}

// Progress is the state of a search at one moment.
type Progress struct{ Seconds, LowerBound, UpperBound float64 }

// Alternative is another good subset.
type Alternative struct {
	Selected []int // into Sites
	Value    float64
}

// Figures returns "map" and "bounds".
func (s Selection) Figures() []Figure { return drawn(s.mapFigure(), s.boundsFigure()) }

// WriteHTML writes the summary, the map, the chosen sites, the bounds over time and the alternatives.
func (s Selection) WriteHTML(w io.Writer) error {
	d := document{
		Header:  s.Header,
		Title:   fmt.Sprintf("Choosing %d of %d sites", s.S, len(s.Sites)),
		Status:  formatStatus(s.Status),
		Proven:  s.Status == statusOptimal,
		Cards:   s.Cards,
		Verdict: s.Verdict,
	}
	if s.Given {
		d.Title = fmt.Sprintf("A given subset: %d of %d sites", s.S, len(s.Sites))
	}
	if f := s.mapFigure(); !f.blank {
		d.Sections = append(d.Sections, figureSection(f, s.mapCaption()))
	}
	if s.Runs {
		d.Title = fmt.Sprintf("A design of %d runs from %d rows", s.S, len(s.Sites))
	}
	if len(s.Chosen) > 0 && s.Runs {
		d.Sections = append(d.Sections, section{
			ID: "chosen", Heading: "Runs", Table: s.runsTable(),
			Text: "The prediction variance at a run is what the other runs leave, in units of the variance of one run. " +
				"The smaller it is, the less the run adds; without one, the others are singular.",
		})
	} else if len(s.Chosen) > 0 {
		d.Sections = append(d.Sections, section{
			ID: "chosen", Heading: "Chosen sites", Table: s.chosenTable(),
			Text: "A site's conditional variance is what the other chosen sites leave unexplained. " +
				"The smaller it is, the less the site adds.",
		})
	}
	if f := s.boundsFigure(); !f.blank {
		d.Sections = append(d.Sections, figureSection(f, "The optimum lies between the two lines."))
	}
	if t := s.alternativesTable(); len(t.Rows) > 0 {
		d.Sections = append(d.Sections, section{
			ID: "alternatives", Heading: "Alternatives", Table: t,
			Text: s.Ranking + " Each is shown as a change to the chosen one.",
		})
	}
	return d.write(w)
}

func (s Selection) siteName(i int) string {
	if name := s.Sites[i].Name; name != "" {
		return name
	}
	return strconv.Itoa(i + 1)
}

// roles returns what became of each site. A given subset may lack a kept site, or have an excluded one.
func (s Selection) roles() []role {
	roles := make([]role, len(s.Sites))
	for _, choice := range s.Chosen {
		roles[choice.Index] = chosen
	}
	for i, site := range s.Sites {
		switch {
		case site.Kept && (roles[i] == chosen || len(s.Chosen) == 0):
			roles[i] = kept
		case site.Target:
			roles[i] = target
		case site.Excluded && roles[i] != chosen:
			roles[i] = excluded
		}
	}
	return roles
}

func (s Selection) mapCaption() string {
	missing := 0
	for _, site := range s.Sites {
		if at := site.Location; at == nil || !finite(at.X) || !finite(at.Y) {
			missing++
		}
	}
	var sentences []string
	if len(s.Chosen) > 0 {
		sentences = append(sentences, "The darker a site, the more variance the chosen sites leave there.")
	}
	if missing > 0 {
		sentences = append(sentences, fmt.Sprintf("Not shown, for want of coordinates: %d of the %d sites.", missing, len(s.Sites)))
	}
	return strings.Join(sentences, " ")
}

func (s Selection) boundsFigure() Figure {
	lower, upper := Series{Name: "best subset found", Steps: true}, Series{Name: "upper bound", Steps: true}
	for _, p := range s.Progress {
		lower.Points = append(lower.Points, Point{p.Seconds, p.LowerBound})
		upper.Points = append(upper.Points, Point{p.Seconds, p.UpperBound})
	}
	return LinePlot{
		Name: "bounds", Title: "Bounds over time", XLabel: "seconds", YLabel: "log-determinant",
		Series: []Series{lower, upper},
	}.figure(wideWidth)
}

func (s Selection) chosenTable() *table {
	t := &table{Columns: []column{
		numberColumn("No."), textColumn("Site"), numberColumn("Variance"),
		numberColumn("Conditional variance"), numberColumn("Unexplained (%)"), textColumn("Role"),
	}}
	roles := s.roles()
	for _, c := range s.Chosen {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(c.Index + 1), s.siteName(c.Index), formatShort(c.Variance),
			formatShort(c.ConditionalVariance), formatShort(100 * c.ConditionalVariance / c.Variance),
			roleKeys[roles[c.Index]].name,
		})
	}
	return t
}

func (s Selection) runsTable() *table {
	t := &table{Columns: []column{numberColumn("No."), textColumn("Row"), numberColumn("Prediction variance"), textColumn("Role")}}
	roles := s.roles()
	for _, c := range s.Chosen {
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(c.Index + 1), s.siteName(c.Index), formatShort(c.ConditionalVariance), roleKeys[roles[c.Index]].name,
		})
	}
	return t
}

func (s Selection) alternativesTable() *table {
	t := &table{Columns: []column{
		numberColumn("Rank"), numberColumn("Log-determinant"), numberColumn("Loss"), textColumn("Drops"), textColumn("Adds"),
	}}
	best := make([]int, len(s.Chosen))
	for i, choice := range s.Chosen {
		best[i] = choice.Index
	}
	for _, a := range s.Alternatives {
		drops, adds := s.namesOutside(best, a.Selected), s.namesOutside(a.Selected, best)
		if drops != "" || adds != "" {
			rank := strconv.Itoa(len(t.Rows) + 2) // the chosen subset is the first
			t.Rows = append(t.Rows, []string{rank, formatValue(a.Value), formatShort(s.Value - a.Value), drops, adds})
		}
	}
	return t
}

// namesOutside lists the sites of subset that are not in rest.
func (s Selection) namesOutside(subset, rest []int) string {
	var names []string
	rest = slices.Clone(rest) // a design may list a row more than once
	for _, i := range subset {
		if at := slices.Index(rest, i); at >= 0 {
			rest = slices.Delete(rest, at, at+1)
		} else {
			names = append(names, s.siteName(i))
		}
	}
	return strings.Join(names, ", ")
}
