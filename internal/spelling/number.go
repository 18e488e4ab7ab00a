// Package spelling reads numbers, dates and names as people and programs spell them.
package spelling

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// IsGap reports whether cell is one of the usual marks of a missing value.
func IsGap(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "nan", "-nan", "n/a", "#n/a", "<na>", "null", "none", "missing", ".", "-", "–", "—", "?",
		"no data", "nodata", "n.a.", "nat", "--", "---":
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

// ParseNumber reads a finite decimal number, and returns it with its spelling in Go's syntax.
// With no decimal mark stated it takes either, but not a comma that may separate thousands.
func ParseNumber(cell string, decimal byte) (v float64, plain string, ok bool) {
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

// IsNumberWith reports whether cell is a number with a decimal point, and with a decimal comma.
func IsNumberWith(cell string) (point, comma bool) {
	_, _, point = ParseNumber(cell, '.')
	_, _, comma = ParseNumber(cell, ',')
	return point, comma
}

// FormatNumber writes the shortest text that reads back as v, without an exponent if that is short.
func FormatNumber(v float64) string {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
