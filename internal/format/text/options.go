// Package text decodes text, and cuts it into lines and cells.
package text

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
)

// Options state what is otherwise detected. They hold the words of the command line.
type Options struct {
	Skip      int
	Delimiter string
	Decimal   string
	Encoding  string
}

// Check refuses options that mean nothing.
func (o Options) Check() error {
	_, delimiterErr := o.delimiter()
	_, decimalErr := o.DecimalMark()
	_, encodingErr := o.encoding()
	return errors.Join(delimiterErr, decimalErr, encodingErr)
}

// delimiter returns the byte between cells: ' ' for any run of blanks, and 0 if it is not stated.
func (o Options) delimiter() (byte, error) {
	switch o.Delimiter {
	case "":
		return 0, nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	case "tab", `\t`:
		return '\t', nil
	case "space":
		return ' ', nil
	}
	if len(o.Delimiter) != 1 || strings.ContainsAny(o.Delimiter, "\"\r\n.+-0123456789") {
		return 0, fmt.Errorf("--delimiter takes comma, semicolon, tab, space or one character "+
			"that is no part of a number, not %s", message.Quote(o.Delimiter))
	}
	return o.Delimiter[0], nil
}

// DecimalMark returns the decimal mark, or 0 if it is not stated.
func (o Options) DecimalMark() (byte, error) {
	switch o.Decimal {
	case "":
		return 0, nil
	case ".", "point":
		return '.', nil
	case ",", "comma":
		return ',', nil
	}
	return 0, fmt.Errorf("--decimal takes point or comma, not %s", message.Quote(o.Decimal))
}
