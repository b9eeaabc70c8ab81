/* function.h - a table with the names of its columns, from a data file or a model. */
#ifndef SIM_FUNCTION_H
#define SIM_FUNCTION_H

#include "formats/data/reader.h"
#include "libsim/system/system.h"

/* Starts zeroed, and is released with its arena. */
typedef struct sim_tabulated {
    sim_table table;
    sim_column columns[3]; /* the arguments, then the value */
    sim_arena arena;
} sim_tabulated;

typedef enum sim_load_outcome { SIM_LOADED, SIM_LOAD_FAULT, SIM_LOAD_MISNAMED } sim_load_outcome;

/* Whether the file is a model rather than data: by its name, or by a line that states a table or an include.
 * Standard input is copied to a temporary file for this, and can then be read once more; a pipe with a name
 * is taken for data. False on a fault. */
bool sim_tabulated_is_model(const char *path, bool *is_model, sim_diag *diag);

/* `names` has none of the columns, the value, or all. Without them, the time and the column after it count.
 */
sim_load_outcome sim_tabulated_read(sim_tabulated *function, const char *path, const sim_strings *names,
                                    const sim_data_hints *hints, sim_diag *diag);
/* The table that `names` has, or the only one. Borrows from `system`. */
sim_load_outcome sim_tabulated_pick(sim_tabulated *function, const sim_system *system,
                                    const sim_strings *names, sim_diag *diag);

#endif
