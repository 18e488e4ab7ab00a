package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
)

// Precision is how finely a file records its numbers. The zero value is double precision, which
// also stands for whole numbers: these are taken as exact.
type Precision struct {
	Digits int     // the most significant digits of any printed number; 0 in a binary file
	Step   float64 // the unit of the finest printed decimal place, such as 1e-4
	Single bool    // float32
}

const (
	// fullDigits is the count of printed digits from which text is as good as float64.
	fullDigits = 15
	// singleNoise allows, on the correlation scale, for a few roundings in float32 arithmetic.
	singleNoise = 4 * 0x1p-24
	// coarsest is the largest rounding error assumed on the correlation scale: that of a table
	// of correlations with two decimals. Shorter numbers, such as 0.5, were typed and are meant.
	coarsest = 5e-3
)

func (p Precision) String() string {
	switch {
	case p.Single:
		return "single precision"
	case p.Digits == 0:
		return "double precision"
	}
	return fmt.Sprintf("%s, to the nearest %.0e", message.Count(p.Digits, "significant digit"), p.Step)
}

// Noise bounds the rounding error of the entry v on the correlation scale, where scale is the
// product of the two standard deviations. A number was printed either to a fixed place or to a
// count of digits, and the bound covers both. Zeros are structure, not rounding.
func (p Precision) Noise(v, scale float64) float64 {
	switch {
	case v == 0:
		return 0
	case p.Single:
		return singleNoise
	case p.Digits == 0:
		return 0
	}
	step := math.Pow10(int(math.Floor(math.Log10(math.Abs(v)))) + 1 - p.Digits)
	return min(coarsest, max(step, p.Step)/2/scale)
}

// DigitTally finds the precision of printed numbers.
type DigitTally struct {
	digits  int
	place   int // the power of ten of the finest digit
	inexact bool
}

// Add takes a number in Go's syntax.
func (t *DigitTally) Add(plain string) {
	if t.digits >= fullDigits {
		return
	}
	digits, place, fraction := 0, 0, false
	for i := range len(plain) {
		c := plain[i]
		if c == 'e' || c == 'E' {
			exponent, _ := strconv.Atoi(strings.TrimPrefix(plain[i+1:], "+"))
			place += exponent
			break
		}
		switch {
		case c == '.':
			fraction = true
			continue
		case c > '0', c == '0' && digits > 0:
			digits++
		}
		if fraction {
			place--
		}
	}
	if digits == 0 {
		return
	}
	if t.digits == 0 || place < t.place {
		t.place = place
	}
	t.digits = max(t.digits, digits)
	t.inexact = t.inexact || fraction || place != 0
}

// Precision returns that of the numbers so far.
func (t *DigitTally) Precision() Precision {
	if !t.inexact || t.digits >= fullDigits {
		return Precision{}
	}
	return Precision{Digits: t.digits, Step: math.Pow10(t.place)}
}
