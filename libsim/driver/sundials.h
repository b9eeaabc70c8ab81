/* sundials.h - what CVODE and IDA are both given: our vectors, and our linear solver on the Jacobian's
 * pattern. */
#ifndef SIM_SUNDIALS_H
#define SIM_SUNDIALS_H

#include "libsim/driver/nvector.h"
#include "libsim/linear/solver.h"

#include <sundials/sundials_linearsolver.h>

typedef struct sim_sundials {
    SUNContext context;
    N_Vector state, interpolated;
    SUNMatrix matrix; /* a mere token; the entries are in `newton` */
    SUNLinearSolver adapter;
    const sim_pattern *pattern; /* it may be larger than `size`, by a border */
    sim_solver *solver;
    int size;
    double *jacobian, *newton, *bordered;
} sim_sundials;

/* `shared` must stay where it is. */
void sim_sundials_init(sim_sundials *shared, const sim_pattern *pattern, int size);
void sim_sundials_free(sim_sundials *shared);

#endif
