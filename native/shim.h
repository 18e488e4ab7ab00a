// A narrow face on Ipopt's C interface that is the same for 3.11 (Bool is int) and 3.14 (bool).
#include <stdint.h>

typedef struct IpoptProblemInfo *mesp_ipopt;

// mesp_ipopt_load comes before the others. It returns NULL, or why the library cannot be used.
const char *mesp_ipopt_load(const char *path);
mesp_ipopt mesp_ipopt_create(int n, double *lower, double *upper, int m, double *row_lower, double *row_upper,
                             int hessian_entries);
int mesp_ipopt_string(mesp_ipopt p, char *name, char *value);
int mesp_ipopt_number(mesp_ipopt p, char *name, double value);
int mesp_ipopt_integer(mesp_ipopt p, char *name, int value);
int mesp_ipopt_log(mesp_ipopt p, char *path, int level);
int mesp_ipopt_solve(mesp_ipopt p, double *x, double *multipliers, uintptr_t handle);
void mesp_ipopt_free(mesp_ipopt p);
