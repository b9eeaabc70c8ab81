/* variables.h - which columns belong together: x.mean with x.sd, and u(1) with u(2). */
#ifndef SIM_PLOT_VARIABLES_H
#define SIM_PLOT_VARIABLES_H

#include "libsim/base/column.h"

enum { SIM_PLOT_MAX_SPREADS = 4 };

/* A band, or error bars. */
typedef struct sim_spread {
    int low, high;    /* columns */
    bool is_relative; /* both are the column of a distance from the centre */
    const char *label;
} sim_spread;

typedef struct sim_plot_variable {
    sim_column about;
    int centre;               /* its column; -1 if it has spreads only */
    const char *centre_label; /* "mean", "median" or NULL */
    sim_spread *spreads;      /* the one that suits error bars best comes first */
    int spread_count;
    const char *array; /* "u" for u(3), "cell.level" for cell(3).level; else NULL */
    int rank;          /* 1 or 2, in an array */
    double index[2];
    int first_trace; /* for the dataset: that of the centre; those of the spreads follow */
} sim_plot_variable;
typedef SIM_VECTOR(sim_plot_variable) sim_plot_variables;

/* Makes variables of the columns listed in `usable`, in their order. Only with `has_statistics` does an
 * ending such as .min mean anything. What they point to lives in `arena` or `columns`. */
void sim_plot_variables_find(const sim_column *columns, const sim_ints *usable, bool has_statistics,
                             sim_arena *arena, sim_plot_variables *variables);

/* Distinct names, numbered in order of arrival. It starts zeroed, and borrows the names. */
typedef struct sim_name_list {
    sim_strings names;
    sim_index index;
} sim_name_list;

/* Adds the name if it is new. */
int sim_name_list_place(sim_name_list *list, const char *name);
void sim_name_list_free(sim_name_list *list);

#endif
