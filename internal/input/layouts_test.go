package input

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/mesp-solver/mesp/internal/table"
)

// layoutForm holds the sample. If it has a question, that is asked first, and the options answer it.
type layoutForm struct {
	name, text, question string
	answer               table.ReadingOptions
}

func noise(t, j int) int { return int(rand.New(rand.NewPCG(uint64(t), uint64(j))).Uint32() >> 8) }

func sumFrom(t, first int) float64 { return floats.Sum(sample.RawRowView(t)[first:]) }

func summaryRow(summary func(column []float64) float64) string {
	return joined(len(sampleNames), func(j int) string { return fmt.Sprintf("%.2f", summary(mat.Col(nil, j, sample))) }) + "\n"
}

func ignoring(list string) table.ReadingOptions {
	return table.ReadingOptions{IgnoreColumns: []string{list}}
}

func wideForms() []layoutForm {
	after := func(cell func(t int) string) func(int) string {
		return func(t int) string { return datedRow(t) + "," + cell(t) }
	}
	undated := func(int) string { return "@" }
	mean := func(column []float64) float64 { return stat.Mean(column, nil) }
	return []layoutForm{
		{name: "a calendar in German", text: wideTable("Jahr,Monat,Tag,@", func(t int) string { return sampleDate(t).Format("2006,1,2,@") })},
		{name: "a calendar in Finnish", text: wideTable("@,vuosi,päivä,viikonpäivä", func(t int) string {
			return fmt.Sprintf("@,%d,%d,%d", 2000+t/12, sampleDate(t).Day(), sampleDate(t).Weekday())
		})},
		{name: "dates as numbers, last", text: wideTable("@,pvm", func(t int) string { return sampleDate(t).Format("@,20060102") })},
		{name: "Unix time", text: wideTable("@,u", func(t int) string { return fmt.Sprint("@,", sampleDate(t).Unix()) })},
		{name: "newest first", text: wideTable("n,@", func(t int) string { return fmt.Sprint(sampleDays-t, ",@") })},
		{name: "hours of two days", text: wideTable("date,tunti,@", func(t int) string { return fmt.Sprintf("%s,%d,@", isoDate(t/24), t%24) })},
		{name: "an identifier", text: wideTable("date,@,Record ID", after(func(t int) string { return fmt.Sprint(noise(t, 0)) }))},
		{name: "a flag", text: wideTable("date,@,QC_Alder", after(func(t int) string { return fmt.Sprint(9 * (noise(t, 0) % 2)) }))},
		{name: "a track", text: wideTable("date,@,lat,lon", after(func(t int) string { return fmt.Sprintf("4%d.5,%d.5", noise(t, 0)%9, noise(t, 1)%90) }))},
		{name: "a sum", text: wideTable("date,@,Yhteensä", after(func(t int) string { return fmt.Sprintf("%.1f", sumFrom(t, 0)) }))},
		{name: "a rounded mean first", text: wideTable("date,ka,@", func(t int) string { return fmt.Sprintf("%s,%.1f,@", isoDate(t), sumFrom(t, 0)/6) })},
		{name: "a mean, extremes and a sum", text: wideTable("date,@,p,q,r,s", after(func(t int) string {
			row := sample.RawRowView(t)
			return fmt.Sprintf("%.3f,%v,%v,%.1f", sumFrom(t, 0)/6, floats.Min(row), floats.Max(row), sumFrom(t, 0))
		}))},
		{name: "a subtotal", text: wideTable("date,@,East", after(func(t int) string { return fmt.Sprintf("%.1f", sumFrom(t, 3)) }))},
		{name: "a row of sums", text: wideTable("date,@", datedRow) + "Yhteensä," + summaryRow(floats.Sum)},
		{name: "rows of means and maxima", text: wideTable("@", undated) + summaryRow(mean) + summaryRow(floats.Max)},
		{name: "a row of sums without a label", text: wideTable("date,@", datedRow) + "," + summaryRow(floats.Sum)},
		{name: "monthly totals", text: strings.Replace(wideTable("date,@", datedRow), "2031-04-01", "March total,"+summaryRow(floats.Sum)+"2031-04-01", 1)},
		{name: "joined files", text: strings.Replace(wideTable("date,@", datedRow), "2031-04-01", "date,"+strings.Join(sampleNames, ",")+"\n2031-04-01", 1)},
		{name: "a description below", text: wideTable("date,@", datedRow) + "min," + summaryRow(floats.Min) + "25%," + summaryRow(floats.Min)},
		{name: "a footer", text: wideTable("date,@", datedRow) + "Source: invented\n"},
		{name: "facts below the names", text: wideTable("date,@\nHeight,10,20,30,40,50,60\nlat,1.5,2.5,3.5,4.5,5.5,6.5", datedRow)},
		{name: "facts without dates", text: wideTable("step,@\nHeight,10,20,30,40,50,60", func(t int) string { return fmt.Sprint(t, ",@") })},
		{name: "a logger's header", text: wideTable("TIMESTAMP,@\nTS,C,C,C,C,C,C\n,Avg,Avg,Avg,Avg,Avg,Avg", datedRow)},
		{name: "two rows that name together", text: wideTable(",North,,,South,,\ndate,a,b,c,a,b,c", datedRow)},
		{
			name: "an unknown flag", text: wideTable("date,@,laatu", after(func(t int) string { return fmt.Sprint(9 * (noise(t, 0) % 2)) })),
			question: "--ignore-columns laatu", answer: ignoring("laatu"),
		},
		{
			name: "an unknown identifier", text: wideTable("date,@,tunnus", after(func(t int) string { return fmt.Sprint(1e7 + noise(t, 0)) })),
			question: "--ignore-columns tunnus", answer: ignoring("8"),
		},
		{
			name: "uneven times", text: wideTable("@,aika", func(t int) string { return fmt.Sprint("@,", 100*t+noise(t, 0)%90) }),
			question: "--ignore-columns aika", answer: ignoring("aika"),
		},
		{
			name: "a total of more than is shown", text: wideTable("date,@,Grand Total", after(func(t int) string { return fmt.Sprint(200 + noise(t, 0)%50) })),
			question: "--ignore-columns 'Grand Total'", answer: ignoring("Grand Total"),
		},
	}
}

