// Generate writes sites.csv, the synthetic example network, and a year of synthetic readings
// from it, as readings.csv with a column per site and as daily.csv with a row per site and day. It also
// writes grid.csv, synthetic candidate sites that have no readings.
// From the root of the repository:
//
//	go run ./examples/generate
package main

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/mesp-solver/mesp/internal/synthetic"
)

const (
	days = 366
	// About a dozen values are missing: enough to show the policy on missing values,
	// and few enough that the complete days far outnumber the sites.
	missingShare = 0.0005
	readingSeed  = 1
	decimals     = 2
)

func main() {
	dir := flag.String("out", "examples", "the `folder` to write to")
	flag.Parse()
	if err := generate(*dir); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func generate(dir string) error {
	net := synthetic.Example()
	readings, err := net.Readings(days, missingShare, readingSeed)
	if err != nil {
		return err
	}
	if err := writeCSV(filepath.Join(dir, "sites.csv"), siteRows(net.Sites)); err != nil {
		return err
	}
	if err := writeCSV(filepath.Join(dir, "grid.csv"), gridRows()); err != nil {
		return err
	}
	if err := writeCSV(filepath.Join(dir, "daily.csv"), dailyRows(net.Names(), readings)); err != nil {
		return err
	}
	return writeCSV(filepath.Join(dir, "readings.csv"), readingRows(net.Names(), readings))
}

func siteRows(sites []synthetic.Site) [][]string {
	rows := [][]string{{"name", "x", "y", "cost", "region"}}
	for _, site := range sites {
		rows = append(rows, []string{site.Name, format(site.X, 1), format(site.Y, 1), format(site.Cost, 0), site.Region})
	}
	return rows
}

// gridRows is a grid of 1 km over an invented district with a lake. A site costs more the further it is
// from a road along the southern edge.
func gridRows() [][]string {
	rows := [][]string{{"x", "y", "cost"}}
	for y := range 25 {
		for x := range 40 {
			if lake := (x-26)*(x-26)+3*(y-14)*(y-14) < 70; !lake {
				rows = append(rows, []string{strconv.Itoa(x), strconv.Itoa(y), strconv.Itoa(10 + y/2)})
			}
		}
	}
	return rows
}

func readingRows(names []string, readings []synthetic.Reading) [][]string {
	rows := [][]string{append([]string{"date"}, names...)}
	for _, reading := range readings {
		row := []string{reading.Date.Format(time.DateOnly)}
		for _, v := range reading.Values {
			row = append(row, format(v, decimals))
		}
		rows = append(rows, row)
	}
	return rows
}

// dailyRows has no row for a missing reading, as in most agencies' files.
func dailyRows(names []string, readings []synthetic.Reading) [][]string {
	rows := [][]string{{"site", "date", "value"}}
	for j, name := range names {
		for _, reading := range readings {
			if v := reading.Values[j]; !math.IsNaN(v) {
				rows = append(rows, []string{name, reading.Date.Format(time.DateOnly), format(v, decimals)})
			}
		}
	}
	return rows
}

func format(v float64, places int) string {
	if math.IsNaN(v) {
		return "NA"
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

func writeCSV(path string, rows [][]string) error {
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o644)
}
