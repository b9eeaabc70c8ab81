/* casting.h - what the two halves of sim_plot_roles_assign() share. */
#ifndef SIM_PLOT_CASTING_H
#define SIM_PLOT_CASTING_H

#include "formats/plot/roles.h"

typedef struct sim_casting {
    sim_plot_roles *roles;
    sim_reader *reader;
    const char *file;
    const sim_plot_request *request;
    sim_arena *arena;
    sim_diag *diag;
    bool *is_text, *is_varied; /* for each column */
} sim_casting;

/* Fills in the curves and the arrays, from the columns that the axes and the parameters have left. */
void sim_casting_choose(const sim_casting *cast, bool *found);

#endif
