/* trace.h - a curve or a cloud of points in bounded memory. It starts zeroed. */
#ifndef SIM_PLOT_TRACE_H
#define SIM_PLOT_TRACE_H

#include "formats/plot/extent.h"
#include "libsim/base/memory.h"

typedef struct sim_plot_point {
    double x, y;
    double low, high; /* of a band or an error bar; otherwise both are y */
    double shade;     /* a further value, for its colour */
    bool starts;      /* no line leads here */
} sim_plot_point;

typedef struct sim_trace {
    SIM_VECTOR(sim_plot_point) points;
    bool has_gap_pending;
    bool rises, falls; /* x has done so somewhere */
    int cells;         /* along each axis, in the latest thinning by place */
} sim_trace;

typedef struct sim_thinning {
    sim_view x, y;
    int capacity; /* points, at least 512 */
    bool joined;  /* the points will be drawn as a line */
} sim_thinning;

/* A point that the axes cannot hold makes a gap. Whatever is thinned away, the points that stay are
 * points that were added, and the highest and lowest are among them. */
void sim_trace_add(sim_trace *trace, sim_plot_point point, const sim_thinning *how);
/* For when the capacity has fallen. */
void sim_trace_shrink(sim_trace *trace, const sim_thinning *how);
/* Widens `x` and `y` by the points that lie within the view of x. */
void sim_trace_measure(const sim_trace *trace, sim_view x_view, sim_view y_view, sim_extent *x,
                       sim_extent *y);
void sim_trace_free(sim_trace *trace);

#endif
