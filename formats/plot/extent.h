/* extent.h - ranges of numbers, and places within them. */
#ifndef SIM_PLOT_EXTENT_H
#define SIM_PLOT_EXTENT_H

#include <math.h>
#include <stdbool.h>

typedef struct sim_extent {
    double low, high;
} sim_extent;
#define SIM_NO_EXTENT ((sim_extent){INFINITY, -INFINITY})

/* The part of an axis that the user wants to see. An end that is free is NaN. */
typedef struct sim_view {
    double low, high;
    bool log;
} sim_view;
#define SIM_WHOLE_VIEW ((sim_view){NAN, NAN, false})

static inline bool sim_extent_is_empty(sim_extent extent)
{
    return extent.low > extent.high;
}

/* A NaN changes nothing. */
static inline void sim_extent_add(sim_extent *extent, double value)
{
    extent->low = value < extent->low ? value : extent->low;
    extent->high = value > extent->high ? value : extent->high;
}

static inline sim_extent sim_extent_join(sim_extent a, sim_extent b)
{
    return (sim_extent){fmin(a.low, b.low), fmax(a.high, b.high)};
}

/* Half, because the whole may overflow. */
static inline double sim_extent_half(sim_extent extent)
{
    return extent.high / 2 - extent.low / 2;
}

/* 0 at the low end and 1 at the high one. What a logarithmic axis cannot hold lies infinitely far below. */
static inline double sim_extent_share(sim_extent extent, bool is_log, double value)
{
    if (is_log) {
        extent = (sim_extent){log(extent.low), log(extent.high)};
        value = value > 0 ? log(value) : -INFINITY;
    }
    double half = sim_extent_half(extent);
    return half > 0 ? (value / 2 - extent.low / 2) / half : 0.5;
}

static inline bool sim_view_holds(sim_view view, double value)
{
    return !(value < view.low) && !(value > view.high);
}

static inline bool sim_view_can_place(sim_view view, double value)
{
    return isfinite(value) && (!view.log || value > 0);
}

#endif
