//go:build cgo

// OpenBLAS takes one process-wide mutex to fetch its scratch buffer, and again to return it, in nearly
// every call. An eigendecomposition of order 40 makes a hundred such calls, so two goroutines already
// spend a quarter of their time on that mutex. The dynamic linker binds OpenBLAS to the two functions
// below in place of its own. They keep returned buffers in lock-free slots, and call OpenBLAS's own
// only when the slots are empty or full. Where it binds OpenBLAS to itself, they are never called.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdatomic.h>
#include <stddef.h>
#include <string.h>

char *openblas_get_config(void);

enum { SLOTS = 256 };

// A cache line each.
static struct {
	_Alignas(64) void *_Atomic buffer;
} slots[SLOTS];

static atomic_uint threads;
static atomic_bool keeping;

// Buffers are not kept before the program starts, or if this OpenBLAS ties them to their threads.
__attribute__((constructor)) static void start_keeping(void) {
	keeping = strstr(openblas_get_config(), "USE_TLS") == NULL;
}

// own_slot gives each thread a slot to try first.
static unsigned own_slot(void) {
	static _Thread_local unsigned number;
	if (number == 0) {
		number = ++threads;
	}
	return number;
}

__attribute__((weak, visibility("default"))) void *blas_memory_alloc(int position) {
	// Goroutines move between threads, so taking from other slots keeps the buffers as few as the calls
	// that run at once.
	for (unsigned first = own_slot(), i = 0; i < SLOTS; i++) {
		void *_Atomic *slot = &slots[(first + i) % SLOTS].buffer;
		void *buffer = atomic_load_explicit(slot, memory_order_relaxed);
		if (buffer != NULL && (buffer = atomic_exchange(slot, NULL)) != NULL) {
			return buffer;
		}
	}
	return ((void *(*)(int))dlsym(RTLD_NEXT, "blas_memory_alloc"))(position);
}

__attribute__((weak, visibility("default"))) void blas_memory_free(void *buffer) {
	for (unsigned first = own_slot(), i = 0; keeping && i < SLOTS; i++) {
		void *empty = NULL;
		if (atomic_compare_exchange_strong(&slots[(first + i) % SLOTS].buffer, &empty, buffer)) {
			return;
		}
	}
	((void (*)(void *))dlsym(RTLD_NEXT, "blas_memory_free"))(buffer);
}
