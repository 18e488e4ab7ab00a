package table

import (
	"fmt"
	"io"
	"math"
	"time"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Readings have a row per time and a column per site, whatever the layout of their file. They are stored
// by row, and NaN is a gap.
type Readings struct {
	format.Array
	Names   []string       // nil if the file has none
	Columns []int          // the file's column of each site, from 1; nil unless each has one
	Facts   []rules.Column // what else the table says of each site
	Days    []time.Time    // of each time; nil without dates. If day and month may be swapped, one reading of them

	doubt    error // as in a timeline
	averaged bool  // whether Options.Every has been applied
}

// ReadReadings finds the layout of a sheet, and returns its readings.
func ReadReadings(sheet *format.Sheet, o Options, log *message.Notes) (*Readings, error) {
	f, err := readFrame(newTable(sheet, o), o, log)
	if err != nil {
		return nil, err
	}
	r, err := f.readings()
	if err != nil {
		return nil, err
	}
	return r, r.finish(f.codes, o, log)
}

// ArrayReadings returns the readings in an array, whose storage it takes over. An array is taken as it
// stands, unless the options describe its columns.
func ArrayReadings(a *format.Array, o Options, log *message.Notes) (*Readings, error) {
	if o.describesColumns() {
		sheet, err := arraySheet(a)
		if err != nil {
			return nil, err
		}
		o.Header = No
		return ReadReadings(sheet, o, log)
	}
	if o.Layout == BySite {
		a.Transpose()
	}
	if err := a.StoreByRow(); err != nil {
		return nil, err
	}
	stated := newCodes(o.MissingCodes)
	for k, v := range a.Data {
		if math.IsInf(v, 0) {
			return nil, fmt.Errorf("reading %d of site %d is infinite", k/a.Cols+1, k%a.Cols+1)
		}
		if stated.matchNumber(v) {
			a.Data[k] = math.NaN()
		}
	}
	if err := stated.check(a, log); err != nil {
		return nil, err
	}
	r := &Readings{Array: *a, doubt: errNoDates}
	return r, r.finish(stated, o, log)
}

func arraySheet(a *format.Array) (*format.Sheet, error) {
	row := 0
	sheet, err := format.NewSheet(func() (format.Record, error) {
		if row == a.Rows {
			return format.Record{}, io.EOF
		}
		cells := make([]string, a.Cols)
		for j := range cells {
			cells[j] = spelling.FormatNumber(a.At(row, j))
		}
		row++
		return format.Record{Line: row, Cells: cells}, nil
	}, 0)
	if err == nil {
		sheet.Decimal = '.'
	}
	return sheet, err
}

// finish does what the options ask of the calendar.
func (r *Readings) finish(stated *codes, o Options, log *message.Notes) error {
	stated.noteUnmatched(log)
	if err := checkCalendar(r.Days, r.doubt, o); err != nil {
		return err
	}
	if o.Every != "" {
		if !r.averaged {
			if err := r.average(o.Every); err != nil {
				return err
			}
		}
		log.Addf("averaged the readings of each %s, which gives %s", o.Every, message.Count(r.Rows, "time"))
	}
	if o.Anomalies {
		return r.takeAnomalies(log)
	}
	return nil
}

// keepSites keeps the listed sites, in that order.
func (r *Readings) keepSites(sites []int) {
	row := make([]float64, r.Cols)
	for t := range r.Rows {
		copy(row, r.Data[t*r.Cols:])
		for k, j := range sites {
			r.Data[t*len(sites)+k] = row[j]
		}
	}
	r.Cols = len(sites)
	r.Data = r.Data[:r.Rows*r.Cols]
	if r.Names != nil {
		r.Names = pick(r.Names, sites)
	}
	if r.Columns != nil {
		r.Columns = pick(r.Columns, sites)
	}
	r.Facts = PickRows(r.Facts, sites)
}

// PickRows returns the columns with only the listed rows.
func PickRows(columns []rules.Column, rows []int) []rules.Column {
	var picked []rules.Column
	for _, c := range columns {
		picked = append(picked, rules.Column{Name: c.Name, Text: pick(c.Text, rows), Numbers: pick(c.Numbers, rows)})
	}
	return picked
}

// dropSummaryRows removes the last times if they are the sums or means of the others.
func (r *Readings) dropSummaryRows(what string, o Options, log *message.Notes) {
	rows := summaryRows(&r.Array)
	if rows == 0 || o.usesAll() {
		return
	}
	log.Addf("left out the last %s, where the sums or means of the others start; --use-columns all keeps everything", message.Count(rows, what))
	r.Rows -= rows
	r.Data = r.Data[:r.Rows*r.Cols]
	if r.Days != nil {
		r.Days = r.Days[:r.Rows]
	}
}

// realSites returns the sites that are not summaries of the others, by their names or their readings.
// It serves the layouts in which a site is not a column, and so cannot be ignored by a flag.
func (r *Readings) realSites(leastUnit float64, o Options, log *message.Notes) []int {
	if o.usesAll() {
		return upTo(r.Cols)
	}
	summary := findSummaries(&r.Array, leastUnit)
	var sites []int
	var left []string
	for j := range r.Cols {
		name := fmt.Sprintf("site %d", j+1)
		if r.Names != nil {
			name = r.Names[j]
		}
		if summary[j] || isSummaryHeading(name) {
			left = append(left, name)
		} else {
			sites = append(sites, j)
		}
	}
	if len(sites) == 0 {
		return upTo(r.Cols)
	}
	if left != nil {
		log.Addf("left out %s, as totals or other summaries of the sites; --use-columns all keeps them", message.QuoteAll(left))
	}
	return sites
}
