//go:build cgo

package native

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// defaultLogLevel is Ipopt's usual table of iterations.
	defaultLogLevel = 5
	highestLogLevel = 12
)

// plan is a task's options, with those taken out that would let Ipopt write to standard output.
type plan struct {
	options  []Option
	logLevel int // from print_level
}

func newPlan(options []Option) (plan, error) {
	options, err := withOptionFile(options)
	if err != nil {
		return plan{}, err
	}
	p := plan{logLevel: defaultLogLevel}
	for _, o := range options {
		switch name := strings.ToLower(o.Name); {
		case name == "print_level":
			p.logLevel, err = strconv.Atoi(o.Value)
			if err != nil || p.logLevel < 0 || p.logLevel > highestLogLevel {
				return plan{}, &OptionError{Option: o, Reason: "it takes a whole number from 0 to 12"}
			}
		case name == "sb", name == "option_file_name":
		case printsByItself(name, o.Value):
			return plan{}, &OptionError{Option: o, Reason: "it would write among the results, on standard output"}
		default:
			p.options = append(p.options, o)
		}
	}
	return p, nil
}

// printsByItself finds the options whose output goes past Ipopt's log: those of the linear solvers, chiefly.
func printsByItself(name, value string) bool {
	if name == "output_file" {
		return slices.Contains([]string{"stdout", "/dev/stdout", "/dev/fd/1"}, value)
	}
	level, _ := strconv.Atoi(value)
	talks := strings.HasSuffix(name, "_print_level") || strings.HasSuffix(name, "_msglvl")
	return talks && name != "file_print_level" && level > 0
}

// withOptionFile appends the options of the file that the last option_file_name names. Ipopt would read
// it past our checks, and pass over a file that is missing.
func withOptionFile(options []Option) ([]Option, error) {
	var file Option
	for _, o := range options {
		if strings.EqualFold(o.Name, "option_file_name") {
			file = o
		}
	}
	if file.Value == "" {
		return options, nil
	}
	text, err := os.ReadFile(file.Value)
	if err != nil {
		return nil, &OptionError{Option: file, Reason: err.Error()}
	}
	words := optionWords(string(text))
	if len(words)%2 != 0 {
		return nil, &OptionError{Option: file, Reason: "the file ends with " + words[len(words)-1] + ", which has no value"}
	}
	options = slices.Clone(options)
	for pair := range slices.Chunk(words, 2) {
		options = append(options, Option{Name: pair[0], Value: pair[1]})
	}
	return options, nil
}

// optionToken matches a comment, a word in quotes or a bare word.
var optionToken = regexp.MustCompile(`#.*|"[^"]*"|\S+`)

func optionWords(text string) (words []string) {
	for _, token := range optionToken.FindAllString(strings.TrimPrefix(text, "\ufeff"), -1) {
		if !strings.HasPrefix(token, "#") {
			words = append(words, strings.Trim(token, `"`))
		}
	}
	return words
}

// parseNumber also takes Fortran's exponents, such as 1d-8, as Ipopt does.
func parseNumber(text string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(strings.ToLower(text), "d", "e", 1), 64)
}
