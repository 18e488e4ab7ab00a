package text

import (
	"fmt"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/spelling"
)

// sampleCells is how many cells of a line are examined to detect the dialect.
const sampleCells = 256

// detectDelimiter picks, of the marks that cut at least half of the lines, the one that leaves
// the largest share of numbers. Commas are in numbers too, and blanks in names, so they must also
// find more numbers than the marks before them.
func detectDelimiter(sample []string) byte {
	best, bestShare, bestNumbers := byte(' '), -1.0, -1
	for _, delimiter := range []byte{'\t', ';', '|', ',', ' '} {
		cut, numbers, cells := 0, 0, 0
		for _, text := range sample {
			r, _ := SplitCells(text[:min(len(text), 32*sampleCells)], delimiter)
			if len(r.Cells) > 1 {
				cut++
			}
			for _, cell := range r.Cells[:min(len(r.Cells), sampleCells)] {
				if point, comma := spelling.IsNumberWith(cell); point || comma {
					numbers++
				}
				if !spelling.IsGap(cell) {
					cells++
				}
			}
		}
		share := float64(numbers) / float64(max(cells, 1))
		better := share > bestShare && numbers > bestNumbers && (delimiter != ' ' || share > 0.5)
		if cut > 0 && 2*cut >= len(sample)-2 && better {
			best, bestShare, bestNumbers = delimiter, share, numbers
		}
	}
	return best
}

// detectDecimal returns the decimal mark, or 0 if the sample has none. A cell such as 1,234 has
// two readings, and is no evidence.
func detectDecimal(sample []format.Record, delimiter byte, log *message.Notes) (byte, error) {
	points, commas := 0, 0
	var doubtful Line
	for _, r := range sample {
		for _, cell := range r.Cells[:min(len(r.Cells), sampleCells)] {
			switch point, comma := spelling.IsNumberWith(cell); {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			case point && strings.ContainsAny(cell, ".,") && !strings.Contains(doubtful.Text, ","):
				doubtful = Line{Number: r.Line, Text: cell}
			}
		}
	}
	hasComma := strings.Contains(doubtful.Text, ",")
	switch {
	case commas > points:
		return ',', nil
	case points > 0:
		return '.', nil
	case doubtful.Text == "":
		return 0, nil
	case !hasComma && delimiter != ';':
		return '.', nil
	case hasComma && delimiter == ';':
		log.Add(fmt.Sprintf("took the comma in %s for a decimal mark; --decimal point makes it separate thousands",
			message.Quote(doubtful.Text)))
		return ',', nil
	}
	return 0, fmt.Errorf("line %d: the mark in %s may be a decimal mark or may separate thousands; "+
		"say which with --decimal point or --decimal comma", doubtful.Number, message.Quote(doubtful.Text))
}

func describeDialect(delimiter, decimal byte) string {
	name, ok := map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", ' ': "blanks"}[delimiter]
	if !ok {
		name = message.Quote(string(rune(delimiter)))
	}
	if decimal == ',' {
		name += ", with decimal commas"
	}
	return "text separated by " + name
}
