/* mosaic.h - values over a plane, for a heat map, in bounded memory. It starts zeroed.
 * Each distinct x and y has its own bin until there are too many; then neighbours merge. */
#ifndef SIM_PLOT_MOSAIC_H
#define SIM_PLOT_MOSAIC_H

#include "formats/plot/extent.h"
#include "libsim/base/memory.h"

enum { SIM_MOSAIC_MAX_BINS = 512 };

typedef struct sim_bins {
    SIM_VECTOR(sim_extent) spans; /* rising */
    int merges;                   /* a full bin holds 2^merges values */
    long in_outer_bin;            /* the values in the bin that is being filled at an end */
    int latest;
} sim_bins;

typedef struct sim_mosaic {
    sim_bins x, y;
    SIM_VECTOR(sim_extent *) columns; /* for each bin of x, the range of the values in each bin of y */

} sim_mosaic;

/* `x` and `y` are finite. A value that is NaN leaves its cell empty. */
void sim_mosaic_add(sim_mosaic *mosaic, double x, double y, double value);
sim_extent sim_mosaic_values(const sim_mosaic *mosaic);
/* Whether the values lie on a grid, give or take a few, and are not scattered. */
bool sim_mosaic_is_grid(const sim_mosaic *mosaic);
/* Whether different values came for one cell. */
bool sim_mosaic_has_shared_cells(const sim_mosaic *mosaic);
void sim_mosaic_free(sim_mosaic *mosaic);

/* The border below bin `place`, midway between neighbours; with the number of bins, the last border. */
double sim_bins_border(const sim_bins *bins, int place, bool is_log);

#endif
