/* running.h - the options of the tools that run a model, and the head of their stash. */
#ifndef CLI_RUNNING_H
#define CLI_RUNNING_H

#include "cmd/model.h"

/* Starts zeroed. */
typedef struct cli_run_options {
    cli_model_options model;
    sim_options options;
    sim_engine engine;
    sim_strings variables, input_files;
    sim_strings input_digests; /* once they have been read */
    const char *output;
    int run; /* 0 for all */
    bool verbose;
} cli_run_options;

enum { CLI_MOST_OPTIONS = 64 };

/* Fills in the options, from the one table of run options and the rest, and gives their number. */
int cli_run_option_table(cli_option table[CLI_MOST_OPTIONS]);
void cli_run_option_take(void *options, const cli_option *option, const char *argument, sim_diag *diag);
void cli_run_options_free(cli_run_options *options);

/* Loads the model and completes its request. Gives an exit status. */
int cli_run_load(cli_model *model, const char *path, cli_run_options *options, sim_diag *diag);

/* What is needed to repeat the run, up to and without the header row. `effective` are the first run's
 * options. */
void cli_write_preamble(sim_output *out, const cli_model *model, const cli_run_options *options,
                        const sim_options *effective);
void cli_write_header(sim_output *out, const cli_model *model);

#endif
