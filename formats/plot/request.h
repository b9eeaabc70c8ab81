/* request.h - what the user asks of a picture. A picture is made in four steps:
 *
 *     rows --> dataset --> figure --> layout --> canvas
 *              (thinned)   (what is    (where)    (terminal, SVG, PNG or PDF)
 *                           shown)                                                  */
#ifndef SIM_PLOT_REQUEST_H
#define SIM_PLOT_REQUEST_H

#include "formats/plot/extent.h"
#include "libsim/base/memory.h"

enum { SIM_PLOT_MAX_PANELS = 24 };

typedef enum sim_plot_kind {
    SIM_PLOT_AUTO,
    SIM_PLOT_LINES,
    SIM_PLOT_POINTS,
    SIM_PLOT_HEAT,
    SIM_PLOT_BARS,
} sim_plot_kind;

typedef enum sim_plot_panels { SIM_PANELS_AUTO, SIM_PANELS_EACH, SIM_PANELS_ONE } sim_plot_panels;

typedef struct sim_plot_request {
    const char *x, *by, *title; /* NULL: choose */
    sim_strings y;              /* empty: all */
    sim_plot_kind kind;
    sim_plot_panels panels;
    sim_view x_view, y_view; /* the second is that of the values, even where they are colours or bars */
    int file_count;          /* the files share the memory */
    bool has_measurements;
    bool is_measured;        /* this is the request for the measurements: `x` and `y` come from the results */
    bool expects_every_name; /* then: warn of a column that is not among `y` */
} sim_plot_request;

#endif
