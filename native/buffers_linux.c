//go:build cgo

// Nearly every call of OpenBLAS fetches a scratch buffer from one table, and returns it. That has three
// faults. Its mutex costs two goroutines a quarter of their time on eigendecompositions of order 40; a
// serial build may have no mutex at all; and the table may be full at 50 calls. The dynamic linker binds
// OpenBLAS to the two functions below in place of its own. They keep returned buffers in lock-free
// slots, and make new ones outside the table. Where OpenBLAS is bound to itself they are never called,
// and threads.go limits the calls that run at once.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "openblas.h"

enum { SLOTS = 256, PAGE = 4096 };

// A cache line each.
static struct {
	_Alignas(64) void *_Atomic buffer;
} slots[SLOTS];

static atomic_uint threads;
static atomic_bool keeping, called;

// slow_path guards spare: the buffers for which no slot was empty, each of which points to the next.
static pthread_mutex_t slow_path = PTHREAD_MUTEX_INITIALIZER;
static void *spare;

// untabled allocates a buffer and one page more, with malloc.
static void *(*untabled)(int);

// Buffers are not kept before the program starts, or if this OpenBLAS ties them to their threads.
__attribute__((constructor)) static void start_keeping(void) {
	untabled = (void *(*)(int))dlsym(RTLD_NEXT, "blas_memory_alloc_nolock");
	keeping = untabled != NULL && strstr(openblas_get_config(), "USE_TLS") == NULL;
}

int mesp_keeps_buffers(void) { return called; }

static void *from_table(int position) { return ((void *(*)(int))dlsym(RTLD_NEXT, "blas_memory_alloc"))(position); }

// another_buffer serves a call that found the slots empty. The first comes from the table, since
// OpenBLAS completes its set-up there.
static void *another_buffer(int position) {
	pthread_mutex_lock(&slow_path);
	void *buffer = spare;
	if (buffer != NULL) {
		spare = *(void **)buffer;
	} else if (!atomic_exchange(&called, 1)) {
		buffer = from_table(position);
	} else {
		buffer = (void *)(((uintptr_t)untabled(position) + PAGE - 1) / PAGE * PAGE);
	}
	pthread_mutex_unlock(&slow_path);
	if (buffer == NULL) {
		// OpenBLAS's callers cannot fail: they would write through the null pointer.
		fputs("There is no memory for another of OpenBLAS's buffers. Use fewer threads, or gonum's kernels.\n", stderr);
		_Exit(EXIT_FAILURE);
	}
	return buffer;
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
	if (!keeping) {
		return from_table(position);
	}
	// Goroutines move between threads, so taking from other slots keeps the buffers as few as the calls
	// that run at once.
	for (unsigned first = own_slot(), i = 0; i < SLOTS; i++) {
		void *_Atomic *slot = &slots[(first + i) % SLOTS].buffer;
		void *buffer = atomic_load_explicit(slot, memory_order_relaxed);
		if (buffer != NULL && (buffer = atomic_exchange(slot, NULL)) != NULL) {
			return buffer;
		}
	}
	return another_buffer(position);
}

__attribute__((weak, visibility("default"))) void blas_memory_free(void *buffer) {
	if (!keeping) {
		((void (*)(void *))dlsym(RTLD_NEXT, "blas_memory_free"))(buffer);
		return;
	}
	for (unsigned first = own_slot(), i = 0; i < SLOTS; i++) {
		void *empty = NULL;
		if (atomic_compare_exchange_strong(&slots[(first + i) % SLOTS].buffer, &empty, buffer)) {
			return;
		}
	}
	pthread_mutex_lock(&slow_path);
	*(void **)buffer = spare;
	spare = buffer;
	pthread_mutex_unlock(&slow_path);
}
