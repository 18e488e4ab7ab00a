package input

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mesp-solver/mesp/internal/table"
)

// textForms all hold the matrix small.
var textForms = []struct {
	name, text string
	options    Options
	names      string
}{
	{name: "csv", text: smallCSV},
	{name: "tabs", text: strings.ReplaceAll(smallCSV, ",", "\t")},
	{name: "blanks", text: "  4  1.25 0\n 1.25\t3.5 -0.75\n0 -0.75   2.25"},
	{name: "CR", text: strings.ReplaceAll(smallCSV, "\n", "\r")},
	{name: "CRLF, mark and Ctrl-Z", text: "\ufeff" + strings.ReplaceAll(smallCSV, "\n", ",\r\n") + "\x1a"},
	{name: "decimal commas", text: "4;1,25;0\n1,25;3,5;-0,75\n0;-0,75;2,25\n"},
	{name: "decimal commas and blanks", text: "4 1,25 0\n1,25 3,5 -0,75\n0 -0,75 2,25\n"},
	{name: "quoted decimal commas", text: `4,"1,25",0` + "\n" + `"1,25","3,5","-0,75"` + "\n" + `0,"-0,75","2,25"`},
	{name: "sep line", text: "sep=!\n" + strings.ReplaceAll(smallCSV, ",", "!")},
	{name: "stated delimiter", text: strings.ReplaceAll(smallCSV, ",", ":"), options: Options{Delimiter: ":"}},
	{name: "Fortran", text: "0.4D+01 0.125d1 0.0\n1.25 0.35+001 −.75\n0 -7.5E-01 +2.25\n"},
	{name: "comments", text: "# made by hand\n\n4,1.25,0 # first\n,,\n% more\n1.25,3.5,-0.75\n0,-0.75,2.25\n\n"},
	{name: "title with a number", text: "Survey 2024\n4 1.25 0\n1.25 3.5 -0.75\n0 -0.75 2.25\n"},
	{name: "skip", text: "3\n" + smallCSV, options: Options{Skip: 1}},
	{name: "gzip", text: gzipped(smallCSV)},
	{name: "header", text: "Covariances\n\na,\"b, \"\"c\"\"\",d\n" + smallCSV, names: `a|b, "c"|d`},
	{name: "units", text: "a,b,c\nppb,ppb,ppb\n" + smallCSV, names: "a|b|c"},
	{name: "station numbers", text: "101,205,307\n" + smallCSV, names: "101|205|307"},
	{name: "pandas", text: ",0,1,2\n0,4,1.25,0\n1,1.25,3.5,-0.75\n2,0,-0.75,2.25\n", names: "0|1|2"},
	{name: "index only", text: "a,4,1.25,0\nb,1.25,3.5,-0.75\nc,0,-0.75,2.25\n", names: "a|b|c"},
	{name: "write.table", text: "\"a a\" \"b\" \"c\"\n\"a a\" 4 1.25 0\n\"b\" 1.25 3.5 -0.75\n\"c\" 0 -0.75 2.25\n", names: "a a|b|c"},
	{name: "numeric frame", text: "0,11,12,13\n11,4,1.25,0\n12,1.25,3.5,-0.75\n13,0,-0.75,2.25\n",
		options: Options{Header: table.Yes}, names: "11|12|13"},
	{name: "flat", text: strings.ReplaceAll(smallCSV, ",", "\n")},
	{name: "one line", text: "4 1.25 0 1.25 3.5 -0.75 0 -0.75 2.25"},
	{name: "wrapped", text: "4 1.25 0 1.25\n3.5 -0.75 0 -0.75\n2.25\n"},
	{name: "lower", text: "4\n1.25 3.5\n0 -0.75 2.25\n"},
	{name: "upper", text: "4,1.25,0\n3.5,-0.75\n2.25\n"},
	{name: "upper with blanks", text: "4,1.25,0\n,3.5,-0.75\n,,2.25\n"},
	{name: "lower with names", text: ",a,b,c\na,4,,\nb,1.25,3.5,\nc,0,-0.75,2.25\n", names: "a|b|c"},
	{name: "lower with NA", text: "4,NA,NA\n1.25,3.5,NA\n0,-0.75,2.25\n"},
	{name: "lower with zeros", text: "4,0,0\n1.25,3.5,0\n0,-0.75,2.25\n", options: Options{Triangle: table.Lower}},
	{name: "flat lower", text: "4 1.25 3.5 0 -0.75 2.25", options: Options{Triangle: table.Lower}},
	{name: "flat upper", text: "4 1.25 0 3.5 -0.75 2.25", options: Options{Triangle: table.Upper}},
}

func TestTextForms(t *testing.T) {
	for _, form := range textForms {
		t.Run(form.name, func(t *testing.T) {
			m := mustRead(t, form.text, form.options)
			assert.Equal(t, small, entries(m))
			assert.Equal(t, form.names, strings.Join(m.Names, "|"))
		})
	}
}