func longForms() []layoutForm {
	with := func(cells func(t, j int) string) func(t, j int) string {
		return func(t, j int) string { return plainLongRow(t, j) + "," + cells(t, j) }
	}
	second := func(t, j int) string { return fmt.Sprint(50 + noise(t, j)%40) }
	return []layoutForm{
		{name: "plain", text: longTable("date,site,pm", plainLongRow)},
		{name: "unknown headings", text: longTable("pvm,asema,arvo", plainLongRow)},
		{name: "no header", text: longTable("", plainLongRow)},
		{name: "semicolons and decimal commas", text: strings.NewReplacer(",", ";", ".", ",").Replace(longTable("date,site,pm", plainLongRow))},
		{name: "a name spelled in two ways", text: strings.Replace(longTable("date,site,pm", plainLongRow), "Birch", "BIRCH.", 3)},
		{name: "a renamed station", text: strings.Replace(longTable("date,site,pm,site_id", with(func(_, j int) string { return fmt.Sprint(j) })), "Birch", "Beech", 9)},
		{name: "places along a river", text: longTable("d,km,v", func(t, j int) string { return fmt.Sprintf("%s,10.%d5,@", isoDate(t), j) })},
		{
			name: "unknown sensors that take turns", text: longTable("a,b,c,d", func(t, j int) string {
				return fmt.Sprintf("%s 08:0%d:17,%s,@,%s", isoDate(t), j, sampleNames[j], second(t, j))
			}),
			question: "--site-column b --time-column a --value-column c", answer: table.ReadingOptions{ValueColumn: "c", Every: table.Day},
		},
		{name: "melted", text: longTable("date,variable,value", plainLongRow)},
		{name: "numbered sites", text: longTable("a,b,c", func(t, j int) string { return fmt.Sprintf("@,%d,%s", 101+j, isoDate(t)) })},
		{name: "counted times", text: longTable("a,b,c", func(t, j int) string { return fmt.Sprintf("%d,%s,@", t, sampleNames[j]) })},
		{name: "a calendar", text: longTable("año,mes,día,estación,valor", func(t, j int) string {
			return sampleDate(t).Format("2006,1,2,") + sampleNames[j] + ",@"
		})},
		{name: "dates and hours", text: longTable("Date,Hour,Station,NO", func(t, j int) string {
			return fmt.Sprintf("%s,%d,%s,@", isoDate(t/24), t%24, sampleNames[j])
		})},
		{name: "several spellings of a time", text: longTable("time,site,pm", func(t, j int) string {
			return sampleDate(t).In(time.FixedZone("", 3600*j)).Format(time.RFC3339) + "," + sampleNames[j] + ",@"
		})},
		{name: "dates that do not show their order", text: longTable("date,site,pm", func(t, j int) string {
			return fmt.Sprintf("%d/%d/2031,%s,@", 1+t%12, 1+t/12, sampleNames[j])
		})},
		{name: "a grid", text: longTable("time,lat,lon,t2m", func(t, j int) string { return fmt.Sprintf("%s,4%d.5,%d.25,@", isoDate(t), j%3, j/3) })},
		{name: "mostly words", text: "Invented data\n" + longTable("date,site,pm,unit,agency,kind,state", with(func(_, _ int) string { return "ppb,ABC,daily,final" }))},
		{name: "spare numbers", text: longTable("date,site,pm,height,week,Method Code,qc", with(func(t, j int) string {
			return fmt.Sprintf("%d,%d,%d,%d", 100*j, t/7, 140+noise(t, j)%3, noise(j, t)%2)
		}))},
		{name: "repeats", text: longTable("date,site,pm,method", func(t, j int) string {
			return fmt.Sprintf("%[1]s,%[2]s,%.1[3]f,old\n%[1]s,%[2]s,%.1[4]f,new", isoDate(t), sampleNames[j], sample.At(t, j)-1, sample.At(t, j)+1)
		})},
		{name: "a mean of the sites", text: longTable("date,site,pm", func(t, j int) string {
			if j > 0 {
				return plainLongRow(t, j)
			}
			return fmt.Sprintf("%s\n%s,Country,%.1f", plainLongRow(t, j), isoDate(t), sumFrom(t, 0)/6)
		})},
		{
			name: "two quantities", text: longTable("date,site,pm,humidity", with(second)),
			question: "--layout long --site-column site --time-column date --value-column pm", answer: table.ReadingOptions{ValueColumn: "pm"},
		},
		{
			name: "two quantities and unknown headings", text: longTable("a,b,c,d", func(t, j int) string { return fmt.Sprintf("%s,%d,@,%s", isoDate(t), j, second(t, j)) }),
			question: "--site-column b --time-column a --value-column c", answer: table.ReadingOptions{Layout: table.Long, ValueColumn: "3"},
		},
		{
			name: "only numbers", text: longTable("a,b,c", func(t, j int) string { return fmt.Sprintf("%d,%d,@", t, j) }),
			question: "--site-column b --time-column a --value-column c", answer: table.ReadingOptions{SiteColumn: "b", TimeColumn: "a"},
		},
		{
			name: "two quantities in one column", text: longTable("date,site,value,suure", func(t, j int) string {
				return fmt.Sprintf("%s,PM\n%s,%s,%s,RH", plainLongRow(t, j), isoDate(t), sampleNames[j], second(t, j))
			}),
			question: "--where suure=PM", answer: table.ReadingOptions{Where: []string{"suure=pm"}},
		},
		{
			name: "numbers that repeat between counties", text: longTable("date,county,site,lat,lon,pm", func(t, j int) string {
				return fmt.Sprintf("%s,%d,%d,4%d.5,7.%d,@", isoDate(t), j/3, j%3, j, j)
			}),
			question: "--site-column lon,lat", answer: table.ReadingOptions{SiteColumn: "county,site"},
		},
		{
			name: "each sensor at its own time", text: longTable("time,sensor,pm", func(t, j int) string {
				return fmt.Sprintf("%s 08:0%d,%s,@", isoDate(t), j, sampleNames[j])
			}),
			question: "--every day", answer: table.ReadingOptions{Every: table.Day},
		},
	}
}

