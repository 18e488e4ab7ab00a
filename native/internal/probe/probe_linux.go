package probe

/*
#cgo !ownblas LDFLAGS: -lopenblas
#include <malloc.h>
#include <stdlib.h>

int openblas_get_num_threads(void);
void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

static long long heap_bytes(void) {
#if __GLIBC__ * 1000 + __GLIBC_MINOR__ >= 2033
	struct mallinfo2 info = mallinfo2();
	return info.uordblks + info.hblkhd;
#else
	return -1;
#endif
}
*/
import "C"

import "unsafe"

// HeapBytes counts what malloc has handed out and not got back, or is −1 without glibc 2.33. It is exact
// if malloc's caches for each thread are off.
func HeapBytes() int64 { return int64(C.heap_bytes()) }

// Leak loses one byte.
func Leak() { C.malloc(1) }

// OpenBLASThreads is the count that the pthread build will use.
func OpenBLASThreads() int { return int(C.openblas_get_num_threads()) }

// TakeBuffer gets a scratch buffer, as a call of OpenBLAS does.
func TakeBuffer() unsafe.Pointer { return C.blas_memory_alloc(0) }

// ReturnBuffer gives it back.
func ReturnBuffer(buffer unsafe.Pointer) { C.blas_memory_free(buffer) }
