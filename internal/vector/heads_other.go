//go:build !amd64 || purego

package vector

func distancesHead(_, _, _ []float64, _ float64) int { return 0 }

func dotsHead(_, _, _ []float64) int { return 0 }

func sqrtHead([]float64) int { return 0 }

func decayHead([]float64, float64) int { return 0 }

func addTwoHead(_ []float64, _ float64, _ []float64, _ float64, _ []float64) int { return 0 }

func aboveHead(_ []int32, _, _ []float64, _, _ float64) (done, count int) { return 0, 0 }