func TestTextRefusals(t *testing.T) {
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{text: "", want: "empty"},
		{text: "a,b\n", want: "no row of numbers"},
		{text: "1,2\n3,4\n5,6\n7,8\n9,1\n", want: "--observations"},
		{text: "1.5,2\n3,4\n5,6\n7,8\n9,1\n2,2\n3,3\n4,4\n", want: "tried as a list"},
		{text: "1,0.5\n0.4,1\n", want: "entry (1, 2) is 0.5 and entry (2, 1) is 0.4"},
		{text: "4,0,0\n1.25,3.5,0\n0,-0.75,2.25\n", want: "add --triangle lower"},
		{text: "4 1.25 3.5 0 -0.75 2.25", want: "--triangle"},
		{text: "1,NaN,0\nNaN,1,0\n0,0,1\n", want: "entry (1, 2) is missing"},
		{text: "4,1.25,0\n1.25,3.5x,-0.75\n0,-0.75,2.25\n", want: `line 2, column 2: "3.5x"`},
		{text: "4,1.25,0\n1.25,1e999,-0.75\n0,-0.75,2.25\n", want: "not a finite number"},
		{text: "4.5,1.25,(0.5),0.1\n1.25,3.5,0.7,0.2\n(0.5),0.7,2.25,0.3\n0.1,0.2,0.3,1\n", want: `line 1, column 3: "(0.5)"`},
		{text: ",a,b,c\na,inf,1.25,0\nb,1.25,3.5,-0.75\nc,0,-0.75,2.25\n", want: `line 2, column 2: "inf"`},
		{text: "4,1.25,0\n1.25,3.5,-0.75\n0,-0.75\n", want: "line 3 has 2 cells"},
		{text: "0,11,12\n11,4,1\n12,1,3\n", want: "--header yes"},
		{text: ",a,b\nb,1,2.5\na,2.5,1\n", want: "different orders"},
		{text: "a,a\n1,0\n0,1\n", want: `both named "a"`},
		{text: "1,234\t0\n0\t1,500\n", want: "--decimal"},
		{text: "\"a,b\n1,0\n0,1\n", want: "never closed"},
		{text: gzipped(smallCSV)[:30], want: "damaged"},
		{text: "MATLAB 7.3 MAT-file", want: "'-v7'"},
		{text: "\x00\x01\x02\x00\x00\x00", want: "not text"},
		{text: "<!DOCTYPE html>", want: "web page"},
		{text: smallCSV, options: Options{Header: "maybe"}, want: "--header takes"},
		{text: smallCSV, options: Options{Correlation: true}, want: "need --observations"},
		{text: smallCSV, options: Options{Variable: "C"}, want: "--variable applies"},
		{text: smallCSV, options: Options{limit: 2}, want: "too large"},
	} {
		t.Run(c.want, func(t *testing.T) {
			_, err := ReadMatrix(file(t, c.text), c.options)
			refused(t, err, c.want)
		})
	}
}

func TestEncodings(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	} {
		text, err := e.NewEncoder().String("Zürich,Genève,Bern\n" + smallCSV)
		require.NoError(t, err)
		m := mustRead(t, text, Options{})
		assert.Equal(t, []string{"Zürich", "Genève", "Bern"}, m.Names, name)
		assert.Equal(t, name == "Windows-1252", len(m.Notes) == 1, name)
	}
	text, err := charmap.Windows1250.NewEncoder().String("Łódź,b,c\n" + smallCSV)
	require.NoError(t, err)
	assert.Equal(t, "Łódź", mustRead(t, text, Options{Encoding: "cp1250"}).Names[0])
}

func TestStandardInput(t *testing.T) {
	defer func(old *os.File) { os.Stdin = old }(os.Stdin)
	for _, content := range []string{smallCSV, gzipped(smallCSV), fixture(t, "dense.mat"), fixture(t, "arrays.npz")} {
		f, err := os.Open(file(t, content))
		require.NoError(t, err)
		os.Stdin = f
		m, err := ReadMatrix("-", Options{})
		require.NoError(t, err)
		assert.Equal(t, small, entries(m))
		require.NoError(t, f.Close())
	}
}

func TestBadPaths(t *testing.T) {
	_, err := ReadMatrix(t.TempDir(), Options{})
	refused(t, err, "folder")
	_, err = ReadMatrix("no-such-file", Options{})
	refused(t, err, "no-such-file: ")
	assert.ErrorIs(t, err, os.ErrNotExist)
}

// octaveForms all hold the matrix small.
var octaveForms = []string{
	"# Created by Octave\n# name: s\n# type: scalar\n2\n\n\n# name: C\n# type: matrix\n# rows: 3\n# columns: 3\n 4 1.25 0\n 1.25 3.5 -0.75\n 0 -0.75 2.25\n" +
		"\n\n# name: note\n# type: string\n# elements: 1\n# length: 5\n1 2 3\n",
	"# name: C\r\n# type: float matrix\r\n# ndims: 2\r\n 3 3\r\n4\r\n1.25\r\n0\r\n1.25\r\n3.5\r\n-0.75\r\n0\r\n-0.75\r\n2.25\r\n",
	"# name: C\n# type: sparse matrix\n# nnz: 7\n# rows: 3\n# columns: 3\n1 1 4\n2 1 1.25\n1 2 1.25\n2 2 3.5\n3 2 -0.75\n2 3 -0.75\n3 3 2.25\n",
}

func TestOctaveText(t *testing.T) {
	for _, form := range octaveForms {
		assert.Equal(t, small, entries(mustRead(t, form, Options{})))
	}
	for form, want := range map[string]string{
		"# name: r\n# type: double_range\n# base, limit, increment\n1 9 1\n": "not a real matrix",
		"# name: s\n# type: scalar struct\n# name: C\n# type: scalar\n1\n":   "save('-v7'",
		"# name: C\n# type: matrix\n# rows: 3\n# columns: 3\n 1 0\n 0 1\n":   "do not match its size",
	} {
		_, err := ReadMatrix(file(t, form), Options{})
		refused(t, err, want)
	}
}

func TestRepeatedMarketEntriesAddUp(t *testing.T) {
	m := mustRead(t, "%%MatrixMarket matrix coordinate real symmetric\n2 2 5\n1 1 1\n2 1 0.5\n1 1 2\n2 1 0.25\n2 2 4\n", Options{})
	assert.Equal(t, []float64{3, 0.75, 0.75, 4}, entries(m))
	assert.Contains(t, m.Notes[0], "2 repeats")
}
