package depthfirst

import "golang.org/x/sys/cpu"

// lanes is the number of doubles in the processor's widest vectors that have kernels here, or 0.
var lanes = widestLanes()

func widestLanes() int {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return 0
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT:
		return 8
	}
	return 4
}

//go:noescape
func project8(out, source, keys, factor *float64, count int, scale, along float64)

//go:noescape
func sift8(out, variances, row *float64, from, to int, perPivot, least float64) int

//go:noescape
func sift4(out, variances, row *float64, from, to int, perPivot, least float64) int

// project has no kernel for AVX2, whose gathers are no faster than single loads.
func project(out, source, keys, factor []float64, from, to int, scale, along float64) {
	if lanes < 8 {
		projectPortable(out, source, keys, factor, from, to, scale, along)
		return
	}
	project8(&out[from], &source[0], &keys[from], &factor[from], to-from, scale, along)
}

func sift(out, variances, row []float64, from, to int, perPivot, least float64) int {
	switch lanes {
	case 8:
		return sift8(&out[0], &variances[0], &row[0], from, to, perPivot, least)
	case 4:
		return sift4(&out[0], &variances[0], &row[0], from, to, perPivot, least)
	}
	return siftPortable(out, variances, row, from, to, perPivot, least)
}
