package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

// lastDigit allows a reading to round the other way on a processor that fuses multiply and add.
const lastDigit = 0.011

func TestExampleFilesAreCurrent(t *testing.T) {
	const advice = "%s is out of date at line %d; run `go run ./examples/generate`"
	dir := t.TempDir()
	require.NoError(t, generate(dir))
	for _, name := range []string{"sites.csv", "readings.csv", "daily.csv", "grid.csv"} {
		fresh, kept := readCSV(t, filepath.Join(dir, name)), readCSV(t, filepath.Join("..", name))
		require.Len(t, kept, len(fresh), advice, name, 1)
		for i, row := range fresh {
			require.Len(t, kept[i], len(row), advice, name, i+1)
			for j, cell := range row {
				want, wantErr := strconv.ParseFloat(cell, 64)
				got, gotErr := strconv.ParseFloat(kept[i][j], 64)
				if wantErr == nil && gotErr == nil {
					require.InDelta(t, want, got, lastDigit, advice, name, i+1)
				} else {
					require.Equal(t, cell, kept[i][j], advice, name, i+1)
				}
			}
		}
	}
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(t, err)
	return rows
}
