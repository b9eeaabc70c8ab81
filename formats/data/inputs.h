/* inputs.h - data for a model's inputs, and values for its parameters, from stashes and plain tables. */
#ifndef SIM_DATA_INPUTS_H
#define SIM_DATA_INPUTS_H

#include "formats/data/reader.h"
#include "libsim/system/system.h"

/* Gives each input that has a column of its name in the file a table, in `tables`, which is by input.
 * Time is the first column, or the second of a result. The tables live in `arena`. False on a fault. */
bool sim_inputs_read(const sim_system *system, const char *path, const sim_data_hints *hints,
                     SHA2_CTX *digest, const sim_table **tables, sim_arena *arena, sim_diag *diag);

/* The table of one input, from pairs of a time and a value that `path` gave. NULL on a fault. */
const sim_table *sim_input_table(const sim_named_table *input, const sim_doubles *points, const char *path,
                                 sim_arena *arena, sim_diag *diag);

typedef struct sim_named_value {
    const char *name;
    double value;
    sim_loc loc;
    bool is_result; /* from a column of a run, which may be one that cannot be set */
} sim_named_value;
typedef SIM_VECTOR(sim_named_value) sim_named_values;

/* Appends the values of a file with the columns `name` and `value`, or of one row under a row of names.
 * Names and positions live in `arena`. False on a fault. */
bool sim_parameters_read(const char *path, const sim_data_hints *hints, sim_named_values *values,
                         sim_arena *arena, sim_diag *diag);

/* The place of the time among the columns. */
int sim_reader_time_column(const sim_reader *reader);
/* The position of a cell, made to outlive the row. */
sim_loc sim_reader_keep_loc(sim_reader *reader, int column, sim_arena *arena);
/* After its last row: false, with a fault at `loc`, if it is the result of a run that did not finish. */
bool sim_reader_check_finished(const sim_reader *reader, const char *path, sim_loc loc, sim_diag *diag);

#endif
