/* KLU. It takes a matrix by columns, so it factors our transpose and solves with that transposed. */
#include "libsim/linear/solver.h"

#include "libsim/base/memory.h"

#include <klu.h>

/* Old pivots are kept until they have become this much worse. */
static const double PIVOT_DECAY = 1e-4;

typedef struct sparse {
    sim_solver solver;
    const sim_pattern *pattern;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
    double fresh_condition;
} sparse;

static bool factor(sim_solver *solver, const double *values)
{
    sparse *s = (sparse *)solver;
    int *starts = s->pattern->starts, *columns = s->pattern->columns;
    if (s->numeric && klu_refactor(starts, columns, (double *)values, s->symbolic, s->numeric, &s->common) &&
        klu_rcond(s->symbolic, s->numeric, &s->common) && s->common.rcond > PIVOT_DECAY * s->fresh_condition)
        return true;
    klu_free_numeric(&s->numeric, &s->common);
    s->numeric = klu_factor(starts, columns, (double *)values, s->symbolic, &s->common);
    if (!s->numeric || !klu_rcond(s->symbolic, s->numeric, &s->common))
        return false;
    s->fresh_condition = s->common.rcond;
    return true;
}

static void solve(sim_solver *solver, double *vector)
{
    sparse *s = (sparse *)solver;
    klu_tsolve(s->symbolic, s->numeric, s->pattern->size, 1, vector, &s->common);
}

static void free_sparse(sim_solver *solver)
{
    sparse *s = (sparse *)solver;
    klu_free_numeric(&s->numeric, &s->common);
    klu_free_symbolic(&s->symbolic, &s->common);
    free(s);
}

sim_solver *sim_sparse_solver_new(const sim_pattern *pattern)
{
    sparse *s = SIM_NEW(sparse, 1);
    s->solver = (sim_solver){"sparse", factor, solve, free_sparse};
    s->pattern = pattern;
    klu_defaults(&s->common);
    s->symbolic = klu_analyze(pattern->size, pattern->starts, pattern->columns, &s->common);
    return &s->solver;
}
