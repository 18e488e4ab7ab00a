//go:build cgo

// Ipopt is loaded when it is first needed, so its C interface is declared here and not by its headers.
// Its Bool is an int up to 3.13 and a bool since. A callback's int of 0 or 1 is right as either, and the
// low byte of Ipopt's answer is the whole answer in both.

#include <dlfcn.h>
#include <signal.h>
#include <stddef.h>

#include "_cgo_export.h"
#include "shim.h"

static int eval_f(int n, double *x, char new_x, double *f, void *h) {
	return mespValues((uintptr_t)h, x, f, NULL) != 0;
}

static int eval_g(int n, double *x, char new_x, int m, double *g, void *h) {
	return mespValues((uintptr_t)h, x, NULL, g) != 0;
}

static int eval_grad_f(int n, double *x, char new_x, double *grad, void *h) {
	return mespDerivatives((uintptr_t)h, x, grad, NULL) != 0;
}

static int eval_jac_g(int n, double *x, char new_x, int m, int entries, int *row, int *col, double *values,
                       void *h) {
	if (values != NULL) {
		return mespDerivatives((uintptr_t)h, x, NULL, values) != 0;
	}
	for (int k = 0; k < entries; k++) {
		row[k] = k / n;
		col[k] = k % n;
	}
	return 1;
}

static int eval_h(int n, double *x, char new_x, double sigma, int m, double *lambda, char new_lambda, int entries,
                   int *row, int *col, double *values, void *h) {
	if (values != NULL) {
		return mespHessian((uintptr_t)h, x, sigma, lambda, values) != 0;
	}
	for (int i = 0, k = 0; k < entries; i++) {
		for (int j = 0; j <= i; j++, k++) {
			row[k] = i;
			col[k] = j;
		}
	}
	return 1;
}

static int intermediate(int mode, int iteration, double f, double primal, double dual, double mu, double step,
                         double regularisation, double alpha_dual, double alpha_primal, int trials, void *h) {
	return mespProceed((uintptr_t)h, iteration) != 0;
}

static struct {
	mesp_ipopt (*CreateIpoptProblem)(int, double *, double *, int, double *, double *, int, int, int,
	                                 __typeof__(eval_f) *, __typeof__(eval_g) *, __typeof__(eval_grad_f) *,
	                                 __typeof__(eval_jac_g) *, __typeof__(eval_h) *);
	void (*FreeIpoptProblem)(mesp_ipopt);
	char (*SetIntermediateCallback)(mesp_ipopt, __typeof__(intermediate) *);
	char (*AddIpoptStrOption)(mesp_ipopt, char *, char *);
	char (*AddIpoptNumOption)(mesp_ipopt, char *, double);
	char (*AddIpoptIntOption)(mesp_ipopt, char *, int);
	char (*OpenIpoptOutputFile)(mesp_ipopt, char *, int);
	int (*IpoptSolve)(mesp_ipopt, double *, double *, double *, double *, double *, double *, void *);
} ipopt;

// open_library undoes any signal handler that the library sets as it starts, as MPI's transports do.
// Go needs its own.
static void *open_library(const char *path) {
	struct sigaction handlers[NSIG];
	int known[NSIG];
	for (int s = 1; s < NSIG; s++) {
		known[s] = sigaction(s, NULL, &handlers[s]) == 0;
	}
	void *library = dlopen(path, RTLD_LAZY | RTLD_GLOBAL);
	for (int s = 1; s < NSIG; s++) {
		if (known[s]) {
			sigaction(s, &handlers[s], NULL);
		}
	}
	return library;
}

// has_other_types finds a build in single precision or with 64-bit indices, by the C++ name of
// Ipopt::IpBlasCopy(Index, const Number *, Index, Number *, Index).
static int has_other_types(void *library) {
	static const char *const names[] = {
		"_ZN5Ipopt10IpBlasCopyEiPKfiPfi", "_ZN5Ipopt10IpBlasCopyElPKflPfl", "_ZN5Ipopt10IpBlasCopyExPKfxPfx",
		"_ZN5Ipopt10IpBlasCopyElPKdlPdl", "_ZN5Ipopt10IpBlasCopyExPKdxPdx",
	};
	for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
		if (dlsym(library, names[i]) != NULL) {
			return 1;
		}
	}
	return 0;
}

#define BIND(name) ((ipopt.name = (__typeof__(ipopt.name))dlsym(library, #name)) != NULL)

const char *mesp_ipopt_load(const char *path) {
	void *library = open_library(path);
	if (library == NULL) {
		return dlerror();
	}
	if (!(BIND(CreateIpoptProblem) && BIND(FreeIpoptProblem) && BIND(SetIntermediateCallback) &&
	      BIND(AddIpoptStrOption) && BIND(AddIpoptNumOption) && BIND(AddIpoptIntOption) &&
	      BIND(OpenIpoptOutputFile) && BIND(IpoptSolve))) {
		return "it lacks Ipopt's C interface";
	}
	return has_other_types(library) ? "it is not built for double precision and 32-bit indices" : NULL;
}

mesp_ipopt mesp_ipopt_create(int n, double *lower, double *upper, int m, double *row_lower, double *row_upper,
                             int hessian_entries) {
	mesp_ipopt p = ipopt.CreateIpoptProblem(n, lower, upper, m, row_lower, row_upper, m * n, hessian_entries, 0,
	                                        eval_f, eval_g, eval_grad_f, eval_jac_g, eval_h);
	if (p != NULL) {
		ipopt.SetIntermediateCallback(p, intermediate);
	}
	return p;
}

int mesp_ipopt_string(mesp_ipopt p, char *name, char *value) { return ipopt.AddIpoptStrOption(p, name, value) != 0; }
int mesp_ipopt_number(mesp_ipopt p, char *name, double value) { return ipopt.AddIpoptNumOption(p, name, value) != 0; }
int mesp_ipopt_integer(mesp_ipopt p, char *name, int value) { return ipopt.AddIpoptIntOption(p, name, value) != 0; }
int mesp_ipopt_log(mesp_ipopt p, char *path, int level) { return ipopt.OpenIpoptOutputFile(p, path, level) != 0; }
void mesp_ipopt_free(mesp_ipopt p) { ipopt.FreeIpoptProblem(p); }

int mesp_ipopt_solve(mesp_ipopt p, double *x, double *multipliers, uintptr_t handle) {
	return ipopt.IpoptSolve(p, x, NULL, NULL, multipliers, NULL, NULL, (void *)handle);
}
