package dataio

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Sites describes the candidates, in the order of the matrix.
type Sites struct {
	Names      []string  // distinct; nil if neither the matrix nor a sites file names them
	X, Y       []float64 // nil without coordinates; NaN for a site that lacks them
	Geographic bool      // whether X and Y are longitude and latitude in degrees
	Columns    []Column  // every column of the sites file but the names
	Notes      []string

	n       int
	dropped []string
}

// Column is one property of the sites.
type Column struct {
	Name    string
	Text    []string  // each cell as written
	Numbers []float64 // NaN where the cell is not a number
}

// Sites returns the sites as the matrix alone describes them, for a run without a sites file.
func (m *Matrix) Sites() *Sites {
	return &Sites{Names: m.Names, n: m.C.SymmetricDim(), dropped: m.Dropped}
}

// Len returns the number of sites.
func (s *Sites) Len() int { return s.n }

// Name returns the name of site i or, if the sites have none, its number from 1.
func (s *Sites) Name(i int) string {
	if s.Names == nil {
		return strconv.Itoa(i + 1)
	}
	return s.Names[i]
}

// ReadSites reads a table with a header and a row per site, and matches its rows to the sites of
// m by name. If m has no names, the rows must be in its order. Every error is an [InputError].
func ReadSites(path string, m *Matrix, o Options) (*Sites, error) {
	s := m.Sites()
	var err error
	s.Notes, err = read(path, o, func(d *document, log *notes) error { return s.read(d, o, log) })
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sites) read(d *document, o Options, log *notes) error {
	if d.table == nil {
		return fmt.Errorf("sites come as a text table or an xlsx workbook, and this is %s", d.format)
	}
	columns, err := readColumns(d.table, o, log)
	if err != nil {
		return err
	}
	if err := s.match(columns, log); err != nil {
		return err
	}
	return s.findCoordinates(log)
}

// siteHeader removes any titles and the header from the sample, and returns the headings.
func siteHeader(t *table, o Options, log *notes) ([]string, error) {
	tally, usual := make(map[int]int), 0
	for _, r := range t.sample {
		n := len(r.filled())
		if tally[n]++; tally[n] >= tally[usual] {
			usual = n
		}
	}
	// R leaves out the heading of its row names. A title is narrower still, or has a header below.
	top := slices.IndexFunc(t.sample, func(r record) bool { return len(r.filled()) >= max(usual-1, min(usual, 2)) })
	for top+2 < len(t.sample) && len(t.sample[top].filled()) != len(t.sample[top+1].filled()) &&
		!holdsUnits(t.sample[top+1]) && t.tally(t.sample[top+1].filled())[numberCell] == 0 && t.tally(t.sample[top+2].cells)[numberCell] > 0 {
		top++
	}
	noteTitles(t.sample[:top], log)
	header := t.sample[top]
	if o.Header != Yes && 2*t.tally(header.cells)[numberCell] >= len(header.filled()) {
		return nil, fmt.Errorf("line %d is not a header; a table of sites starts with one, such as name,x,y,cost", header.line)
	}
	t.sample = t.sample[top+1:]
	headings := cloneNames(header.filled())
	if len(headings) < usual {
		headings = append([]string{""}, headings...)
	}
	seen := make(map[string]bool)
	for _, h := range headings {
		if h != "" && seen[h] {
			return nil, fmt.Errorf("line %d: two columns are named %s", header.line, quote(h))
		}
		seen[h] = true
	}
	return headings, nil
}

func readColumns(t *table, o Options, log *notes) ([]Column, error) {
	headings, err := siteHeader(t, o, log)
	if err != nil {
		return nil, err
	}
	columns := make([]Column, len(headings))
	for j := range columns {
		columns[j].Name = headings[j]
	}
	cells := 0
	err = t.each(func(r record) error {
		if len(r.filled()) > len(columns) {
			return fmt.Errorf("line %d has %d cells, and the header has %d; put a name that holds the delimiter in quotation marks",
				r.line, len(r.filled()), len(columns))
		}
		if cells += len(columns); cells > MaxSiteCells {
			return fmt.Errorf("%w: a table of sites may have %d cells", ErrTooLarge, MaxSiteCells)
		}
		for j := range columns {
			v, _, _ := t.parse(r.cell(j))
			columns[j].Text, columns[j].Numbers = append(columns[j].Text, r.cell(j)), append(columns[j].Numbers, v)
		}
		return nil
	})
	if err == nil && cells == 0 {
		return nil, errors.New("the table has a header and no sites")
	}
	return columns, err
}

// findColumn returns the position of the first of the headings that a column has, or −1. Case and
// a unit, as in "Latitude (deg)" or "x_km", do not count.
func findColumn(columns []Column, headings ...string) int {
	for _, heading := range headings {
		if j := slices.IndexFunc(columns, func(c Column) bool {
			name, _, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(c.Name), "[", "("), "(")
			name = strings.NewReplacer(" ", "_", ".", "_", "-", "_").Replace(strings.TrimSpace(name))
			for _, unit := range []string{"_km", "_m", "_deg", "_dd"} {
				name = strings.TrimSuffix(name, unit)
			}
			return name == heading
		}); j >= 0 {
			return j
		}
	}
	return -1
}

// findCoordinates prefers longitude and latitude to x and y.
func (s *Sites) findCoordinates(log *notes) error {
	x, y := findColumn(s.Columns, "lon", "long", "lng", "longitude"), findColumn(s.Columns, "lat", "latitude")
	if s.Geographic = x >= 0 && y >= 0; !s.Geographic {
		x, y = findColumn(s.Columns, "x", "easting"), findColumn(s.Columns, "y", "northing")
	}
	if x < 0 || y < 0 {
		return nil
	}
	s.X, s.Y = s.Columns[x].Numbers, s.Columns[y].Numbers
	var lacking []string
	for i := range s.n {
		for _, c := range []Column{s.Columns[x], s.Columns[y]} {
			if math.IsNaN(c.Numbers[i]) && !isGap(c.Text[i]) {
				return fmt.Errorf("site %s has %s for %s, which is not a decimal number", quote(s.Name(i)), quote(c.Text[i]), quote(c.Name))
			}
		}
		if math.IsNaN(s.X[i] + s.Y[i]) {
			lacking = append(lacking, s.Name(i))
		} else if s.Geographic && (math.Abs(s.Y[i]) > 90 || math.Abs(s.X[i]) > 360) {
			return fmt.Errorf("site %s is at longitude %v, latitude %v, which are not degrees; "+
				"are the columns swapped? Name plane coordinates x and y", quote(s.Name(i)), s.X[i], s.Y[i])
		}
	}
	if len(lacking) > 0 {
		log.add("these sites have no coordinates: " + quoteAll(lacking))
	}
	return nil
}
