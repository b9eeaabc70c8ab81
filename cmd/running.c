#include "cmd/running.h"

#include "libsim/base/names.h"
#include "libsim/base/number.h"
#include "libsim/system/naming.h"

#include <limits.h>
#include <math.h>

/* The ids below these are the numbers of the run options. */
enum { VARS = SIM_OPTION_COUNT, INPUT, RUN, ENGINE, VERBOSE, OUTPUT };

int cli_run_option_table(cli_option table[CLI_MOST_OPTIONS])
{
    static const cli_option others[] = {
        {"vars", 0, "A,B", "the columns, in this order", VARS},
        {"input", 0, "FILE", "data for the model's inputs", INPUT},
        {"run", 0, "N", "just that one of the model's runs", RUN},
        {"engine", 0, "NAME", "auto (default), vm or native; the numbers are the same", ENGINE},
        {"verbose", 'v', NULL, "report steps, method and engine on standard error", VERBOSE},
        {"output", 'o', "FILE", "write to FILE, whole or not at all; .gz compresses", OUTPUT},
        CLI_MODEL_OPTIONS,
    };
    for (int i = 0; i < SIM_OPTION_COUNT; i++)
        table[i] = (cli_option){sim_option_table[i].name, 0, sim_option_table[i].argument,
                                sim_option_table[i].help, i};
    memcpy(table + SIM_OPTION_COUNT, others, sizeof others);
    return SIM_OPTION_COUNT + SIM_LENGTH(others);
}

static void take_run_option(sim_options *options, sim_option option, const char *argument, sim_diag *diag)
{
    sim_option_type type = sim_option_table[option].type;
    sim_doubles values = {0};
    char origin[32];
    snprintf(origin, sizeof origin, "--%s", sim_option_table[option].name);
    int errors = diag->errors;
    if (type == SIM_TAKES_FLAG || type == SIM_TAKES_WORD)
        SIM_PUSH(values, type == SIM_TAKES_FLAG ? 1 : sim_option_word(option, argument, SIM_NOWHERE, diag));
    else
        cli_parse_numbers(argument, origin, &values, diag);
    if (diag->errors == errors)
        sim_options_set(options, option, values.items, values.count, SIM_NOWHERE, diag);
    free(values.items);
}

static void take_engine(cli_run_options *options, const char *argument, sim_diag *diag)
{
    int engine = sim_names_find(argument, sim_engine_names, SIM_ENGINE_COUNT);
    if (engine < 0)
        sim_error(diag, SIM_NOWHERE, "unknown engine '%s' (known: auto, vm, native)", argument);
    else
        options->engine = (sim_engine)engine;
}

static void take_run(cli_run_options *options, const char *argument, sim_diag *diag)
{
    double run;
    if (sim_number_parse(argument, &run) && run >= 1 && run <= INT_MAX && run == floor(run))
        options->run = (int)run;
    else
        sim_error(diag, SIM_NOWHERE, "--run takes the number of a run, from 1, not '%s'", argument);
}

void cli_run_option_take(void *options, const cli_option *option, const char *argument, sim_diag *diag)
{
    cli_run_options *o = options;
    if (cli_model_option_take(&o->model, option, argument, diag))
        return;
    switch (option->id) {
    case VARS: sim_names_split(argument, &o->model.arena, &o->variables); break;
    case INPUT: SIM_PUSH(o->input_files, argument); break;
    case RUN: take_run(o, argument, diag); break;
    case ENGINE: take_engine(o, argument, diag); break;
    case VERBOSE: o->verbose = true; break;
    case OUTPUT: o->output = argument; break;
    default: take_run_option(&o->options, (sim_option)option->id, argument, diag);
    }
}

void cli_run_options_free(cli_run_options *options)
{
    cli_model_options_free(&options->model);
    sim_options_free(&options->options);
    free(options->variables.items);
    free(options->input_files.items);
    free(options->input_digests.items);
}

static bool names_leading_column(const sim_system *system, const char *name)
{
    SIM_EACH (variable, system->variables)
        if (strcmp(variable->name, name) == 0)
            return false;
    return sim_names_alike(name, "run") || sim_names_alike(name, "time") ||
           sim_names_alike(name, system->time.name);
}

