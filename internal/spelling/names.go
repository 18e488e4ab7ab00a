package spelling

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Loose is a name without what programs change in passing: case, punctuation, the zeros that
// a spreadsheet strips from a number, and the X that R puts before one.
func Loose(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
	if digits := strings.TrimPrefix(name, "x"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return "0" + strings.TrimLeft(digits, "0")
	}
	return name
}

// Finder looks names up exactly or, failing that, loosely where only one name fits.
type Finder struct {
	Exact map[string]int // the first position of each name
	loose map[string]int // −1 where several names fit
}

// NewFinder returns the finder of names.
func NewFinder(names []string) Finder {
	f := Finder{Exact: IndexNames(names), loose: make(map[string]int, len(names))}
	for i, name := range names {
		key := Loose(name)
		if _, taken := f.loose[key]; taken || key == "" {
			i = -1
		}
		f.loose[key] = i
	}
	return f
}

// Find returns the position of name, or −1.
func (f Finder) Find(name string) int {
	if i, ok := f.Exact[name]; ok {
		return i
	}
	if i, ok := f.loose[Loose(name)]; ok {
		return i
	}
	return -1
}

// Places maps each name that the cells hold to its position among those.
func (f Finder) Places(cells []string) map[int]int {
	at := make(map[int]int)
	for _, cell := range cells {
		if i := f.Find(cell); i >= 0 {
			if _, again := at[i]; !again {
				at[i] = len(at)
			}
		}
	}
	return at
}

// IndexNames maps each name to its first position.
func IndexNames(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		if _, ok := index[name]; !ok {
			index[name] = i
		}
	}
	return index
}

// Positional reports whether the names are absent, or only the count that pandas, R or MATLAB
// gives to columns without names.
func Positional(names []string) bool {
	for _, style := range []struct {
		prefix string
		first  int
	}{{"", 0}, {"", 1}, {"V", 1}, {"X", 1}, {"Var", 1}} {
		i := 0
		for i < len(names) && names[i] == style.prefix+strconv.Itoa(style.first+i) {
			i++
		}
		if i == len(names) {
			return true
		}
	}
	return false
}

// Fold is a name without the differences that a reader does not see: case, spacing and Unicode form.
func Fold(name string) string {
	return strings.ToLower(strings.ToUpper(strings.Join(strings.Fields(norm.NFKC.String(name)), " ")))
}
