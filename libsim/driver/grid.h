/* grid.h - evenly spaced times, each worked out from its count, so that 0.3 is not 0.30000000000000004. */
#ifndef SIM_GRID_H
#define SIM_GRID_H

#include <math.h>
#include <stdbool.h>

/* Where they can be, all three are whole numbers, and the division then rounds just once. */
typedef struct sim_grid {
    double origin, stride, divisor;
} sim_grid;

/* From `start` by `step`, for use up to `end`. */
sim_grid sim_grid_stepping(double start, double step, double end);
sim_grid sim_grid_dividing(double start, double end, int parts);
/* Every `factor`th time of a grid. */
sim_grid sim_grid_thinned(sim_grid grid, double factor);

static inline double sim_grid_time(const sim_grid *grid, double count)
{
    return (grid->origin + count * grid->stride) / grid->divisor;
}

static inline double sim_grid_step(const sim_grid *grid)
{
    return grid->stride / grid->divisor;
}

/* Times that differ by mere rounding are one time. `start` is that of the run. */
static inline bool sim_same_time(double a, double b, double start)
{
    return fabs(a - b) <= 0x1p-50 * (fabs(a) + fabs(start));
}

static inline bool sim_time_reached(double now, double time, double start)
{
    return time <= now || sim_same_time(now, time, start);
}

/* The count of the first time that `now` has not reached. */
double sim_grid_count_after(const sim_grid *grid, double now, double start);

#endif
