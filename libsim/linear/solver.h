/* solver.h - LU factors of square matrices that share one pattern: dense, banded or sparse, as it suggests.
 */
#ifndef SIM_LINEAR_SOLVER_H
#define SIM_LINEAR_SOLVER_H

#include <stdbool.h>

/* By rows: row i has the columns from starts[i] to starts[i + 1], none twice, and its diagonal among them. */
typedef struct sim_pattern {
    int size;
    int *starts, *columns;
} sim_pattern;

typedef struct sim_solver sim_solver;

struct sim_solver {
    const char *name;
    /* `values` are in the pattern's order. False if the matrix is singular. */
    bool (*factor)(sim_solver *solver, const double *values);
    /* Replaces a right side by the solution. */
    void (*solve)(sim_solver *solver, double *vector);
    void (*free)(sim_solver *solver);
};

/* Each borrows the pattern. */
sim_solver *sim_solver_new(const sim_pattern *pattern);
/* Takes over `places`, the new number of each row and column; with NULL the matrix is dense. */
sim_solver *sim_band_solver_new(const sim_pattern *pattern, int *places, int lower, int upper);
sim_solver *sim_sparse_solver_new(const sim_pattern *pattern);

#endif
