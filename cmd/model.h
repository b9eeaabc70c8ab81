/* model.h - a model as a tool loads it, with the options that say how. */
#ifndef CLI_MODEL_H
#define CLI_MODEL_H

#include "cmd/data_options.h"
#include "formats/data/inputs.h"
#include "formats/language.h"
#include "libsim/driver/simulation.h"

enum { CLI_MODEL_LANG = 0x4D00, CLI_MODEL_SET, CLI_MODEL_PARAMS };

// clang-format off
#define CLI_MODEL_OPTIONS \
    {"set", 0, "NAME=VALUE", "set a constant, a parameter or an initial value", CLI_MODEL_SET}, \
    {"params", 0, "FILE", "take such values from a table", CLI_MODEL_PARAMS}, \
    {"lang", 0, "NAME", "the model's language: mdl", CLI_MODEL_LANG}, \
    CLI_DATA_OPTIONS
// clang-format on

typedef struct cli_setting {
    const char *name;
    const double *values; /* one for all elements, or one each */
    int count;
    sim_loc loc;    /* nowhere, if from --set */
    bool is_result; /* it is passed over if the model computes it */
} cli_setting;

/* Starts zeroed. */
typedef struct cli_model_options {
    sim_arena arena;
    const sim_language *language;
    sim_data_hints hints;
    sim_strings parameter_files;
    SIM_VECTOR(cli_setting) settings;
    bool warn_of_unused;
} cli_model_options;

/* False if the option is none of CLI_MODEL_OPTIONS. A bad value is reported. */
bool cli_model_option_take(cli_model_options *options, const cli_option *option, const char *argument,
                           sim_diag *diag);
/* Once, after all options: reads the files of --params, whose values those of --set then override. */
bool cli_model_options_read_files(cli_model_options *options, sim_diag *diag);
void cli_model_options_free(cli_model_options *options);

/* Starts zeroed. */
typedef struct cli_model {
    sim_tree tree;
    sim_system *system;
    const char *name;
    sim_request request;     /* with the values that the options set */
    sim_named_values values; /* the same, element by element under their own names, and the constants */
} cli_model;

/* Gives an exit status. */
int cli_model_load(cli_model *model, const char *path, const cli_model_options *options, sim_diag *diag);
void cli_model_free(cli_model *model);

/* Appends the numbers in an option's value: numbers, dates or expressions, with commas between them or in a
 * list. `origin` names the option. */
bool cli_parse_numbers(const char *text, const char *origin, sim_doubles *values, sim_diag *diag);

int cli_status_of(sim_outcome outcome);
/* "run 2 failed at time 12.5: ...", at the line concerned. */
void cli_report_failure(const sim_system *system, int run, const sim_failure *failure, sim_severity severity,
                        sim_diag *diag);

#endif
