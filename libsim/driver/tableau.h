/* tableau.h - the explicit Runge-Kutta methods. */
#ifndef SIM_TABLEAU_H
#define SIM_TABLEAU_H

#include "libsim/system/options.h"

enum { SIM_MOST_STAGES = 16, SIM_MOST_DENSE_ROWS = 4 };

/* y + h / divisor * (the weighted sum of the rates so far, from the left), at the time t + share * h. */
typedef struct sim_stage {
    double share, divisor;
    double weights[SIM_MOST_STAGES];
} sim_stage;

typedef struct sim_tableau {
    int order;
    /* Row 0 is the start, and row `result` the new state. A method with an error estimate evaluates the rates
     * there too, and at any further rows only for its dense output. */
    int result, row_count;
    sim_stage rows[SIM_MOST_STAGES];
    int error_count;
    double errors[2][SIM_MOST_STAGES];
    int dense_count; /* the terms of the dense output past its cubic Hermite part */
    double dense[SIM_MOST_DENSE_ROWS][SIM_MOST_STAGES];
    double stability_limit; /* on the negative real axis */
} sim_tableau;

/* NULL for a method that is not explicit. */
const sim_tableau *sim_tableau_of(sim_method method);

#endif
