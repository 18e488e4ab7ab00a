// What we call in OpenBLAS. Its own headers lie in a different place on each system, so the build uses none.

char *openblas_get_config(void);
char *openblas_get_corename(void);
int openblas_get_parallel(void);
void openblas_set_num_threads(int count);

// LAPACK on the upper triangle of a column-major matrix. Each returns its info.
int mesp_potrf(int n, double *a, int lda);
int mesp_trtri(int n, double *a, int lda);
int mesp_pstrf(int n, double *a, int lda, int *pivots, int *rank, double tol, double *work);
int mesp_syevd(char job, int n, double *a, int lda, double *w, double *work, int lwork, int *iwork, int liwork);
int mesp_geqrf(int m, int n, double *a, int lda, double *tau, double *work, int lwork);

// The files whose code serves the calls, or NULL if the system does not say.
const char *mesp_blas_file(void);
const char *mesp_lapack_file(void);
// mesp_openblas_serves reports whether both are OpenBLAS's.
int mesp_openblas_serves(void);

// mesp_set_openmp_threads sets OpenMP's count for the calling thread.
void mesp_set_openmp_threads(int count);
// mesp_keeps_buffers reports whether OpenBLAS has taken a buffer from buffers_linux.c.
int mesp_keeps_buffers(void);
