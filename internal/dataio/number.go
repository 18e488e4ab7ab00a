package dataio

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// cellKind is what a cell of a table holds.
type cellKind int

const (
	numberCell cellKind = iota
	missingCell
	textCell
)

// notation is how a table spells numbers and gaps.
type notation struct {
	decimal byte // '.', ',', or 0 if the file has shown neither
	codes   []string
	values  []float64 // the codes that are numbers
}

func newNotation(decimal byte, codes []string) notation {
	n := notation{decimal: decimal}
	for _, code := range codes {
		if code == "none" {
			continue
		}
		n.codes = append(n.codes, code)
		if v, _, ok := parseNumber(code, 0); ok {
			n.values = append(n.values, v)
		}
	}
	return n
}

// parse returns the value of a cell, which is NaN unless it is a number, and its plain spelling.
func (n *notation) parse(cell string) (v float64, plain string, kind cellKind) {
	if v, plain, ok := parseNumber(cell, n.decimal); ok {
		for _, code := range n.values {
			if v == code {
				return math.NaN(), "", missingCell
			}
		}
		return v, plain, numberCell
	}
	for _, code := range n.codes {
		if strings.EqualFold(cell, code) {
			return math.NaN(), "", missingCell
		}
	}
	if isGap(cell) {
		return math.NaN(), "", missingCell
	}
	return math.NaN(), "", textCell
}

func (n *notation) kind(cell string) cellKind {
	_, _, kind := n.parse(cell)
	return kind
}

// isGap reports whether cell is one of the usual marks of a missing value.
func isGap(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "nan", "-nan", "n/a", "#n/a", "<na>", "null", "none", "missing", ".", "-", "–", "—", "?":
		return true
	}
	return false
}

// commaGroupers are the marks between thousands that go with a decimal comma.
const commaGroupers = ".'’ \u00a0\u202f"

var (
	// Thousands in groups of three, for each decimal mark.
	groupedPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,'’ \x{a0}\x{202f}]\d{3})+(\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.'’ \x{a0}\x{202f}]\d{3})+(,\d*)?$`)
	// Fortran drops the letter from an exponent of three digits: 0.15-102.
	bareExponent = regexp.MustCompile(`^([-+]?\d*\.\d+)([-+]\d{3})$`)
	respelling   = strings.NewReplacer("−", "-", "D", "e", "d", "e")
)

// parseNumber reads a finite decimal number, and returns it with its spelling in Go's syntax.
// With no decimal mark stated it takes either, but not a comma that may separate thousands.
func parseNumber(cell string, decimal byte) (v float64, plain string, ok bool) {
	if decimal != ',' || !strings.Contains(cell, ".") {
		if v, ok := parsePlain(cell); ok {
			return v, cell, true
		}
	}
	if len(cell) > 400 || !strings.ContainsAny(cell, "0123456789") {
		return 0, "", false
	}
	plain = respelling.Replace(cell)
	if decimal == 0 && strings.LastIndex(plain, ",") > max(0, strings.LastIndex(plain, ".")) &&
		strings.ContainsAny(plain, commaGroupers) {
		decimal = ','
	}
	switch {
	case decimal == ',' && strings.ContainsAny(plain, commaGroupers) && groupedComma.MatchString(plain):
		plain = ungroup(plain, ',')
	case decimal != ',' && groupedPoint.MatchString(plain):
		if decimal == 0 && groupedComma.MatchString(strings.Replace(plain, ",", ".", 1)) {
			return 0, "", false
		}
		plain = ungroup(plain, '.')
	case decimal == ',' && strings.Contains(plain, "."):
		return 0, "", false
	case decimal != '.':
		plain = strings.Replace(plain, ",", ".", 1)
	}
	if v, ok = parsePlain(plain); !ok {
		plain = bareExponent.ReplaceAllString(plain, "${1}e$2")
		v, ok = parsePlain(plain)
	}
	return v, plain, ok
}

// parsePlain is strconv.ParseFloat without infinities, NaN, hexadecimals and underscores.
func parsePlain(s string) (float64, bool) {
	for i := range len(s) {
		if c := s[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// ungroup removes the separators of thousands and makes the decimal mark a point.
func ungroup(s string, decimal rune) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == decimal:
			return '.'
		case r == '-', r >= '0' && r <= '9':
			return r
		}
		return -1
	}, s)
}

// distinctIntegers reports whether the values could be the numbers of stations.
func distinctIntegers(values []float64) bool {
	seen := make(map[float64]bool)
	for _, v := range values {
		if v < 0 || v != math.Trunc(v) || seen[v] {
			return false
		}
		seen[v] = true
	}
	return true
}
