package vector

import "math"

// SinCos takes degrees. Unlike [math.Sincos] it is the same on every processor, and exact at right
// angles.
func SinCos(degrees float64) (sin, cos float64) {
	quarters := math.Round(degrees / 90)
	x := (degrees - float64(90*quarters)) * (math.Pi / 180)
	// Taylor's series, from the inside out. On |x| ≤ π/4 it leaves under 1e-20.
	sin, cos = 1, 1
	for k := 18.0; k > 0; k -= 2 {
		sin = 1 - sin*x*x/(k*(k+1))
		cos = 1 - cos*x*x/(k*(k-1))
	}
	sin *= x
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}
