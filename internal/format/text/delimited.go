package text

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/message"
)

// delimited cuts lines of text into records.
type delimited struct {
	lines     *Lines
	ahead     []Line // read to detect the dialect, and not yet handed on
	delimiter byte
	commented bool // whether a comment has been met
	log       *message.Notes
}

// OpenDelimited finds the delimiter and the decimal mark of the lines.
func OpenDelimited(l *Lines, o Options, log *message.Notes) (*format.Document, error) {
	d := &delimited{lines: l, log: log}
	d.delimiter, _ = o.delimiter()
	var sample []string
	for size := 0; len(sample) < format.SampleRecords && (size < format.SampleBytes || len(sample) < 4); {
		next, err := l.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		// Excel states the delimiter in a first line such as "sep=;".
		if mark, ok := strings.CutPrefix(strings.Trim(next.Text, `"`), "sep="); ok && len(mark) == 1 && len(sample) == 0 {
			if d.delimiter == 0 {
				d.delimiter = mark[0]
			}
			continue
		}
		if strings.TrimSpace(next.Text) != "" && !d.skipsComment(next) {
			d.ahead = append(d.ahead, next)
			sample = append(sample, next.Text)
			size += len(next.Text)
		}
	}
	if d.delimiter == 0 {
		d.delimiter = detectDelimiter(sample)
	}
	sheet, err := format.NewSheet(d.next, o.Skip)
	if err != nil {
		return nil, err
	}
	decimal, _ := o.DecimalMark()
	if decimal == 0 {
		if decimal, err = detectDecimal(sheet.Sample, d.delimiter, log); err != nil {
			return nil, err
		}
	}
	sheet.Decimal = decimal
	return &format.Document{Format: describeDialect(d.delimiter, decimal), Sheet: sheet}, nil
}

// skipsComment reports whether l is a comment. Excel's #N/A and its kin are cells.
func (d *delimited) skipsComment(l Line) bool {
	text := strings.TrimLeft(l.Text, " \t")
	if !strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "%") && !strings.HasPrefix(text, "//") &&
		!strings.HasPrefix(text, "```") {
		return false
	}
	for _, cell := range []string{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#,", "#;"} {
		if strings.HasPrefix(text, cell) {
			return false
		}
	}
	if !d.commented {
		d.commented = true
		d.log.Add(fmt.Sprintf("skipped comments, the first on line %d", l.Number))
	}
	return true
}

func (d *delimited) nextLine() (Line, error) {
	if len(d.ahead) == 0 {
		return d.lines.Next()
	}
	l := d.ahead[0]
	d.ahead = d.ahead[1:]
	return l, nil
}

// next returns the next record, or io.EOF.
func (d *delimited) next() (format.Record, error) {
	// A quoted cell may hold line breaks. One that runs on for longer has lost its closing quote.
	const mostBreaks = 20
	l, err := d.nextLine()
	for err == nil && d.skipsComment(l) {
		l, err = d.nextLine()
	}
	if err != nil {
		return format.Record{}, err
	}
	for range mostBreaks {
		if r, closed := SplitCells(l.Text, d.delimiter); closed {
			r.Line = l.Number
			return r, nil
		}
		more, err := d.nextLine()
		if errors.Is(err, io.EOF) || len(l.Text) > format.MaxLineBytes {
			break
		} else if err != nil {
			return format.Record{}, err
		}
		l.Text += " " + more.Text
	}
	return format.Record{}, fmt.Errorf("line %d opens a quotation mark that is never closed", l.Number)
}

// SplitCells cuts text at the delimiter, for which ' ' means any run of blanks, and drops a
// comment after " # ". It reports whether every quotation was closed.
func SplitCells(text string, delimiter byte) (r format.Record, closed bool) {
	if i := strings.Index(text, " # "); i > 0 && !strings.Contains(text, `"`) &&
		(delimiter == ' ' || strings.IndexByte(text[i:], delimiter) < 0) && endsInDigit(strings.TrimSpace(text[:i])) {
		text = text[:i]
	}
	if delimiter != ' ' {
		r.Cells = make([]string, 0, strings.Count(text, string(rune(delimiter)))+1)
	}
	for {
		for text != "" && (text[0] == ' ' || (text[0] == '\t' && delimiter != '\t')) {
			text = text[1:]
		}
		if delimiter == ' ' && text == "" {
			return r, true
		}
		var quoted string
		if strings.HasPrefix(text, `"`) || strings.HasPrefix(text, `="`) {
			if quoted, text, closed = cutQuoted(text[strings.IndexByte(text, '"')+1:]); !closed {
				return r, false
			}
			r.Quoted++
		}
		end := 0
		for end < len(text) && text[end] != delimiter && (delimiter != ' ' || text[end] != '\t') {
			end++
		}
		r.Cells = append(r.Cells, strings.TrimSpace(quoted+text[:end]))
		if end == len(text) {
			return r, true
		}
		text = text[end+1:]
	}
}

func endsInDigit(s string) bool { return s != "" && s[len(s)-1] >= '0' && s[len(s)-1] <= '9' }

// cutQuoted takes what follows an opening quotation mark, in which a doubled mark is a mark.
func cutQuoted(text string) (inside, rest string, closed bool) {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if !strings.HasPrefix(text[i+1:], `"`) {
			return strings.ReplaceAll(text[:i], `""`, `"`), text[i+1:], true
		}
		i++
	}
	return "", "", false
}
