// Package octave reads the text files that Octave's save writes by default.
package octave

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/memory"
	"github.com/mesp-solver/mesp/internal/message"
)

// Recognize reports whether text starts as Octave's does.
func Recognize(start []byte) bool { return startSyntax.Match(start) }

var (
	startSyntax = regexp.MustCompile(`\A(?:[#%].*\n|\s*\n)*[#%] name: .*\n[#%] type: `)
	keySyntax   = regexp.MustCompile(`^[#%] (\w+): *(.*?)\s*$`)
	// denseType matches the types that list every entry.
	denseType = regexp.MustCompile(`^((float|bool|u?int\d+) )?(matrix|scalar)$|^bool$`)
)

const advice = "In Octave, load it and run save('-v7', 'matrix.mat', 'C')"

// variable is the keys of a variable, such as its name and rows, and then its numbers.
type variable struct {
	keys    map[string]string
	numbers []float64
	digits  format.DigitTally
}

// Open reads all variables.
func Open(lines *text.Lines) (*format.Document, error) {
	var all []*variable
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		key := keySyntax.FindStringSubmatch(line.Text)
		if key != nil && key[1] == "name" {
			all = append(all, &variable{keys: map[string]string{}})
		}
		switch {
		case len(all) == 0:
		case key != nil:
			err = all[len(all)-1].setKey(key[1], key[2])
		default:
			err = all[len(all)-1].addNumbers(line)
		}
		if err != nil {
			return nil, err
		}
	}
	d := &format.Document{Format: "Octave text"}
	for _, v := range all {
		described, err := v.describe()
		if err != nil {
			return nil, err
		}
		d.Variables = append(d.Variables, described)
	}
	return d, nil
}

func (v *variable) setKey(key, value string) error {
	v.keys[key] = strings.TrimPrefix(value, "global ")
	// The members of a container look like variables of the file.
	if key == "type" && (strings.HasSuffix(value, "struct") || strings.HasSuffix(value, "cell") || value == "class") {
		return fmt.Errorf("this Octave text file holds a %s. %s", message.Quote(value), advice)
	}
	return nil
}

func (v *variable) isDense() bool { return denseType.MatchString(v.keys["type"]) }
func (v *variable) isDiagonal() bool {
	return strings.TrimPrefix(v.keys["type"], "float ") == "diagonal matrix"
}
func (v *variable) isSparse() bool {
	return v.keys["type"] == "sparse matrix" || v.keys["type"] == "sparse bool matrix"
}
func (v *variable) isReal() bool { return v.isDense() || v.isDiagonal() || v.isSparse() }

func (v *variable) addNumbers(line text.Line) (err error) {
	fields := strings.Fields(line.Text)
	if len(fields) == 0 || fields[0][0] == '#' || fields[0][0] == '%' || !v.isReal() {
		return nil
	}
	if v.numbers, err = memory.Grow("an Octave variable", v.numbers, len(fields)); err != nil {
		return err
	}
	for _, field := range fields {
		number, err := strconv.ParseFloat(field, 64)
		if field == "NA" {
			number = math.NaN()
		} else if err != nil {
			return fmt.Errorf("line %d: %s is not a number", line.Number, message.Quote(field))
		}
		if number-number == 0 && number != math.Trunc(number) { // sizes and indices say nothing of the precision
			v.digits.Add(field)
		}
		v.numbers = append(v.numbers, number)
	}
	return nil
}

func (v *variable) describe() (format.Variable, error) {
	described := format.Variable{Name: v.keys["name"]}
	if !v.isReal() {
		described.Unusable = "of the Octave type " + message.Quote(v.keys["type"])
		return described, nil
	}
	a := &format.Array{Rows: 1, Cols: 1, Precision: v.digits.Precision()}
	a.Precision.Single = strings.HasPrefix(v.keys["type"], "float")
	switch dimensions := v.keys["ndims"]; {
	case !v.isDense() || (dimensions == "" && strings.HasSuffix(v.keys["type"], "matrix")):
		a.Rows, a.Cols = v.sizeKey("rows"), v.sizeKey("columns")
	case dimensions == "2" && len(v.numbers) >= 2: // the sizes come first, and then the columns
		a.Rows, a.Cols, a.ByColumn = size(v.numbers[0]), size(v.numbers[1]), true
		v.numbers = v.numbers[2:]
	case dimensions != "":
		described.Unusable = "an array of " + message.Quote(dimensions) + " dimensions"
		return described, nil
	}
	if a.Rows < 0 || a.Cols < 0 || len(v.numbers) != v.expectedNumbers(a) {
		return described, fmt.Errorf("%w: the numbers of variable %s do not match its size", format.ErrDamaged, message.Quote(described.Name))
	}
	described.Rows, described.Cols = a.Rows, a.Cols
	described.Load = func() (*format.Array, error) { return a, v.fill(a) }
	return described, nil
}

// size returns number as a size or an index, or −1.
func size(number float64) int {
	if !(number >= 0 && number <= math.MaxInt32) || number != math.Trunc(number) {
		return -1
	}
	return int(number)
}

func (v *variable) sizeKey(key string) int {
	number, err := strconv.ParseFloat(v.keys[key], 64)
	if err != nil {
		return -1
	}
	return size(number)
}

func (v *variable) expectedNumbers(a *format.Array) int {
	switch {
	case v.isSparse():
		return 3 * v.sizeKey("nnz")
	case v.isDiagonal():
		return min(a.Rows, a.Cols)
	}
	return a.Rows * a.Cols
}

func (v *variable) fill(a *format.Array) error {
	if v.isDense() {
		a.Data = v.numbers
		return nil
	}
	if err := a.Allocate(); err != nil {
		return err
	}
	if v.isDiagonal() {
		for i, value := range v.numbers {
			a.Data[i*a.Cols+i] = value
		}
		return nil
	}
	for entry := range slices.Chunk(v.numbers, 3) {
		i, j := size(entry[0]), size(entry[1])
		if i < 1 || i > a.Rows || j < 1 || j > a.Cols {
			return fmt.Errorf("%w: the indices of a sparse matrix are out of range", format.ErrDamaged)
		}
		a.Data[(i-1)*a.Cols+j-1] += entry[2]
	}
	return nil
}
