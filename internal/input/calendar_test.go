package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/table"
)

// groupMeans returns the means of the sample over the days that share a key, and for each day its group.
func groupMeans(key func(day time.Time) int) (means *mat.Dense, groupOf []int) {
	var keys []int
	for t := range sampleDays {
		if k := key(sampleDate(t)); !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
		groupOf = append(groupOf, len(keys)-1)
	}
	means = mat.NewDense(len(keys), len(sampleNames), nil)
	means.Apply(func(group, j int, _ float64) float64 {
		weights := make([]float64, sampleDays)
		for t := range weights {
			if groupOf[t] == group {
				weights[t] = 1
			}
		}
		return stat.Mean(mat.Col(nil, j, sample), weights)
	}, means)
	return means, groupOf
}

func TestEveryAndAnomalies(t *testing.T) {
	weeks, _ := groupMeans(func(day time.Time) int {
		_, week := day.ISOWeek()
		return week
	})
	months, monthOf := groupMeans(func(day time.Time) int { return int(day.Month()) })
	var anomalies mat.Dense
	anomalies.Apply(func(t, j int, v float64) float64 { return v - months.At(monthOf[t], j) }, sample)
	texts := []string{bySiteTable("site,@", isoDate, func(j int) string { return sampleNames[j] + ",@" })}
	for heading, spell := range map[string]func(day time.Time) string{
		"date":           func(day time.Time) string { return day.Format("01/02/06 3:04 PM") },
		"Datum":          func(day time.Time) string { return day.Format("2.1.2006") },
		"when":           func(day time.Time) string { return day.Format("2 Jan 2006") },
		"year,month,day": func(day time.Time) string { return day.Format("2006,Jan,2") },
		"year,doy":       func(day time.Time) string { return fmt.Sprint(day.Year(), ",", day.YearDay()) },
		"timestamp":      func(day time.Time) string { return fmt.Sprint(day.Unix()) },
	} {
		texts = append(texts, wideTable(heading+",@", func(t int) string { return spell(sampleDate(t)) + ",@" }),
			longTable(heading+",site,pm", func(t, j int) string { return spell(sampleDate(t)) + "," + sampleNames[j] + ",@" }))
	}
	for _, text := range texts {
		t.Run(text[:12], func(t *testing.T) {
			hasCovarianceOf(t, sample, mustRead(t, text, laidOut(table.ReadingOptions{Every: table.Day})))
			hasCovarianceOf(t, weeks, mustRead(t, text, laidOut(table.ReadingOptions{Every: table.Week})))
			hasCovarianceOf(t, months, mustRead(t, text, laidOut(table.ReadingOptions{Every: table.Month})))
			hasCovarianceOf(t, &anomalies, mustRead(t, text, laidOut(table.ReadingOptions{Anomalies: true})))
		})
	}
}

func TestTheOrderOfADateIsAskedOnlyWhereItMatters(t *testing.T) {
	text := wideTable("date,@", func(t int) string { return fmt.Sprintf("%02d/%02d/2031,@", 1+t%12, 1+t/12) })
	hasCovarianceOf(t, sample, mustRead(t, text, observed(Options{})))
	_, err := ReadMatrix(file(t, text), laidOut(table.ReadingOptions{Every: table.Month}))
	refused(t, err, `"02/01/2031" may be 2 January 2031 or 1 February 2031; say which with --date-order dmy or --date-order mdy`)
	for order, months := range map[spelling.DateOrder]int{spelling.DayFirst: 5, spelling.MonthFirst: 12} {
		assert.Equal(t, months, mustRead(t, text, laidOut(table.ReadingOptions{Every: table.Month, DateOrder: order})).Observations)
	}
}

func TestCalendarRefusals(t *testing.T) {
	dated := wideTable("date,@", datedRow)
	for _, c := range []struct {
		text, want string
		options    table.ReadingOptions
	}{
		{text: wideTable("@", func(int) string { return "@" }), options: table.ReadingOptions{Anomalies: true}, want: "--anomalies needs dates"},
		{text: strings.Replace(dated, "03-09", "03-39", 1), options: table.ReadingOptions{Every: table.Week}, want: `line 10: "2031-03-39"`},
		{text: dated, options: table.ReadingOptions{Every: table.Month, Anomalies: true}, want: "leaves nothing"},
		{text: strings.NewReplacer("2031-03-20", "20/03/2031", "2031-03-21", "03/21/2031").Replace(dated), options: table.ReadingOptions{Every: table.Day}, want: "all alike"},
	} {
		_, err := ReadMatrix(file(t, c.text), laidOut(c.options))
		refused(t, err, c.want)
	}
}
