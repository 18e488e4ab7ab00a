package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// nameSites gives the readings of a wide table their names, and the facts in a header of several rows.
func (f *frame) nameSites(r *Readings, sites []*column) error {
	if f.header == nil {
		return nil
	}
	if f.block == nil {
		for _, c := range sites {
			r.Names = append(r.Names, strings.Clone(c.heading()))
		}
		return checkNames(r.Names)
	}
	rows := make([][]string, len(f.block)) // the cells above the sites
	best, bestMerit := -1, math.Inf(-1)
	for k, rec := range f.block {
		for _, c := range sites {
			rows[k] = append(rows[k], rec.Cell(c.index))
		}
		if merit, ok := f.meritAsNames(rec.Cell(f.labels), rows[k]); ok && merit >= bestMerit {
			best, bestMerit = k, merit
		}
	}
	span := fmt.Sprintf("the header on lines %d to %d", f.block[0].Line, f.block[len(f.block)-1].Line)
	if best >= 0 {
		r.Names = cloneNames(rows[best])
		f.log.Addf("took the names of the sites from line %d, of %s", f.block[best].Line, span)
	} else {
		r.Names = f.joinNames(sites)
		f.log.Add("made the names of the sites of " + span)
	}
	for k, rec := range f.block {
		label := strings.TrimSuffix(rec.Cell(f.labels), ":")
		taken := slices.ContainsFunc(r.Facts, func(fact rules.Column) bool { return fact.Name == label })
		if k == best || label == "" || isTimeHeading(label) || taken {
			continue
		}
		fact := rules.Column{Name: label, Text: cloneNames(rows[k])}
		for _, cell := range rows[k] {
			v, _, _ := f.parse(cell)
			fact.Numbers = append(fact.Numbers, v)
		}
		r.Facts = append(r.Facts, fact)
	}
	return checkNames(r.Names)
}

// meritAsNames scores a row of the header, by its label and its cells above the sites. They can be names
// only if each site has its own.
func (f *frame) meritAsNames(label string, cells []string) (merit float64, ok bool) {
	if slices.Contains(cells, "") || holdsUnits(format.Record{Cells: cells}) || (label != "" && !isTimeHeading(label) && isFactHeading(label)) {
		return 0, false
	}
	switch {
	case siteHeading(label) != unheaded:
		merit = 4
	case isTimeHeading(label):
		merit = 3
	case label == "":
		merit = 2
	case unitWords.inHeading(label):
		merit = -2
	}
	if 2*f.tally(cells)[textCell] > len(cells) {
		merit += 1.5
	}
	return merit, true
}

// joinNames names each site by those rows of the header that tell sites apart, as in "Alder NO2". A blank
// cell continues the one to its left.
func (f *frame) joinNames(sites []*column) []string {
	names := make([]string, len(sites))
	for _, rec := range f.block {
		if label := rec.Cell(f.labels); label != "" && isFactHeading(label) {
			continue
		}
		cells, shown, next := make([]string, len(sites)), "", 1
		for k, c := range sites {
			for ; next <= c.index; next++ {
				shown = cmp.Or(rec.Cell(next), shown)
			}
			cells[k] = cmp.Or(rec.Cell(c.index), shown)
		}
		if len(spelling.IndexNames(cells)) == 1 || len(spelling.IndexNames(names)) == len(names) {
			continue
		}
		for k, cell := range cells {
			names[k] = strings.TrimSpace(names[k] + " " + cell)
		}
	}
	return names
}
