/* figure.h - what a picture shows, in the units of the data and for any medium. */
#ifndef SIM_PLOT_FIGURE_H
#define SIM_PLOT_FIGURE_H

#include "formats/plot/canvas.h"
#include "formats/plot/dataset.h"

typedef struct sim_scale {
    const char *name, *unit, *description; /* each may be NULL */
    sim_extent extent;                     /* of the data */
    sim_view view;
    bool is_date;
    bool is_whole; /* it counts things, so ticks are whole numbers */
    bool is_tight; /* it ends with the data, and not at the next tick */
} sim_scale;

/* The colour of a line or a point that has this value. */
sim_colour sim_scale_colour(const sim_scale *scale, double value);

/* In the order in which they are painted. */
typedef enum sim_mark_style {
    SIM_MARK_BAND,
    SIM_MARK_BARS,
    SIM_MARK_LINE,
    SIM_MARK_WHISKERS,
    SIM_MARK_POINTS,
    SIM_MARK_NONE, /* for a key that is only text */
} sim_mark_style;

typedef struct sim_mark {
    sim_mark_style style;
    sim_pen pen;
    char tag; /* a letter that tells it apart where its colour cannot; or 0 */
    const sim_trace *trace;
    bool is_shaded; /* each point has the colour of its shade, on the figure's scale */
    int lane;       /* of bars and their whiskers, among those of one label */
} sim_mark;

typedef struct sim_key {
    const char *label;
    sim_mark sample;
} sim_key;
typedef SIM_VECTOR(sim_key) sim_keys;

typedef struct sim_panel {
    const char *title; /* may be NULL */
    sim_scale x, y;
    SIM_VECTOR(sim_mark) marks;
    sim_keys keys, statistic_keys;
    bool keys_name_y; /* so the name of y need not stand beside them */

    const sim_mosaic *map; /* NULL but in a heat map */
    sim_scale map_scale;
    bool map_is_scattered;

    char *const
        *labels; /* NULL but for bars. They lie on their side, and a point's x counts labels from 1. */
    int label_count, lane_count;
} sim_panel;

typedef struct sim_figure {
    const char *title, *note; /* either may be NULL */
    SIM_VECTOR(sim_panel) panels;
    sim_keys keys; /* that hold in every panel */
    bool has_shades;
    sim_scale shades;
    bool repeats_colours; /* so tags are needed even in colour */
    sim_arena arena;
    SIM_VECTOR(sim_mosaic *) own_maps;
} sim_figure;

/* All that has been read. */
typedef struct sim_plot_data {
    SIM_VECTOR(sim_dataset *) files;
    sim_dataset *measured; /* may be NULL */
} sim_plot_data;

/* Chooses what to show. The figure borrows `data`, and must be freed even if this fails. */
bool sim_figure_compose(sim_figure *figure, const sim_plot_data *data, const sim_plot_request *request,
                        sim_diag *diag);
void sim_figure_free(sim_figure *figure);

/* Lays the figure out and writes it. Gives the height that it took. */
double sim_figure_draw(const sim_figure *figure, sim_medium medium, sim_output *out, sim_diag *diag);

#endif
