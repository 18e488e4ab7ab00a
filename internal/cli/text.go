package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"golang.org/x/term"

	"github.com/mesp-solver/mesp/internal/batch"
)

// number is written as null in JSON if it is not finite.
type number = batch.Float

// printer remembers its first error, so that a result can be written without a check on each line.
type printer struct {
	w   io.Writer
	err error
}

func (p *printer) Write(b []byte) (n int, err error) {
	if p.err != nil {
		return 0, p.err
	}
	if n, err = p.w.Write(b); err != nil {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err
		}
		p.err = fmt.Errorf("writing to standard output: %w", err)
	}
	return n, p.err
}

func (p *printer) printf(format string, args ...any) { _, _ = fmt.Fprintf(p, format, args...) }

// table prints rows in aligned columns. The cells may hold users' text.
func (p *printer) table(rows [][]string) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			_, _ = io.WriteString(columns, plain(cell)+"\t")
		}
		_, _ = io.WriteString(columns, "\n")
	}
	_ = columns.Flush()
	for line := range strings.Lines(text.String()) {
		p.printf("%s\n", strings.TrimRight(line, " \n"))
	}
}

func (p *printer) isTerminal() bool {
	f, ok := p.w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// printJSON prints v on one line.
func printJSON[T any](p *printer, v T) {
	if err := json.NewEncoder(p).Encode(v); err != nil && p.err == nil {
		p.err = err
	}
}

// plain spells out the characters that a terminal would act on, rather than show.
func plain(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// plainLines is plain for a message of several lines.
func plainLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i := range lines {
		lines[i] = plain(lines[i])
	}
	return strings.Join(lines, "\n")
}

// formatted writes v by a verb of fmt, or a dash if it is not finite.
func formatted[T ~float64](verb string, v T) string {
	if !number(v).Finite() {
		return "-"
	}
	return fmt.Sprintf(verb, float64(v))
}

func valueText[T ~float64](v T) string   { return formatted("%.6f", v) }
func secondsText[T ~float64](v T) string { return formatted("%.3f", v) }

// upperText is valueText rounded up, for a sentence that says that nothing is above it.
func upperText(bound number) string { return valueText(math.Ceil(1e6*float64(bound)) / 1e6) }

// gapText rounds up to three digits, so that no gap looks smaller than it is.
func gapText[T ~float64](gap T) string {
	text := formatted("%.3g", gap)
	if shown, err := strconv.ParseFloat(text, 64); err == nil && gap > 0 && shown < float64(gap) {
		return formatted("%.3g", shown+math.Pow(10, math.Floor(math.Log10(float64(gap)))-2))
	}
	return text
}

func count[T int | int64](n T, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// fromOne turns the solver's indices into the user's. The result is never nil.
func fromOne(indices []int) []int {
	numbers := make([]int, len(indices))
	for k, i := range indices {
		numbers[k] = i + 1
	}
	return numbers
}

// fromZero undoes fromOne.
func fromZero(numbers []int) []int {
	indices := make([]int, len(numbers))
	for k, v := range numbers {
		indices[k] = v - 1
	}
	return indices
}

func joinNumbers(numbers []int) string {
	texts := make([]string, len(numbers))
	for k, v := range numbers {
		texts[k] = strconv.Itoa(v)
	}
	return strings.Join(texts, " ")
}
