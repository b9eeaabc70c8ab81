/* Gaussian elimination with row exchanges, for band matrices; a dense one is the widest band.
 * It is ours because the packaged SUNDIALS is built without optimisation. */
#include "libsim/linear/solver.h"

#include "libsim/base/cpu.h"
#include "libsim/base/memory.h"

#include <math.h>
#include <string.h>

typedef struct band {
    sim_solver solver;
    const sim_pattern *pattern;
    int *places, *pivots;
    int size, lower, upper;
    int reach; /* of U above the diagonal, which exchanges widen */
    size_t cell_count;
    ptrdiff_t stride;
    double *cells, *origin, *vector;
} band;

/* Indexed by row. After factoring, its diagonal holds the reciprocal of the pivot. */
static inline double *column_of(const band *b, int column)
{
    return b->origin + column * b->stride;
}

SIM_FOR_EACH_WIDTH static void subtract_long(double *restrict from, const double *restrict column,
                                             double factor, int count)
{
    for (int i = 0; i < count; i++)
        from[i] -= factor * column[i];
}

static inline void subtract(double *restrict from, const double *restrict column, double factor, int count)
{
    enum { SHORT = 12 };
    if (count > SHORT) {
        subtract_long(from, column, factor, count);
        return;
    }
    /* Single stores, which the next row's loads can be forwarded from. */
    for (volatile double *cell = from; count-- > 0; cell++)
        *cell -= factor * *column++;
}

static void fill(band *b, const double *values)
{
    const sim_pattern *pattern = b->pattern;
    memset(b->cells, 0, b->cell_count * sizeof *b->cells);
    for (int row = 0; row < b->size; row++)
        for (int i = pattern->starts[row]; i < pattern->starts[row + 1]; i++)
            column_of(b, b->places[pattern->columns[i]])[b->places[row]] = values[i];
}

static bool factor(sim_solver *solver, const double *values)
{
    band *b = (band *)solver;
    fill(b, values);
    b->reach = b->upper;
    for (int k = 0; k < b->size; k++) {
        double *pivots = column_of(b, k);
        int below = SIM_MIN(b->lower, b->size - 1 - k), best = k;
        for (int row = k + 1; row <= k + below; row++)
            best = fabs(pivots[row]) > fabs(pivots[best]) ? row : best;
        double reciprocal = 1 / pivots[best];
        if (!isfinite(reciprocal))
            return false;
        b->pivots[k] = best;
        b->reach = SIM_MAX(b->reach, b->upper + best - k);
        pivots[best] = pivots[k];
        pivots[k] = reciprocal;
        for (int row = k + 1; row <= k + below; row++)
            pivots[row] *= reciprocal;
        for (int j = k + 1; j <= SIM_MIN(k + b->reach, b->size - 1); j++) {
            double *column = column_of(b, j), lead = column[best];
            column[best] = column[k];
            column[k] = lead;
            if (lead != 0)
                subtract(column + k + 1, pivots + k + 1, lead, below);
        }
    }
    return true;
}

static void solve(sim_solver *solver, double *vector)
{
    const band *b = (const band *)solver;
    double *x = b->vector;
    int size = b->size;
    for (int i = 0; i < size; i++)
        x[b->places[i]] = vector[i];
    for (int k = 0; k < size; k++) {
        double lead = x[b->pivots[k]];
        if (b->pivots[k] != k) {
            x[b->pivots[k]] = x[k];
            x[k] = lead;
        }
        subtract(x + k + 1, column_of(b, k) + k + 1, lead, SIM_MIN(b->lower, size - 1 - k));
    }
    for (int k = size - 1; k >= 0; k--) {
        const double *column = column_of(b, k);
        int above = SIM_MIN(b->reach, k);
        x[k] *= column[k];
        subtract(x + k - above, column + k - above, x[k], above);
    }
    for (int i = 0; i < size; i++)
        vector[i] = x[b->places[i]];
}

static void free_band(sim_solver *solver)
{
    band *b = (band *)solver;
    free(b->places);
    free(b->pivots);
    free(b->cells);
    free(b->vector);
    free(b);
}

sim_solver *sim_band_solver_new(const sim_pattern *pattern, int *places, int lower, int upper)
{
    int size = pattern->size, height = places ? 2 * lower + upper + 1 : size;
    band *b = SIM_NEW(band, 1);
    *b = (band){.solver = {places ? "banded" : "dense", factor, solve, free_band},
                .pattern = pattern,

                .pivots = SIM_NEW(int, size),
                .size = size,
                .lower = lower,
                .upper = upper,
                .cell_count = (size_t)size * (size_t)height,
                .stride = places ? height - 1 : height,
                .vector = SIM_NEW(double, size)};
    b->places = places ? places : SIM_NEW(int, size);
    b->cells = SIM_NEW(double, b->cell_count);
    b->origin = b->cells + (places ? lower + upper : 0);
    for (int i = 0; !places && i < size; i++)
        b->places[i] = i;
    return &b->solver;
}
