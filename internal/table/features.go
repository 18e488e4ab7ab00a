package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// ReadFeatures reads a table with a row of numbers for each site. It may have a header, and a column of
// names. All its other columns, ignored or not, are facts about the sites, for rules and maps.
func ReadFeatures(sheet *format.Sheet, o Options, log *message.Notes) (*format.Array, *rules.Sites, error) {
	t := newTable(sheet, o)
	headed := supplyHeader(t, o, log)
	o.Header = Yes
	columns, err := readColumns(t, o, log)
	if errors.Is(err, format.ErrTooLarge) {
		return nil, nil, fmt.Errorf("%w; save larger features as .npy", err)
	} else if err != nil {
		return nil, nil, err
	}
	ignored, err := ignoredColumns(columns, o.IgnoreColumns)
	if err != nil {
		return nil, nil, err
	}
	dropSummaryRows(columns, log)
	s := rules.NewSites(len(columns[0].Text), nil)
	key, err := featureNames(s, columns, ignored, o)
	if err != nil {
		return nil, nil, err
	}
	var features []rules.Column
	for j, c := range columns {
		switch {
		case ignored[j] || j == key:
		case c.Name == "" && !slices.ContainsFunc(c.Text, func(cell string) bool { return cell != "" }):
		case j == 0 && o.IndexColumn != No && headed && countsRows(c):
			log.Add("passed over the first column, which numbers the rows; --index-column no makes it a feature")
		default:
			features = append(features, c)
		}
	}
	a, err := featureArray(s, features)
	if err != nil {
		return nil, nil, err
	}
	if headed {
		names := make([]string, len(features))
		for k, c := range features {
			names[k] = c.Name
		}
		log.Addf("the features are %s; --ignore-columns leaves some out", message.QuoteAll(names))
	}
	return a, s, DescribeSites(s, withoutKey(columns, key), o, log)
}

// dropSummaryRows removes the rows at the end that are labelled like "Total", if a column's sum or mean
// bears that out.
func dropSummaryRows(columns []rules.Column, log *message.Notes) {
	const rounded = 5e-3 // a summary may be shown with fewer digits
	labels := columns[0].Text
	sites := len(labels)
	for sites > 0 && math.IsNaN(columns[0].Numbers[sites-1]) && isSummaryHeading(labels[sites-1]) {
		sites--
	}
	summarises := func(c rules.Column) bool {
		sum := floats.Sum(c.Numbers[:sites])
		return slices.ContainsFunc(c.Numbers[sites:], func(v float64) bool {
			return min(math.Abs(v-sum), math.Abs(v*float64(sites)-sum)) < rounded*math.Abs(sum)
		})
	}
	if sites < 2 || sites == len(labels) || !slices.ContainsFunc(columns, summarises) {
		return
	}
	log.Add("passed over the summary at the end: " + message.QuoteAll(labels[sites:]))
	for j := range columns {
		columns[j].Text, columns[j].Numbers = columns[j].Text[:sites], columns[j].Numbers[:sites]
	}
}

// supplyHeader gives a table that has no header one that numbers its columns. It reports whether the
// table had its own.
func supplyHeader(t *table, o Options, log *message.Notes) bool {
	first := t.Sample[0]
	cells := first.Filled()
	numbered := len(cells) > 2 // as pandas heads the columns of an array
	for j, cell := range cells {
		numbered = numbered && (cell == strconv.Itoa(j) || cells[0] == "" && (j == 0 || cell == strconv.Itoa(j-1)))
	}
	switch {
	case o.Header == Yes, t.Headed, o.Header == "" && !t.numeric(first):
		return true
	case o.Header == "" && numbered:
		log.Addf("took line %d, which counts from 0, for a header; --header no makes it a site", first.Line)
		return true
	}
	header := format.Record{Line: first.Line}
	for j := range cells {
		header.Cells = append(header.Cells, "column "+strconv.Itoa(j+1))
	}
	t.Sample = slices.Insert(t.Sample, 0, header)
	return false
}

// ignoredColumns marks the columns that the lists name, by heading or by number from 1.
func ignoredColumns(columns []rules.Column, lists []string) ([]bool, error) {
	headings, ignored := make([]string, len(columns)), make([]bool, len(columns))
	for j, c := range columns {
		headings[j] = c.Name
	}
	finder := spelling.NewFinder(headings)
	for _, list := range lists {
		names := strings.Split(list, ",")
		if finder.Find(list) >= 0 {
			names = []string{list}
		}
		for _, name := range names {
			name = strings.TrimSpace(name)
			j := finder.Find(name)
			if number, err := strconv.Atoi(name); j < 0 && err == nil {
				j = number - 1
			}
			if j < 0 || j >= len(columns) {
				return nil, fmt.Errorf("--ignore-columns: there is no column %s%s", message.Quote(name), message.Suggest(name, headings))
			}
			ignored[j] = true
		}
	}
	return ignored, nil
}

// featureNames names the sites, and returns the column that it took, or −1.
func featureNames(s *rules.Sites, columns []rules.Column, ignored []bool, o Options) (key int, err error) {
	switch o.IndexColumn {
	case No:
		return -1, nil
	case Yes:
		s.Names = cloneNames(columns[0].Text)
		return 0, checkNames(s.Names)
	}
	switch key, err = takeNames(s, columns, nil); {
	case err != nil && ignored[key]: // such as the label of a class
		s.Names = nil
		return -1, nil
	case err != nil:
		return key, fmt.Errorf("%w; if %s does not name the sites, give it to --ignore-columns", err, message.Quote(columns[key].Name))
	}
	return key, nil
}

// countsRows reports whether c is the index that R or pandas writes.
func countsRows(c rules.Column) bool {
	unnamed := slices.Contains([]string{"", "unnamed: 0", "index", "row"}, strings.ToLower(c.Name))
	return unnamed && distinctIntegers(c.Numbers)
}

func featureArray(s *rules.Sites, features []rules.Column) (*format.Array, error) {
	if len(features) == 0 {
		return nil, errors.New("no column is left for a feature")
	}
	a := &format.Array{Rows: s.Len(), Cols: len(features), Data: make([]float64, s.Len()*len(features))}
	for k, c := range features {
		for i, v := range c.Numbers {
			if math.IsNaN(v) {
				return nil, fmt.Errorf("site %s has %s for %s, which is not a number; fill it in, remove the site, or give the column to --ignore-columns",
					message.Quote(s.Name(i)), message.Quote(c.Text[i]), message.Quote(c.Name))
			}
			a.Data[i*a.Cols+k] = v
		}
	}
	return a, nil
}
