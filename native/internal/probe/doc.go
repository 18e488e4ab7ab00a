// Package probe looks into the C library and OpenBLAS for the tests of package native, which cannot use
// cgo themselves. It is empty except on Linux with cgo.
package probe
