package input

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/message"
)

// ReadPoint reads n numbers from 0 to 1, between blanks, commas or semicolons; a JSON array will do.
// Every error is an [Error].
func ReadPoint(path string, n int) ([]float64, error) {
	s, err := format.Open(path)
	if err != nil {
		return nil, blame(path, err)
	}
	defer s.Close()
	x, err := readPoint(s, n)
	return x, blame(path, err)
}

func readPoint(s *format.Source, n int) (x []float64, err error) {
	lines, err := text.NewLines(s, text.Options{}, new(message.Notes))
	if err != nil {
		return nil, err
	}
	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;[]"`, r) }
	for {
		l, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		numbers, _, _ := strings.Cut(l.Text, "#")
		for field := range strings.FieldsFuncSeq(numbers, separates) {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil || !(v >= 0 && v <= 1) {
				return nil, fmt.Errorf("line %d: %s is not a number between 0 and 1, with a decimal point", l.Number, message.Quote(field))
			}
			x = append(x, v)
			if len(x) > n {
				return nil, fmt.Errorf("the point has more than %d numbers, and needs one for each site", n)
			}
		}
	}
	if len(x) < n {
		return nil, fmt.Errorf("the point has %s, and needs one for each of the %d sites", message.Count(len(x), "number"), n)
	}
	return x, nil
}
