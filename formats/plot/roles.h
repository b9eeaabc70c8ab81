/* roles.h - the part that each column of a table plays in the picture. */
#ifndef SIM_PLOT_ROLES_H
#define SIM_PLOT_ROLES_H

#include "formats/data/reader.h"
#include "formats/plot/request.h"
#include "formats/plot/variables.h"

enum { SIM_PLOT_MAX_PARAMETERS = 8, SIM_PLOT_MAX_CURVES = 200 };

/* Columns are given by their place; -1 is none. */
typedef struct sim_plot_roles {
    sim_column *columns;
    int width;
    int run;   /* tells the runs apart, or the panels of bars */
    int label; /* names the bars, if the picture is one of bars */
    int time;  /* the independent variable; without one, rows are counted */
    int x;
    int parameters[SIM_PLOT_MAX_PARAMETERS], parameter_count;
    bool parameters_are_declared; /* otherwise they are the columns that may prove to be varied */
    int sweep_x, sweep_y;         /* the axes for a picture of the last row of each run */
    sim_plot_variables curves;
    SIM_VECTOR(sim_plot_variables) arrays; /* those that become heat maps */
    int curves_left_out;
} sim_plot_roles;

/* `reader` stands at the first row. For each name of request->y that it finds, it sets that item of `found`.
 * What the roles point to lives in `arena`. False after a fault; the roles must be freed either way. */
bool sim_plot_roles_assign(sim_plot_roles *roles, sim_reader *reader, const char *file,
                           const sim_plot_request *request, bool *found, sim_arena *arena, sim_diag *diag);
/* Also for -1, the count of rows. */
const sim_column *sim_plot_roles_column(const sim_plot_roles *roles, int column);
void sim_plot_roles_free(sim_plot_roles *roles);

#endif
