#include "libsim/driver/sundials.h"

#include "libsim/base/memory.h"

#include <string.h>

static SUNLinearSolver_Type solver_type(SUNLinearSolver adapter)
{
    (void)adapter;
    return SUNLINEARSOLVER_DIRECT;
}

static SUNMatrix_ID matrix_type(SUNMatrix matrix)
{
    (void)matrix;
    return SUNMATRIX_CUSTOM;
}

static int clear_matrix(SUNMatrix matrix)
{
    (void)matrix;
    return 0;
}

static int factor(SUNLinearSolver adapter, SUNMatrix matrix)
{
    (void)matrix;
    sim_sundials *shared = adapter->content;
    return shared->solver->factor(shared->solver, shared->newton) ? 0 : SUNLS_LUFACT_FAIL;
}

static int solve(SUNLinearSolver adapter, SUNMatrix matrix, N_Vector solution, N_Vector right_side,
                 double tolerance)
{
    (void)matrix, (void)tolerance;
    sim_sundials *shared = adapter->content;
    size_t size = (size_t)shared->size, border = (size_t)shared->pattern->size - size;
    double *vector = border ? shared->bordered : NV_DATA_S(solution);
    memmove(vector, NV_DATA_S(right_side), size * sizeof *vector);
    memset(vector + size, 0, border * sizeof *vector);
    shared->solver->solve(shared->solver, vector);
    if (border)
        memcpy(NV_DATA_S(solution), vector, size * sizeof *vector);
    return 0;
}

void sim_sundials_init(sim_sundials *shared, const sim_pattern *pattern, int size)
{
    int entries = pattern->starts[pattern->size];
    *shared = (sim_sundials){.pattern = pattern,
                             .solver = sim_solver_new(pattern),
                             .size = size,
                             .jacobian = SIM_NEW(double, entries),
                             .newton = SIM_NEW(double, entries),
                             .bordered = SIM_NEW(double, pattern->size)};
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &shared->context);
    SUNContext_ClearErrHandlers(shared->context);
#else
    SUNContext_Create(NULL, &shared->context);
#endif
    shared->state = sim_allocated(sim_nvector_new(size, shared->context));
    shared->interpolated = sim_allocated(N_VClone(shared->state));
    shared->matrix = sim_allocated(SUNMatNewEmpty(shared->context));
    shared->matrix->ops->getid = matrix_type;
    shared->matrix->ops->zero = clear_matrix;
    shared->adapter = sim_allocated(SUNLinSolNewEmpty(shared->context));
    shared->adapter->content = shared;
    shared->adapter->ops->gettype = solver_type;
    shared->adapter->ops->setup = factor;
    shared->adapter->ops->solve = solve;
}

void sim_sundials_free(sim_sundials *shared)
{
    SUNLinSolFreeEmpty(shared->adapter);
    SUNMatFreeEmpty(shared->matrix);
    N_VDestroy(shared->state);
    N_VDestroy(shared->interpolated);
    SUNContext_Free(&shared->context);
    shared->solver->free(shared->solver);
    free(shared->jacobian);
    free(shared->newton);
    free(shared->bordered);
}