func bySiteForms() []layoutForm {
	named := func(j int) string { return sampleNames[j] + ",@" }
	prefixed := func(prefix string, first int) func(int) string {
		return func(t int) string { return fmt.Sprint(prefix, first+t) }
	}
	bySite := table.ReadingOptions{Layout: table.BySite}
	return []layoutForm{
		{name: "dates", text: bySiteTable("asema,@", isoDate, named)},
		{name: "dates from R", text: bySiteTable("id,@", func(t int) string { return sampleDate(t).Format("X2006.01.02") }, named)},
		{name: "years", text: bySiteTable("Country,Code,@", prefixed("", 1961), func(j int) string { return fmt.Sprintf("%s,%d,@", sampleNames[j], 7*j) })},
		{name: "days, with facts and a total", text: bySiteTable("name,korkeus,@,yht", prefixed("Tag ", 1), func(j int) string {
			return fmt.Sprintf("%s,%d,@,%d", sampleNames[j], 100*j, 1200+j)
		})},
		{name: "a row of totals", text: bySiteTable("site,@", isoDate, named) + "Kaikki," + joined(sampleDays, func(t int) string { return fmt.Sprintf("%.1f", sumFrom(t, 0)) })},
		{name: "no header", text: bySiteTable("", isoDate, named), question: "--layout by-site", answer: bySite},
		{name: "stations", text: bySiteTable("station,@", prefixed("V", 1), named), question: "--layout by-site", answer: bySite},
		{
			name: "places", text: bySiteTable("lon,lat,@", prefixed("V", 1), func(j int) string { return fmt.Sprintf("7.%d,48.%d,@", j*j, j) }),
			question: "--layout by-site", answer: bySite,
		},
	}
}

