package input

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Styles of sheetWorkbook.
const (
	dateStyle = iota + 1
	unitStyle
	clockStyle
)

// sheetWorkbook returns a workbook whose one sheet has this XML.
func sheetWorkbook(tb testing.TB, sheet string) string {
	tb.Helper()
	const namespace = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	const links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	link := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="rId1" Type="` + links + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"_rels/.rels":                link("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml": `<workbook ` + namespace + ` xmlns:r="` + links + `"><sheets><sheet name="Data" sheetId="1" r:id="rId1"/></sheets>` +
			`<calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/styles.xml": `<styleSheet ` + namespace + `><numFmts><numFmt numFmtId="164" formatCode="[$-407]d\.\ mmm\ yy"/>` +
			`<numFmt numFmtId="165" formatCode="[Red]0.0 &quot;mm/day&quot;"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/></cellXfs></styleSheet>`,
		"xl/worksheets/sheet1.xml": `<worksheet ` + namespace + `>` + sheet + `</worksheet>`,
	} {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		require.NoError(tb, err)
		_, err = io.WriteString(w, content)
		require.NoError(tb, err)
	}
	require.NoError(tb, archive.Close())
	return out.String()
}

func wordCells(words ...string) (cells string) {
	for _, word := range words {
		cells += `<c t="inlineStr"><is><t>` + word + `</t></is></c>`
	}
	return cells
}

// typedCells has the readings of readingForms under a merged title, with a date, a time, a truth value, and
// formulas that summarise. The table is too short for its numbers to show which those are.
var typedCells = func() string {
	sheet := `<sheetData><row>` + wordCells("Survey") + `</row><row>` + wordCells("a", "b", "c", "d", "e", "f") + `</row>`
	for t, row := range [][2]float64{{0.5, 2}, {1.5, 5}, {5.5, 4}, {2.5, 5}} {
		formula := `<f t="shared" si="0"/>`
		if t == 0 {
			formula = `<f t="shared" si="0">ROUND(STDEV(A3:B3),0)</f>`
		}
		sheet += fmt.Sprintf(`<row><c s="%d"><v>%v</v></c><c><f>%[3]v*1</f><v>%[3]v</v></c><c s="%d"><v>%d</v></c><c s="%d"><v>0.%d</v></c>`+
			`<c t="b"><v>%d</v></c><c>%s<v>%d</v></c></row>`, unitStyle, row[0], row[1], dateStyle, 45000+t*t%5, clockStyle, 7*t%4, t%2, formula, 3*t%4)
	}
	return sheet + `<row><c><f>MEDIAN(A3:A6)</f><v>2</v></c><c><f>MEDIAN(B3:B6)</f><v>4.5</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="A1:F1"/></mergeCells>`
}()

func TestTypesFormatsAndFormulasOfCells(t *testing.T) {
	m := mustRead(t, sheetWorkbook(t, typedCells), observed(Options{}))
	assert.Equal(t, []string{"a", "b"}, m.Names)
	assert.InDeltaSlice(t, []float64{14.0 / 3, 1, 1, 2}, entries(m), 1e-14)
}

func TestFormulasThatAreAllZeroWereNeverComputed(t *testing.T) {
	sheet := `<sheetData><row><c><v>4</v></c><c><f>1+1</f><v>0</v></c></row><row><c><f>B1</f><v>0</v></c><c><v>3</v></c></row></sheetData>`
	_, err := ReadMatrix(file(t, sheetWorkbook(t, sheet)), Options{})
	refused(t, err, "cell B1 holds a formula")
}

func TestTruthValuesInConstraints(t *testing.T) {
	sheet := `<sheetData><row><c t="b"><v>1</v></c><c t="b"><v>0</v></c><c t="b"><v>1</v></c><c><v>1</v></c></row></sheetData>`
	c, err := ReadConstraints(file(t, sheetWorkbook(t, sheet)), named("a", "b", "c").Sites(), Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{1, 0, 1, 1}}, augmented(c))
}
