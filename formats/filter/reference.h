/* reference.h - the result or the measurements that a comparison is made against, held in memory. */
#ifndef SIM_REFERENCE_H
#define SIM_REFERENCE_H

#include "formats/filter/filter.h"

typedef struct sim_reference_row {
    double run, time;
    int arrival;
    const double *values; /* by shared column */
} sim_reference_row;

/* Starts zeroed. */
typedef struct sim_reference {
    const char *name;
    sim_ints shared;                    /* the columns of the input that it has too */
    SIM_VECTOR(sim_reference_row) rows; /* by run, then by time, then as they came */
    bool has_several_runs;
    bool has_other_columns; /* that the input lacks */
    sim_arena arena;
} sim_reference;

/* Reads the rows that the runs, times and only_final of `choice` allow. If that names variables, all columns
 * of `input` must be shared. False on a fault; free it in either case. */
bool sim_reference_read(sim_reference *reference, const sim_sources *source, const sim_choice *choice,
                        const sim_heading *input, sim_diag *diag);
void sim_reference_free(sim_reference *reference);

#endif
