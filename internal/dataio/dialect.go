package dataio

import (
	"fmt"
	"strings"
)

// sampleCells is how many cells of a line are examined to detect the dialect.
const sampleCells = 256

// detectDelimiter picks, of the marks that cut at least half of the lines, the one that leaves
// the largest share of numbers. Blanks are in names too, so they win only by a clear margin.
func detectDelimiter(sample []string) byte {
	best, bestShare := byte(' '), -1.0
	for _, delimiter := range []byte{'\t', ';', '|', ',', ' '} {
		cut, numbers, cells := 0, 0, 0
		for _, text := range sample {
			r, _ := splitCells(text[:min(len(text), 32*sampleCells)], delimiter)
			if len(r.cells) > 1 {
				cut++
			}
			for _, cell := range r.cells[:min(len(r.cells), sampleCells)] {
				if point, comma := readings(cell); point || comma {
					numbers++
				}
				if !isGap(cell) {
					cells++
				}
			}
		}
		share := float64(numbers) / float64(max(cells, 1))
		if cut > 0 && 2*cut >= len(sample)-2 && share > bestShare && (delimiter != ' ' || share > 0.5) {
			best, bestShare = delimiter, share
		}
	}
	return best
}

// readings reports whether cell is a number with a decimal point, and with a decimal comma.
func readings(cell string) (point, comma bool) {
	_, _, point = parseNumber(cell, '.')
	_, _, comma = parseNumber(cell, ',')
	return point, comma
}

// detectDecimal returns the decimal mark, or 0 if the sample has none. A cell such as 1,234 has
// two readings, and is no evidence.
func detectDecimal(sample []record, delimiter byte, log *notes) (byte, error) {
	points, commas := 0, 0
	var doubtful line
	for _, r := range sample {
		for _, cell := range r.cells[:min(len(r.cells), sampleCells)] {
			switch point, comma := readings(cell); {
			case point && !comma:
				points++
			case comma && !point:
				commas++
			case point && strings.ContainsAny(cell, ".,") && !strings.Contains(doubtful.text, ","):
				doubtful = line{r.line, cell}
			}
		}
	}
	hasComma := strings.Contains(doubtful.text, ",")
	switch {
	case commas > points:
		return ',', nil
	case points > 0:
		return '.', nil
	case doubtful.text == "":
		return 0, nil
	case !hasComma && delimiter != ';':
		return '.', nil
	case hasComma && delimiter == ';':
		log.add(fmt.Sprintf("took the comma in %s for a decimal mark; --decimal point makes it separate thousands",
			quote(doubtful.text)))
		return ',', nil
	}
	return 0, fmt.Errorf("line %d: the mark in %s may be a decimal mark or may separate thousands; "+
		"say which with --decimal point or --decimal comma", doubtful.number, quote(doubtful.text))
}

func describeDialect(delimiter, decimal byte) string {
	name, ok := map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs", ' ': "blanks"}[delimiter]
	if !ok {
		name = quote(string(rune(delimiter)))
	}
	if decimal == ',' {
		name += ", with decimal commas"
	}
	return "text separated by " + name
}
