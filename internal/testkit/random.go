package testkit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Rand returns a generator that follows from seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x74657374)) }

// Symmetric returns the matrix with the given entries, with both triangles stored.
func Symmetric(n int, entry func(i, j int) float64) *mat.SymDense {
	data := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			data[i*n+j] = entry(i, j)
			data[j*n+i] = data[i*n+j]
		}
	}
	return mat.NewSymDense(n, data)
}

func gram(n, rank int, draw func() float64) *mat.SymDense {
	f := mat.NewDense(n, rank, nil)
	f.Apply(func(int, int, float64) float64 { return draw() }, f)
	return Symmetric(n, func(i, j int) float64 { return mat.Dot(f.RowView(i), f.RowView(j)) })
}

// Wishart returns FFᵀ for a Gaussian F with rank columns.
func Wishart(rng *rand.Rand, n, rank int) *mat.SymDense { return gram(n, rank, rng.NormFloat64) }

// Gaussian returns the kernel exp(−d²/width²) on random sites of the unit square. It is the worse
// conditioned, the larger width is.
func Gaussian(rng *rand.Rand, n int, width float64) *mat.SymDense {
	x, y := make([]float64, n), make([]float64, n)
	for j := range n {
		x[j], y[j] = rng.Float64(), rng.Float64()
	}
	return Symmetric(n, func(i, j int) float64 { return math.Exp(-math.Pow(math.Hypot(x[i]-x[j], y[i]-y[j])/width, 2)) })
}

// Scaled returns DCD, where scale gives the diagonal of D.
func Scaled(c mat.Symmetric, scale func() float64) *mat.SymDense {
	d := make([]float64, c.SymmetricDim())
	for j := range d {
		d[j] = scale()
	}
	return Symmetric(len(d), func(i, j int) float64 { return d[i] * d[j] * c.At(i, j) })
}

// Family is a kind of synthetic matrix. Make also returns an s up to which some subset is regular.
type Family struct {
	Name string
	Make func(rng *rand.Rand, n int) (c *mat.SymDense, largestS int)
}

// Families holds ordinary and hard kinds, for n ≥ 4.
var Families = []Family{
	{"regular", func(rng *rand.Rand, n int) (*mat.SymDense, int) { return Wishart(rng, n, n+2), n - 1 }},
	{"singular", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		rank := 2 + rng.IntN(n-2)
		return Wishart(rng, n, rank), rank
	}},
	{"tied", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		c := gram(n, 3, func() float64 { return float64(rng.IntN(2)) })
		return Symmetric(n, func(i, j int) float64 { return c.At(i, j) + indicator(i == j) }), n - 1
	}},
	{"blocks", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		size := 1 + rng.IntN(4)
		block := Wishart(rng, size, size+2)
		return Symmetric(n, func(i, j int) float64 { return indicator(i/size == j/size) * block.At(i%size, j%size) }), n - 1
	}},
	{"duplicated", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		c, source := Wishart(rng, n, n+2), rng.Perm(n)
		// Two sites copy site 0, and another is a zero row.
		at := func(j int) int { return max(0, source[j]-2) }
		return Symmetric(n, func(i, j int) float64 { return c.At(at(i), at(j)) * indicator(at(i) != 1 && at(j) != 1) }), n - 3
	}},
	{"spread", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		return Scaled(Wishart(rng, n, n+2), func() float64 { return math.Pow(10, float64(3*rng.IntN(3)-3)) }), n - 1
	}},
	{"smooth", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		return Gaussian(rng, n, math.Pow(10, 1.3*rng.Float64()-0.5)), n - 1
	}},
	{"nearly identical", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		c, noise, size := Wishart(rng, n, n), Wishart(rng, n, n+2), math.Pow(10, -4-9*rng.Float64())
		return Symmetric(n, func(i, j int) float64 { return c.At(i/2, j/2) + size*noise.At(i, j) }), n - 1
	}},
	{"extreme scale", func(rng *rand.Rand, n int) (*mat.SymDense, int) {
		scale := math.Pow(10, float64(100*rng.IntN(2)-50))
		return Scaled(Wishart(rng, n, n+2), func() float64 { return scale }), n - 1
	}},
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Rows returns random constraints on s of n sites. Their entries are whole numbers times a power of
// ten, so that many are met exactly. They may be tight, equations, or infeasible.
func Rows(rng *rand.Rand, n, s int) (a *mat.Dense, b []float64) {
	var data []float64
	anchor := rng.Perm(n)[:s]
	for range 1 + rng.IntN(3) {
		row, scale, sum := make([]float64, n), math.Pow(10, []float64{0, 0, -1, 9, -9}[rng.IntN(5)]), 0
		low := -rng.IntN(2) * 3
		whole := make([]int, n)
		for j := range row {
			whole[j] = low + rng.IntN(6)
			row[j] = scale * float64(whole[j])
		}
		for _, j := range anchor {
			sum += whole[j]
		}
		limit := scale * float64(sum+rng.IntN(6)-3)
		data, b = append(data, row...), append(b, limit)
		if rng.IntN(5) == 0 {
			for _, v := range row {
				data = append(data, -v)
			}
			b = append(b, -limit)
		}
	}
	return mat.NewDense(len(b), n, data), b
}
