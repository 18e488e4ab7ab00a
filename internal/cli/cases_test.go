package cli

import (
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/mesp-solver/mesp/internal/input"
	"github.com/mesp-solver/mesp/internal/spelling"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// The files in testdata/cases are invented. Each was once misread, or refused without need.

// inFolder puts the folder before each word of a command that names a file.
func inFolder(folder, line string) (command string, paths []string) {
	all := strings.Fields(line)
	for i, word := range all {
		path := filepath.Join("testdata", "cases", folder, word)
		if _, err := os.Stat(path); err == nil {
			all[i], paths = "_", append(paths, path)
		}
	}
	return strings.Join(all, " "), paths
}

type solvedCase struct {
	line, names string
	value       float64
	note        string
}

func checkCases(t *testing.T, folder, flags string, solved []solvedCase, refusals map[string]string) {
	for _, c := range solved {
		t.Run(c.line, func(t *testing.T) {
			command, paths := inFolder(folder, "solve "+c.line+flags)
			got := ask[answer](t, command, paths...)
			assert.Equal(t, c.names, strings.Join(got.Names, " "))
			assert.InDelta(t, c.value, float64(got.LowerBound), 1e-6)
			assert.Contains(t, strings.Join(got.Notes, "\n"), c.note)
		})
	}
	for line, cause := range refusals {
		command, paths := inFolder(folder, "solve "+line+flags)
		refused(t, cause, command, paths...)
	}
}

func TestTableCases(t *testing.T) {
	const best, apart = 5.497121, 4.903355
	const inOrder = " --sites 10-sites-in-order.csv --min-distance 20"
	checkCases(t, "tables", " --observations -s 2", []solvedCase{
		{"base.csv", "Birch Dunlin", best, ""},
		{"01-long-with-codes.csv", "Birch Dunlin", best, `the readings from "pm"`},
		{"01-long-with-codes.csv --min-distance 20", "Dunlin Furze", apart, ""},
		{"02-long-plain.csv", "Birch Dunlin", best, ""},
		{"03-long-three-labels.csv", "Birch Dunlin", best, ""},
		{"04-code-float32.csv --missing-code=-99.99 --missing drop-rows", "Birch Dunlin", 5.606149, ""},
		{"05-code-small-negative.csv --missing-code=-7 --missing drop-rows", "Birch Dunlin", -9.148095, ""},
		{"06-weekday.csv", "Birch Dunlin", -0.940630, `"weekday"`},
		{"07-site-per-row.csv", "Birch Dunlin", best, "a row per site"},
		{"08-total-column.csv", "Birch Dunlin", best, `"Grand Total"`},
		{"09-all-row.csv", "Birch Dunlin", best, `"All"`},
		{"10-unnamed-gappy.txt" + inOrder, "column4 column6", apart, ""},
		{"11-r-default-names.csv" + inOrder, "V4 V6", apart, ""},
		{"10-unnamed-gappy.txt --keep 3", "column2 column4", best, `3 is "column4", which is column 4 of the file`},
		{"10-unnamed-gappy.txt --keep column3", "column3 column4", 4.666523, ""},
		{"base.csv --sites 12a-coordinate-headings.csv --min-distance 20", "Dunlin Furze", apart, ""},
		{"base.csv --sites 12b-coordinate-headings.csv --min-distance 20", "Dunlin Furze", apart, ""},
		{"base.csv --sites 12c-coordinate-headings.csv --min-distance 20", "Dunlin Furze", apart, ""},
		{"13-site-row-above-header.csv", "Birch Dunlin", best, ""},
		{"14-pandas-two-level.csv", "70130004 70310007", best, ""},
		{"16-every-third-day.csv", "Dunlin Furze", apart, "--every week"},
		{"17-prefixed-names.csv --sites 17-sites.csv --min-distance 20", "pm.Dunlin pm.Furze", apart, "start or end with"},
	}, map[string]string{
		"04-code-float32.csv":        "--missing-code=-99.99\n",
		"05-code-small-negative.csv": "--missing-code=-7\n",
		"15-workspace.rda":           "R data",
	})
	command, paths := inFolder("tables", "info 16-every-third-day.csv --observations --every week")
	assert.Len(t, ask[information](t, command, paths...).Names, 6)
}

func TestWorkbookCases(t *testing.T) {
	solved := []solvedCase{
		{"covariance.csv --sites sites-merged.xlsx --require count(region=west)<=0", "A C", 2.513453, ""},
		{"covariance.csv --sites sites.xlsx --require count(urban=TRUE)>=2", "C E", 3.753386, ""},
		{"octave-two-variables.mat --observations --variable X", "", 4.212849, ""},
		{"octave-identity.mat", "", 0, ""},
		{"covariance.csv --constraints pattern.mtx", "C E", 3.753386, ""},
		{"covariance.csv --constraints sparse-logical.mat", "D E", 4.212849, ""},
		{"repeated-entries.mat", "", math.Log(3 * 4), ""},
	}
	for _, name := range []string{"readings.csv", "date-last.xlsx", "newest-first.xlsx", "start-and-end.xlsx", "time-of-day.xlsx", "true-false.xlsx"} {
		solved = append(solved, solvedCase{line: name + " --observations", names: "D E", value: 4.212849})
	}
	checkCases(t, "workbooks", " -s 2", solved, map[string]string{
		"formulas-without-values.xlsx --observations": "cell D2",
		"octave-two-variables.mat --observations":     "--variable",
	})
	folder := filepath.Join("testdata", "cases", "workbooks")
	for _, name := range []string{"pattern.mtx", "sparse-logical.mat"} {
		in, err := input.Read(filepath.Join(folder, "covariance.csv"), input.Options{Constraints: filepath.Join(folder, name)})
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1}, mat.DenseCopyOf(&in.Constraints.A).RawMatrix().Data)
	}
}

