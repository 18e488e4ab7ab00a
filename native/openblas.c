//go:build cgo

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stddef.h>

#include "openblas.h"

// Fortran takes the length of each character argument after the others.
void dpotrf_(char *uplo, int *n, double *a, int *lda, int *info, size_t);
void dtrtri_(char *uplo, char *diag, int *n, double *a, int *lda, int *info, size_t, size_t);
void dpstrf_(char *uplo, int *n, double *a, int *lda, int *pivots, int *rank, double *tol, double *work, int *info,
             size_t);
void dsyevd_(char *job, char *uplo, int *n, double *a, int *lda, double *w, double *work, int *lwork, int *iwork,
             int *liwork, int *info, size_t, size_t);
void dgeqrf_(int *m, int *n, double *a, int *lda, double *tau, double *work, int *lwork, int *info);
// Only its address is taken here.
void cblas_dgemm(void);

int mesp_potrf(int n, double *a, int lda) {
	int info;
	dpotrf_("U", &n, a, &lda, &info, 1);
	return info;
}

int mesp_trtri(int n, double *a, int lda) {
	int info;
	dtrtri_("U", "N", &n, a, &lda, &info, 1, 1);
	return info;
}

int mesp_pstrf(int n, double *a, int lda, int *pivots, int *rank, double tol, double *work) {
	int info;
	dpstrf_("U", &n, a, &lda, pivots, rank, &tol, work, &info, 1);
	return info;
}

int mesp_syevd(char job, int n, double *a, int lda, double *w, double *work, int lwork, int *iwork, int liwork) {
	int info;
	dsyevd_(&job, "U", &n, a, &lda, w, work, &lwork, iwork, &liwork, &info, 1, 1);
	return info;
}

int mesp_geqrf(int m, int n, double *a, int lda, double *tau, double *work, int lwork) {
	int info;
	dgeqrf_(&m, &n, a, &lda, tau, work, &lwork, &info);
	return info;
}

static const char *file_of(void *function) {
	Dl_info info;
	return dladdr(function, &info) != 0 ? info.dli_fname : NULL;
}

const char *mesp_blas_file(void) { return file_of((void *)cblas_dgemm); }
const char *mesp_lapack_file(void) { return file_of((void *)dsyevd_); }

// is_openblas reports whether a loaded file is OpenBLAS, or a face on it.
static int is_openblas(const char *file) {
	// Linked statically, OpenBLAS is in the program's own file, which dlopen does not find by name.
	if (file == file_of((void *)openblas_get_config)) {
		return 1;
	}
	void *library = dlopen(file, RTLD_LAZY | RTLD_NOLOAD);
	if (library == NULL) {
		return 0;
	}
	int found = dlsym(library, "openblas_get_config") != NULL;
	dlclose(library);
	return found;
}

int mesp_openblas_serves(void) { return is_openblas(mesp_blas_file()) && is_openblas(mesp_lapack_file()); }

static void (*openmp_setter)(int);

static void find_openmp_setter(void) { openmp_setter = (void (*)(int))dlsym(RTLD_DEFAULT, "omp_set_num_threads"); }

void mesp_set_openmp_threads(int count) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, find_openmp_setter);
	(openmp_setter != NULL ? openmp_setter : openblas_set_num_threads)(count);
}

#ifndef __linux__
int mesp_keeps_buffers(void) { return 0; }
#endif