func layoutForms() []layoutForm { return slices.Concat(wideForms(), longForms(), bySiteForms()) }

func TestLayouts(t *testing.T) {
	for _, form := range layoutForms() {
		t.Run(form.name, func(t *testing.T) {
			if form.question != "" {
				_, err := ReadMatrix(file(t, form.text), observed(Options{}))
				refused(t, err, form.question)
			}
			hasCovarianceOf(t, sample, mustRead(t, form.text, laidOut(form.answer)))
		})
	}
}

func TestLayoutRefusals(t *testing.T) {
	long := longTable("date,site,pm", plainLongRow)
	for _, c := range []struct {
		text, want string
		options    table.ReadingOptions
	}{
		{text: long + "2031-03-01,,20.5\n", want: "line 362 has a reading, but no site"},
		{text: long + "2031-03-01,Alder,<0.5\n", want: `"<0.5" is not a finite number`},
		{text: long, options: table.ReadingOptions{SiteColumn: "sight"}, want: `the nearest is "site"`},
		{text: long, options: table.ReadingOptions{ValueColumn: "4"}, want: "numbers run from 1 to 3"},
		{text: long, options: table.ReadingOptions{Where: []string{"site=Adler"}}, want: `the nearest is "Alder"`},
		{text: long, options: table.ReadingOptions{Layout: "tall"}, want: "--layout takes"},
		{text: long, options: table.ReadingOptions{Layout: table.Wide, ValueColumn: "pm"}, want: "do not go with"},
		{text: smallCSV, want: "leave out --observations"},
		{text: wideTable("date,@", datedRow), options: table.ReadingOptions{Layout: table.Long}, want: "--site-column SITE --time-column date"},
		{text: "year,Jan,Feb,Mar\n2001,1.5,2,3\n2002,2.5,1,4\n2003,4,4,1\n", want: "both the headings"},
		{text: longTable("date,site,pm,unit", func(t, j int) string { return plainLongRow(t, j) + []string{",ppb", ",ppm"}[t/40] }), want: "--where unit=ppb"},
		{
			text:    bySiteTable("", func(int) string { return "" }, func(j int) string { return fmt.Sprintf("%s,%d,@", sampleNames[j], 900+j*j) }),
			options: table.ReadingOptions{Layout: table.BySite}, want: "--ignore-columns 2",
		},
	} {
		_, err := ReadMatrix(file(t, c.text), laidOut(c.options))
		refused(t, err, c.want)
	}
}

