//go:build cgo

#include <IpStdCInterface.h>
#include <IpoptConfig.h>

#include "_cgo_export.h"
#include "shim.h"

#if IPOPT_VERSION_MAJOR == 3 && IPOPT_VERSION_MINOR < 14
typedef Number ipnumber;
typedef Index ipindex;
#endif

_Static_assert(sizeof(ipnumber) == sizeof(double), "Ipopt must be built with double precision");
_Static_assert(sizeof(ipindex) == sizeof(int), "Ipopt must be built with int indices");

static Bool eval_f(int n, double *x, Bool new_x, double *f, UserDataPtr h) {
	return mespValues((uintptr_t)h, x, f, NULL) != 0;
}

static Bool eval_g(int n, double *x, Bool new_x, int m, double *g, UserDataPtr h) {
	return mespValues((uintptr_t)h, x, NULL, g) != 0;
}

static Bool eval_grad_f(int n, double *x, Bool new_x, double *grad, UserDataPtr h) {
	return mespDerivatives((uintptr_t)h, x, grad, NULL) != 0;
}

static Bool eval_jac_g(int n, double *x, Bool new_x, int m, int entries, int *row, int *col, double *values,
                       UserDataPtr h) {
	if (values != NULL) {
		return mespDerivatives((uintptr_t)h, x, NULL, values) != 0;
	}
	for (int k = 0; k < entries; k++) {
		row[k] = k / n;
		col[k] = k % n;
	}
	return 1;
}

static Bool eval_h(int n, double *x, Bool new_x, double sigma, int m, double *lambda, Bool new_lambda, int entries,
                   int *row, int *col, double *values, UserDataPtr h) {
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

static Bool intermediate(int mode, int iteration, double f, double primal, double dual, double mu, double step,
                         double regularisation, double alpha_dual, double alpha_primal, int trials, UserDataPtr h) {
	return mespProceed((uintptr_t)h, iteration) != 0;
}

const char *mesp_ipopt_version(void) { return IPOPT_VERSION; }

mesp_ipopt mesp_ipopt_create(int n, double *lower, double *upper, int m, double *row_lower, double *row_upper,
                             int hessian_entries) {
	IpoptProblem p = CreateIpoptProblem(n, lower, upper, m, row_lower, row_upper, m * n, hessian_entries, 0, eval_f,
	                                    eval_g, eval_grad_f, eval_jac_g, eval_h);
	if (p != NULL) {
		SetIntermediateCallback(p, intermediate);
	}
	return p;
}

int mesp_ipopt_string(mesp_ipopt p, char *name, char *value) { return AddIpoptStrOption(p, name, value) != 0; }
int mesp_ipopt_number(mesp_ipopt p, char *name, double value) { return AddIpoptNumOption(p, name, value) != 0; }
int mesp_ipopt_integer(mesp_ipopt p, char *name, int value) { return AddIpoptIntOption(p, name, value) != 0; }
int mesp_ipopt_log(mesp_ipopt p, char *path, int level) { return OpenIpoptOutputFile(p, path, level) != 0; }
void mesp_ipopt_free(mesp_ipopt p) { FreeIpoptProblem(p); }

int mesp_ipopt_solve(mesp_ipopt p, double *x, double *multipliers, uintptr_t handle) {
	return IpoptSolve(p, x, NULL, NULL, multipliers, NULL, NULL, (UserDataPtr)handle);
}
