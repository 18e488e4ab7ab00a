package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
)

// ReadSites reads a table with a header and a row per site into s, whose sites it matches by name. If
// they have no names, the rows must be in their order. What s knows already stays, unless the table says otherwise.
func ReadSites(sheet *format.Sheet, s *rules.Sites, o Options, log *message.Notes) error {
	columns, err := readColumns(newTable(sheet, o), o, log)
	if err != nil {
		return err
	}
	if columns, err = match(s, columns, log); err != nil {
		return err
	}
	own := filter(upTo(len(s.Columns)), func(j int) bool {
		return !slices.ContainsFunc(columns, func(c rules.Column) bool { return strings.EqualFold(c.Name, s.Columns[j].Name) })
	})
	s.Columns = slices.Concat(columns, pick(s.Columns, own))
	if len(o.Coordinates) > 0 {
		columns = s.Columns
	}
	return findCoordinates(s, columns, o, log)
}

// DescribeSites gives s the facts that a table of readings holds, and the coordinates among them. Unless
// those are stated, a fault in them only costs a note.
func DescribeSites(s *rules.Sites, facts []rules.Column, o Options, log *message.Notes) error {
	s.Columns, o.Companion = facts, true
	err := findCoordinates(s, facts, o, log)
	if err != nil && len(o.Coordinates) == 0 {
		s.X, s.Y, s.Geographic = nil, nil, false
		log.Add("passed over the coordinates: " + err.Error())
		return nil
	}
	return err
}

// ReadCandidates reads a table whose every row is a site. Unlike a table that accompanies a matrix, it
// may have a third coordinate, z.
func ReadCandidates(sheet *format.Sheet, o Options, log *message.Notes) (*rules.Sites, error) {
	columns, err := readColumns(newTable(sheet, o), o, log)
	if err != nil {
		return nil, err
	}
	dropSummaryRows(columns, log)
	s := rules.NewSites(len(columns[0].Text), nil)
	key, err := takeNames(s, columns, nil)
	if err != nil {
		return nil, err
	}
	s.Columns = withoutKey(columns, key)
	return s, findCoordinates(s, s.Columns, o, log)
}

// siteHeader removes any titles and the header from the sample, and returns the headings.
func siteHeader(t *table, o Options, log *message.Notes) ([]string, error) {
	if t.Headed {
		header := t.Sample[0]
		t.Sample = t.Sample[1:]
		return header.Cells, checkHeadings(header.Cells, header.Line)
	}
	tally, usual := make(map[int]int), 0
	for _, r := range t.Sample {
		n := len(r.Filled())
		tally[n]++
		if tally[n] >= tally[usual] {
			usual = n
		}
	}
	// R leaves out the heading of its row names. A title is narrower still, or has a header below.
	top := slices.IndexFunc(t.Sample, func(r format.Record) bool { return len(r.Filled()) >= max(usual-1, min(usual, 2)) })
	for top+2 < len(t.Sample) && len(t.Sample[top].Filled()) != len(t.Sample[top+1].Filled()) &&
		!holdsUnits(t.Sample[top+1]) && t.tally(t.Sample[top+1].Filled())[numberCell] == 0 && t.tally(t.Sample[top+2].Cells)[numberCell] > 0 {
		top++
	}
	noteTitles(t.Sample[:top], log)
	header := t.Sample[top]
	if o.Header != Yes && 2*t.tally(header.Cells)[numberCell] >= len(header.Filled()) {
		return nil, fmt.Errorf("line %d is not a header; a table of sites starts with one, such as name,x,y,cost", header.Line)
	}
	t.Sample = t.Sample[top+1:]
	headings := cloneNames(header.Filled())
	if len(headings) < usual {
		headings = append([]string{""}, headings...)
	}
	return headings, checkHeadings(headings, header.Line)
}

func checkHeadings(headings []string, line int) error {
	seen := make(map[string]bool)
	for _, h := range headings {
		if h != "" && seen[h] {
			return fmt.Errorf("line %d: two columns are named %s", line, message.Quote(h))
		}
		seen[h] = true
	}
	return nil
}

// bytesPerSiteCell is the memory of a short cell as text and as a number.
const bytesPerSiteCell = 40

func readColumns(t *table, o Options, log *message.Notes) ([]rules.Column, error) {
	headings, err := siteHeader(t, o, log)
	if err != nil {
		return nil, err
	}
	columns := make([]rules.Column, len(headings))
	for j := range columns {
		columns[j].Name = headings[j]
	}
	cells := 0
	err = t.Each(func(r format.Record) error {
		if len(r.Filled()) > len(columns) {
			return fmt.Errorf("line %d has %d cells, and the header has %d; put a name that holds the delimiter in quotation marks",
				r.Line, len(r.Filled()), len(columns))
		}
		cells += len(columns)
		if cells > format.MaxSiteCells {
			return fmt.Errorf("%w: a table of sites may have %d cells", format.ErrTooLarge, format.MaxSiteCells)
		}
		if rows := len(columns[0].Text); rows == cap(columns[0].Text) { // the columns are about to grow
			if err := memory.Check("the table of sites", bytesPerSiteCell*float64(cells)); err != nil {
				return err
			}
		}
		for j := range columns {
			v, _ := t.number(r, j)
			columns[j].Text = append(columns[j].Text, r.Cell(j))
			columns[j].Numbers = append(columns[j].Numbers, v)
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
func findColumn(columns []rules.Column, headings ...string) int {
	for _, heading := range headings {
		if j := slices.IndexFunc(columns, func(c rules.Column) bool {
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
