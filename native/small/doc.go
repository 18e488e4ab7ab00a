// Package small holds dense kernels for the small matrices of a search's nodes, at which a general
// library spends most of its time on packing, dispatch and scalar code. They use AVX-512 or AVX2,
// whichever the processor has, and exist only on amd64 with cgo; package lapack falls back elsewhere.
//
// Matrices are row-major. A symmetric or triangular one is read from its lower triangle. Nothing is
// checked, and no dimension may be zero.
package small
