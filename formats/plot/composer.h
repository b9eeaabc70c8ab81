/* composer.h - what the parts of sim_figure_compose() share. */
#ifndef SIM_PLOT_COMPOSER_H
#define SIM_PLOT_COMPOSER_H

#include "formats/plot/figure.h"

typedef struct sim_composer {
    sim_figure *figure;
    const sim_plot_data *data;
    const sim_plot_request *request;
    sim_diag *diag;
    int panels_left_out;
} sim_composer;

/* One run; or with none, the endings of all the runs of a file. */
typedef struct sim_series {
    const sim_dataset *data;
    const sim_plot_run *run;
    sim_pen pen;
    char tag;
} sim_series;
typedef SIM_VECTOR(sim_series) sim_series_list;

/* Valid until the next is added. NULL if there are too many. */
sim_panel *sim_composer_add_panel(sim_composer *composer);
/* Adds to the line below the title, unless that says it already. */
SIM_PRINTF(2) void sim_composer_note(sim_composer *composer, const char *format, ...);
/* Unless one has that label. */
void sim_keys_add(sim_keys *keys, const char *label, sim_mark sample);
sim_scale sim_scale_of(const sim_column *column, sim_view view);
/* The scale of a column that may be a varied parameter: logarithmic if its values are spread so. */
sim_scale sim_scale_of_parameter(const sim_dataset *data, int column, sim_view view);
/* A value of the column as a label gives it: "r = 0.3". */
const char *sim_composer_setting(sim_composer *composer, const sim_column *column, double value);
/* Whether the picture is one of the last row of each run. */
bool sim_dataset_shows_endings(const sim_dataset *data);
/* Whether those endings are spread over two parameters. */
bool sim_dataset_sweeps_a_plane(const sim_dataset *data);

/* What tells a run from the others, or "". */
const char *sim_series_label(sim_composer *composer, const sim_series *series);
/* Gives each its pen, and the figure the legend or the scale of colours that explains them. */
void sim_compose_hues(sim_composer *composer, sim_series_list *list);

void sim_compose_curves(sim_composer *composer, sim_series_list *list);
void sim_compose_array_maps(sim_composer *composer, const sim_dataset *data);
void sim_compose_sweep_maps(sim_composer *composer, const sim_dataset *data);
void sim_compose_bars(sim_composer *composer, const sim_dataset *data);

/* How the marks of one variable in one series look, and where their keys go. */
typedef struct sim_dress {
    sim_pen pen;
    char tag;
    sim_colour key_colour; /* for the keys of its bands */
} sim_dress;

/* Adds the marks of a variable to a panel, and gives the one that stands for it in a legend. */
sim_mark sim_compose_marks(sim_composer *composer, sim_panel *panel, const sim_series *series,
                           const sim_plot_variable *curve, sim_dress dress);
/* The same for its measurements. */
sim_mark sim_compose_measured_marks(sim_composer *composer, sim_panel *panel, const sim_plot_variable *curve,
                                    sim_pen pen);

#endif