func TestLayoutsOfAnArray(t *testing.T) {
	array := func(x mat.Matrix) string {
		dense := mat.DenseCopyOf(x)
		data, err := binary.Append(nil, binary.LittleEndian, dense.RawMatrix().Data)
		require.NoError(t, err)
		return numPyHeader(dense.Dims()) + string(data)
	}
	hasCovarianceOf(t, sample, mustRead(t, array(sample.T()), laidOut(table.ReadingOptions{Layout: table.BySite})))
	hasCovarianceOf(t, sample.Slice(0, sampleDays, 2, 6), mustRead(t, array(sample), laidOut(ignoring("1-2"))))
}

func TestFactsServeAsTheSitesTable(t *testing.T) {
	place := func(j int) string { return fmt.Sprintf("%d,4%d,7", 700+j, j) }
	for _, text := range []string{
		longTable("date,site,pm,site_id,Latitude,Longitude", func(t, j int) string { return plainLongRow(t, j) + "," + place(j) }),
		bySiteTable("site,site_id,Latitude,Longitude,@", isoDate, func(j int) string { return sampleNames[j] + "," + place(j) + ",@" }),
		wideTable("site,@\nsite_id,700,701,702,703,704,705\nLatitude,40,41,42,43,44,45\nLongitude,7,7,7,7,7,7", datedRow),
	} {
		o := observed(Options{MinDistance: 150})
		in, err := Read(file(t, text), o)
		require.NoError(t, err)
		assert.Equal(t, sampleNames, in.Sites.Names)
		assert.Len(t, in.Constraints.B, 5, "a degree of latitude is 111 km")

		o.Sites, o.Rules = file(t, "id,cost\n705,6\n704,5\n703,4\n702,3\n701,2\n700,1\n"), []string{"cost<=7"}
		in, err = Read(file(t, text), o)
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 2, 3, 4, 5, 6, 7}, augmented(in.Constraints)[0])
		assert.Len(t, in.Constraints.B, 6)
	}
}

// writeLongTable writes so many rows for 200 sites, a site at a time as agencies do.
func writeLongTable(tb testing.TB, rows int) string {
	const sites = 200
	path := filepath.Join(tb.TempDir(), "long.csv")
	f, err := os.Create(path)
	require.NoError(tb, err)
	out, rng := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 2))
	_, _ = fmt.Fprintln(out, "time,site,pm,unit,latitude,longitude")
	for k := range rows {
		j, hours := k/(rows/sites), time.Duration(k%(rows/sites))
		_, _ = fmt.Fprintf(out, "%s,S%d,%.2f,ug/m3,48.%d,7.%d\n", sampleDate(0).Add(hours*time.Hour).Format(time.DateTime), j, 20+3*rng.NormFloat64(), j, j)
	}
	require.NoError(tb, errors.Join(out.Flush(), f.Close()))
	return path
}

func TestALongTableAllocatesInProportion(t *testing.T) {
	bytes := func(rows int) float64 {
		path := writeLongTable(t, rows)
		return float64(allocated(func() {
			m, err := ReadMatrix(path, observed(Options{}))
			require.NoError(t, err)
			assert.Equal(t, rows, m.Order()*m.Observations)
		}))
	}
	assert.Less(t, bytes(100_000), 11*bytes(10_000))
}

// BenchmarkLongTable reports the time of a row and, as the sizes rise, the most memory taken so far.
func BenchmarkLongTable(b *testing.B) {
	for _, rows := range []int{1_000_000, 10_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			path := writeLongTable(b, rows)
			for b.Loop() {
				_, err := ReadMatrix(path, observed(Options{}))
				require.NoError(b, err)
			}
			var taken runtime.MemStats
			runtime.ReadMemStats(&taken)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(taken.Sys)/float64(rows), "peak-B/row")
		})
	}
}