static bool choose_columns(cli_model *model, const cli_run_options *options, sim_diag *diag)
{
    sim_picks wanted = {0};
    bool known = true;
    SIM_EACH (name, options->variables)
        known &= names_leading_column(model->system, *name) ||
                 sim_pick_by_name(model->system, *name, SIM_NOWHERE, &wanted, diag);
    sim_picks_distinct(model->system, options->variables.count ? &wanted : &model->system->outputs,
                       &model->request.columns);
    free(wanted.items);
    return known;
}

static bool read_inputs(cli_model *model, cli_run_options *options, sim_diag *diag)
{
    sim_arena *arena = &model->tree.arena;
    model->request.inputs = SIM_ARENA_NEW(arena, const sim_table *, model->system->inputs.count);
    SIM_EACH (path, options->input_files) {
        SHA2_CTX digest;
        SHA256Init(&digest);
        if (!sim_inputs_read(model->system, *path, &options->model.hints, &digest, model->request.inputs,
                             arena, diag))
            return false;
        SIM_PUSH(options->input_digests,
                 SHA256End(&digest, SIM_ARENA_NEW(arena, char, SHA256_DIGEST_STRING_LENGTH)));
    }
    return true;
}

static int readers_of_standard_input(const char *path, const cli_run_options *options)
{
    int count = strcmp(path, "-") == 0;
    SIM_EACH (file, options->input_files)
        count += strcmp(*file, "-") == 0;
    SIM_EACH (file, options->model.parameter_files)
        count += strcmp(*file, "-") == 0;
    return count;
}

int cli_run_load(cli_model *model, const char *path, cli_run_options *options, sim_diag *diag)
{
    if (readers_of_standard_input(path, options) > 1) {
        sim_error(diag, SIM_NOWHERE, "standard input can be just one of the model, --params and --input");
        return CLI_USAGE;
    }
    if (!cli_model_options_read_files(&options->model, diag))
        return CLI_FAULT;
    int status = cli_model_load(model, path, &options->model, diag);
    if (!model->system)
        return status;
    sim_options_overlay(&model->request.options, &options->options);
    model->request.engine = options->engine;
    int runs = sim_system_run_count(model->system);
    if (options->run > runs)
        sim_error(diag, SIM_NOWHERE, "there is no run %d: the model has %d", options->run, runs);
    if (!choose_columns(model, options, diag) || options->run > runs)
        return CLI_USAGE;
    return status || read_inputs(model, options, diag) ? status : CLI_FAULT;
}

void cli_write_preamble(sim_output *out, const cli_model *model, const cli_run_options *options,
                        const sim_options *effective)
{
    sim_text text = {0};
    sim_stash_begin(out);
    sim_text_printf(&text, "sha256:%s", model->tree.digest);
    sim_stash_note(out, "model", model->name, text.chars, NULL);
    for (sim_option option = 0; option < SIM_OPTION_COUNT; option++) {
        sim_text_truncate(&text, 0);
        if (!effective->has[option])
            continue;
        sim_options_spell(effective, option, &text);
        sim_stash_note(out, "option", sim_option_table[option].name, text.chars, NULL);
    }
    SIM_EACH (value, model->values)
        sim_stash_note(out, "set", value->name, SIM_SPELL(value->value), NULL);
    for (int i = 0; i < options->input_digests.count; i++) {
        sim_text_truncate(&text, 0);
        sim_text_printf(&text, "sha256:%s", options->input_digests.items[i]);
        sim_stash_note(out, "input", options->input_files.items[i], text.chars, NULL);
    }
    free(text.chars);
}

void cli_write_header(sim_output *out, const cli_model *model)
{
    const sim_system *system = model->system;
    sim_arena arena = {0};
    sim_text name = {0};
    SIM_VECTOR(sim_column) columns = {0};
    SIM_PUSH(columns, (sim_column){.name = "run"});
    SIM_PUSH(columns, system->time);
    SIM_EACH (pick, model->request.columns) {
        sim_column column = {.unit = pick->unit, .description = pick->description};
        const sim_variable *variable =
            pick->variable == SIM_NONE || pick->is_rate ? NULL : &system->variables.items[pick->variable];
        column.unit = column.unit || !variable ? column.unit : variable->unit;
        column.description = column.description || !variable ? column.description : variable->description;
        for (int i = 0; i < pick->count; i++) {
            sim_text_truncate(&name, 0);
            sim_name_pick(&name, system, pick, i);
            column.name = sim_arena_string(&arena, name.chars, name.length);
            SIM_PUSH(columns, column);
        }
    }
    sim_stash_header(out, columns.items, columns.count);
    free(columns.items);
    free(name.chars);
    sim_arena_free(&arena);
}
