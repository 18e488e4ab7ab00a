package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// Period is a span of the calendar over which readings are averaged.
type Period string

// The periods. A week runs from Monday to Sunday.
const (
	Day   Period = "day"
	Week  Period = "week"
	Month Period = "month"
)

// label returns the day that stands for the period of a day: the first of a month, the Sunday of a week.
func (p Period) label(day time.Time) time.Time {
	switch p {
	case Week:
		return spelling.Monday(day).AddDate(0, 0, 6)
	case Month:
		return day.AddDate(0, 0, 1-day.Day())
	case Day:
	}
	return day
}

// Group returns the period of each day, as a position among the rising labels of those that occur.
func (p Period) Group(days []time.Time) (periodOf []int, labels []time.Time) {
	periodOf = make([]int, len(days))
	own := make([]time.Time, len(days))
	for k, day := range days {
		own[k] = p.label(day)
	}
	labels = slices.Compact(slices.SortedFunc(slices.Values(own), time.Time.Compare))
	for k, label := range own {
		periodOf[k], _ = slices.BinarySearchFunc(labels, label, time.Time.Compare)
	}
	return periodOf, labels
}

// checkCalendar refuses options that the dates cannot serve.
func checkCalendar(days []time.Time, doubt error, o Options) error {
	flag := "--every"
	if o.Every == "" {
		flag = "--anomalies"
	}
	switch {
	case o.Every == "" && !o.Anomalies:
		return nil
	case doubt != nil:
		return fmt.Errorf("%s needs dates: %w", flag, doubt)
	case o.Every != "" && days[0].Year() == spelling.NoYear:
		return errors.New("--every needs dates with a year; --time-column names their columns, such as year,month,day")
	}
	return nil
}

// means averages the numbers that fall in each cell of a table.
type means struct {
	format.Array
	counts []int32
}

func newMeans(rows, cols int) (*means, error) {
	const bytesPerCell = 12
	if err := memory.Check(fmt.Sprintf("a table of %d times at %d sites", rows, cols), bytesPerCell*float64(rows)*float64(cols)); err != nil {
		return nil, err
	}
	return &means{Array: format.Array{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}, counts: make([]int32, rows*cols)}, nil
}

// add passes over NaN.
func (m *means) add(row, col int, v float64) {
	if !math.IsNaN(v) {
		m.Data[row*m.Cols+col] += v
		m.counts[row*m.Cols+col]++
	}
}

// finish turns the sums into means, with NaN where there was nothing.
func (m *means) finish() format.Array {
	for k, count := range m.counts {
		m.Data[k] /= float64(count)
	}
	return m.Array
}

// meansBy averages the rows of a in groups.
func meansBy(a *format.Array, groups int, groupOf func(row int) int) (*means, error) {
	m, err := newMeans(groups, a.Cols)
	if err != nil {
		return nil, err
	}
	for t := range a.Rows {
		group := groupOf(t)
		for j := range a.Cols {
			m.add(group, j, a.At(t, j))
		}
	}
	m.finish()
	return m, nil
}

// average replaces the readings by their means over each period.
func (r *Readings) average(every Period) error {
	periodOf, labels := every.Group(r.Days)
	m, err := meansBy(&r.Array, len(labels), func(t int) int { return periodOf[t] })
	if err != nil {
		return err
	}
	r.Array, r.Days = m.Array, labels
	return nil
}

// takeAnomalies subtracts each site's mean for the calendar month.
func (r *Readings) takeAnomalies(log *message.Notes) error {
	monthOf := func(t int) int { return int(r.Days[t].Month()) - 1 }
	normals, err := meansBy(&r.Array, 12, monthOf)
	if err != nil {
		return err
	}
	if slices.Max(normals.counts) < 2 {
		return errors.New("--anomalies leaves nothing, since no calendar month has two times; it needs more years, or shorter periods")
	}
	for t := range r.Rows {
		for j := range r.Cols {
			r.Data[t*r.Cols+j] -= normals.At(monthOf(t), j)
		}
	}
	log.Add("took each site's mean for the calendar month off its readings")
	return nil
}
