/* dataset.h - what is kept of one file, in bounded memory, as its rows go by.
 * Only the end shows whether runs have one row or many, so it gathers for both kinds of picture. */
#ifndef SIM_PLOT_DATASET_H
#define SIM_PLOT_DATASET_H

#include "formats/plot/runs.h"

enum { SIM_PLOT_MAX_BARS = 100 /* rows of one panel */ };

/* The values of a column, one for each run. */
typedef struct sim_tally {
    sim_extent extent;
    double count, sum, sum_of_logs;
    bool changes_within_a_run;
} sim_tally;

/* The last row of each run that was completed. */
typedef struct sim_endings {
    sim_trace *traces; /* for each curve, against roles.sweep_x and shaded by roles.sweep_y */
    sim_mosaic *maps;  /* for each curve, over both */
    sim_extent times;
} sim_endings;

/* What the last #run line below the header has said. It starts zeroed. */
typedef struct sim_announcement {
    double run;
    char *name; /* its own; may be NULL */
} sim_announcement;

/* Ignores notes of other kinds. */
void sim_announcement_take(sim_announcement *announcement, const sim_note *note);

typedef struct sim_dataset {
    const sim_plot_request *request;
    const char *file, *model; /* the model's name may be NULL */
    sim_arena arena;
    sim_plot_roles roles;
    sim_plot_runs runs;
    sim_endings endings;
    sim_tally parameters[SIM_PLOT_MAX_PARAMETERS];
    long rows, longest_run, failed_runs;
    long rows_without_time, infinite_values, values_off_log_axis, bars_left_out;
    bool is_unordered;    /* time goes both ways within a run */
    bool runs_take_turns; /* so `endings` holds more than last rows */
    sim_stash_end ending;

    sim_plot_run *current;
    sim_ints needed; /* columns */
    double *row;
    sim_thinning thinning;
    double run_offset, highest_run; /* a further stash counts on from the runs before it */
    sim_announcement announced;
} sim_dataset;

/* `reader` stands at the first row, which is not yet taken. Borrows `request` and `file`.
 * For `found`, see sim_plot_roles_assign(). NULL after a fault. */
sim_dataset *sim_dataset_new(sim_reader *reader, const char *file, const sim_plot_request *request,
                             bool *found, sim_diag *diag);
/* Takes what the reader has just met. False after a fault, which the reader has reported. */
bool sim_dataset_take(sim_dataset *data, sim_reader *reader, sim_read_event event);
void sim_dataset_free(sim_dataset *data); /* accepts NULL */

/* How many of roles.parameters the rows so far show to be varied. */
int sim_dataset_varied_count(const sim_dataset *data);
/* The place of a column among those, or -1. */
int sim_dataset_varied_place(const sim_dataset *data, int column);
/* Whether the values are spread more evenly on a logarithmic axis. */
bool sim_tally_is_geometric(const sim_tally *tally);

#endif