// shellWord matches a word of the flags that a message offers.
var shellWord = regexp.MustCompile(`'[^']*'|\S+`)

// readAsAdvised reads a file, and if that ends in a question, again with the flags that it offers.
func readAsAdvised(t *testing.T, path, flags string) *input.Input {
	t.Helper()
	read := func(args []string) (*input.Input, error) {
		a := newApp(t.Context(), nil, io.Discard, io.Discard)
		a.command = newInfoCommand(a)
		require.NoError(t, a.command.ParseFlags(args))
		return a.read(path)
	}
	args := strings.Fields(flags)
	in, err := read(args)
	if err == nil {
		return in
	}
	lines := strings.Split(err.Error(), "\n")
	require.Greater(t, len(lines), 1, err)
	for _, word := range shellWord.FindAllString(lines[1], -1) {
		args = append(args, strings.Trim(word, "'"))
	}
	in, err = read(args)
	require.NoError(t, err)
	return in
}

func TestAgenciesFilesGiveTheCovarianceOfPandas(t *testing.T) {
	folder := testkit.Benchmark(t, "as-found")
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import importlib.util, sys; sys.exit(not importlib.util.find_spec('pandas'))").Run() != nil {
		t.Skip("skipped: " + python + " has no pandas")
	}
	printed, err := exec.Command(python, filepath.Join("testdata", "as_found.py"), folder).Output()
	require.NoError(t, err)
	truth := decoded[map[string]struct {
		Names   []string
		Entries [][]float64
	}](t, string(printed))
	for name, line := range map[string]string{
		"epa":                      "epa_pm25_daily.csv.gz",
		"epa weekly anomalies":     "epa_pm25_daily.csv.gz --every week --anomalies",
		"london":                   "ukair_london.csv",
		"london monthly anomalies": "ukair_london.csv --every month --anomalies",
		"new york":                 "ozone.NY.txt.gz",
		"intel":                    "intel_temperatures.csv",
	} {
		t.Run(name, func(t *testing.T) {
			base, flags, _ := strings.Cut(line, " ")
			in, want := readAsAdvised(t, filepath.Join(folder, base), flags+" --observations --missing pairwise"), truth[name]
			require.Equal(t, len(want.Names), in.Sites.Len())
			at := spelling.IndexNames(want.Names)
			for i := range want.Names {
				require.Contains(t, at, in.Sites.Name(i))
				for j := range i + 1 {
					require.InDelta(t, want.Entries[at[in.Sites.Name(i)]][at[in.Sites.Name(j)]], in.Matrix.C.At(i, j), 1e-9)
				}
			}
		})
	}
}

func TestAWildSiteIsWarnedOfEvenWhenQuiet(t *testing.T) {
	path := file(t, "wild.csv", "a,b,c,d\n1.5,2.5,1.1,900.5\n2.5,1.5,3.1,100.5\n0.5,3.5,2.1,500.5\n2.0,2.0,0.5,300.5\n")
	assert.Contains(t, succeed(t, "solve _ --observations -s 1 -q", path).stderr, `the chosen site "d" is wildly unlike`)
}
