package spelling

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParseNumber(t *testing.T) {
	const none = -1
	for _, c := range []struct {
		cell                 string
		point, comma, either float64
	}{
		{"1,234", 1234, 1.234, none},
		{"1.234", 1.234, 1234, 1.234},
		{"0,234", none, 0.234, 0.234},
		{"1,234.5", 1234.5, none, 1234.5},
		{"1.234,5", none, 1234.5, 1234.5},
		{"1 234,5", none, 1234.5, 1234.5},
		{"1,5e2", none, 150, 150},
		{"01.02.2024", none, none, none},
		{"0x10", none, none, none},
		{"1_0", none, none, none},
		{"Inf", none, none, none},
	} {
		for decimal, want := range map[byte]float64{'.': c.point, ',': c.comma, 0: c.either} {
			got, _, ok := ParseNumber(c.cell, decimal)
			if !ok {
				got = none
			}
			assert.Equal(t, want, got, "%s with mark %q", c.cell, decimal)
		}
	}
}
