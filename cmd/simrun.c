/* simrun - run a model and write its stash. */
#include "cmd/running.h"

#include "formats/stash/spelling.h"
#include "libsim/base/number.h"
#include "libsim/system/naming.h"

#include <signal.h>

static const double SECONDS_BETWEEN_FLUSHES = 0.05;

static cli_option options[CLI_MOST_OPTIONS];

static cli_tool tool = {"simrun",
                        "[MODEL]",
                        "Run a model and write the result as a stash, a tab-separated table.",
                        "  simrun logistic.mdl\n"
                        "  simrun logistic.mdl --set r=0.5 --to 60 --every 5 --vars grass\n"
                        "  simrun lotka.mdl --method rk4 --step 0.01 -o lotka.stash.gz\n"
                        "  echo \"state x = 1; x' = -x\" | simrun --at 1,2 --to 3\n",
                        options,
                        0,
                        cli_run_option_take};

typedef struct job {
    const cli_run_options *options;
    cli_model *model;
    sim_simulation *sim;
    sim_diag *diag;
    sim_output *out;
    int first, last; /* runs */
    double flushed_at;
} job;

static volatile sig_atomic_t interrupted;

static void note_interruption(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

/* A second signal ends the tool at once. One that the caller ignores stays ignored. */
static void catch_interruptions(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (int i = 0; i < SIM_LENGTH(signals); i++) {
        struct sigaction old,
            action = {.sa_handler = note_interruption, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
}

static void write_row(void *data, const double *values, int count)
{
    sim_stash_row(((job *)data)->out, values, count);
}

static bool tick(void *data, double seconds)
{
    job *j = data;
    if (seconds - j->flushed_at >= SECONDS_BETWEEN_FLUSHES) {
        sim_diag_flush(j->diag, stderr, tool.name);
        if (!j->options->output || j->flushed_at == 0)
            sim_output_flush(j->out);
        j->flushed_at = seconds;
    }
    return !interrupted && !sim_output_failed(j->out);
}

static void add_field(sim_strings *fields, sim_arena *arena, sim_text *text)
{
    SIM_PUSH(*fields, sim_arena_string(arena, text->chars, text->length));
    sim_text_truncate(text, 0);
}

/* The fields of the prepared run's #run line: its number and name, the values that it sets, and those of its
 * options that differ from the first run's. A NULL ends them. */
static void describe_run(const job *j, int run, const sim_options *first, sim_strings *fields,
                         sim_arena *arena)
{
    const sim_system *system = j->model->system;
    const sim_run_spec *spec = &system->runs.items[run - 1];
    const sim_options *own = sim_simulation_options(j->sim);
    sim_text text = {0};
    SIM_PUSH(*fields, sim_arena_printf(arena, "%d", run));
    SIM_PUSH(*fields, spec->name ? spec->name : "");
    SIM_EACH (setting, spec->values) {
        sim_name_slot(&text, system, setting->target);
        sim_text_printf(&text, "=%s", SIM_SPELL(sim_simulation_value(j->sim, setting->target)));
        add_field(fields, arena, &text);
    }
    for (sim_option option = 0; option < SIM_OPTION_COUNT; option++) {
        if (!own->has[option] || sim_options_agree(own, first, option))
            continue;
        sim_text_printf(&text, "%s=", sim_option_table[option].name);
        sim_options_spell(own, option, &text);
        add_field(fields, arena, &text);
    }
    SIM_PUSH(*fields, NULL);
    free(text.chars);
}

static void write_run_notes(sim_output *out, const sim_strings *fields)
{
    for (int i = 0; i < fields->count; i++) {
        sim_output_text(out, i == 0 || !fields->items[i - 1] ? "#run\t" : fields->items[i] ? "\t" : "\n");
        if (fields->items[i])
            sim_stash_escape(out, fields->items[i], strlen(fields->items[i]), SIM_STASH_IN_NOTE);
    }
}

/* Checks every run before the first begins, so that a fault in a later one leaves no half result. */
static int begin(job *j, sim_outcome *last_outcome)
{
    sim_arena arena = {0};
    sim_strings run_fields = {0};
    sim_options first = {0};
    int status = CLI_OK;
    for (int run = j->first; run <= j->last; run++) {
        *last_outcome = sim_simulation_prepare(j->sim, run);
        if (*last_outcome != SIM_DONE && *last_outcome != SIM_RUN_FAILED)
            status = SIM_MAX(status, cli_status_of(*last_outcome));
        else if (!status && !sim_simulation_load(j->sim))
            status = CLI_FAULT;
        if (run == j->first)
            sim_options_overlay(&first, sim_simulation_options(j->sim));
        if (j->model->system->runs.count)
            describe_run(j, run, &first, &run_fields, &arena);
    }
    j->out = status ? NULL : sim_output_open(j->options->output, j->diag);
    if (j->out) {
        cli_write_preamble(j->out, j->model, j->options, &first);
        write_run_notes(j->out, &run_fields);
        cli_write_header(j->out, j->model);
    }
    sim_diag_flush(j->diag, stderr, tool.name);
    sim_options_free(&first);
    free(run_fields.items);
    sim_arena_free(&arena);
    return status || j->out ? status : CLI_FAULT;
}

static void report_statistics(const job *j, int run)
{
    const sim_statistics *s = sim_simulation_statistics(j->sim);
    fprintf(stderr, "%s: run %d: %.0f steps, %.0f rejected, %.0f evaluations; method %s", tool.name, run,
            s->steps, s->rejected, s->evaluations, sim_option_table[SIM_OPTION_METHOD].words[s->method]);
    if (s->switches)
        fprintf(stderr, " after %d switch%s", s->switches, s->switches == 1 ? "" : "es");
    if (s->linear_solver)
        fprintf(stderr, "; %.0f Jacobian%s, %s", s->jacobians, s->jacobians == 1 ? "" : "s",
                s->linear_solver);
    fprintf(stderr, "; engine %s\n", !s->native ? "vm" : s->from_cache ? "native, from the cache" : "native");
}

static void report_failure(const job *j, int run)
{
    const sim_failure *failure = sim_simulation_failure(j->sim);
    sim_text message = {0};
    sim_text_add(&message, sim_text_string(&failure->message));
    if (failure->loc.source)
        sim_text_printf(&message, " (%s:%ld)", failure->loc.source->name, sim_loc_line(failure->loc));
    sim_stash_note(j->out, "fail", SIM_SPELL(run), SIM_SPELL(failure->time), message.chars, NULL);
    sim_output_flush(j->out);
    free(message.chars);
    cli_report_failure(j->model->system, run, failure, SIM_ERROR, j->diag);
    sim_diag_flush(j->diag, stderr, tool.name);
}

static sim_outcome prepare_again(const job *j, int run)
{
    sim_diag_flush(j->diag, stderr, tool.name);
    sim_outcome outcome = sim_simulation_prepare(j->sim, run);
    sim_diag_drop_warnings(j->diag);
    return outcome;
}

static int run_all(job *j)
{
    sim_outcome outcome = SIM_DONE;
    int status = begin(j, &outcome);
    if (status)
        return status;
    catch_interruptions();
    sim_stash_end end = SIM_STASH_OK;
    for (int run = j->first; run <= j->last && end != SIM_STASH_INTERRUPTED; run++) {
        outcome = j->first == j->last ? outcome : prepare_again(j, run);
        bool starts = outcome == SIM_DONE;
        outcome = starts ? sim_simulation_run(j->sim, &(sim_observer){j, write_row, tick}) : outcome;
        if (starts && j->options->verbose)
            report_statistics(j, run);
        if (outcome == SIM_RUN_FAILED)
            report_failure(j, run);
        end = outcome == SIM_RUN_INTERRUPTED || (interrupted && run < j->last) ? SIM_STASH_INTERRUPTED
              : outcome                                                        ? SIM_STASH_FAILED
                                                                               : end;
    }
    sim_stash_finish(j->out, end);
    if (end == SIM_STASH_INTERRUPTED && interrupted)
        sim_error(j->diag, SIM_NOWHERE, "interrupted");
    if (!sim_output_close(j->out, end == SIM_STASH_OK ? SIM_OUTPUT_PUBLISH : SIM_OUTPUT_KEEP_PART))
        return CLI_FAULT;
    return end == SIM_STASH_OK ? CLI_OK : CLI_RUN_FAILED;
}

static int run_model(cli_run_options *settings, const char *path, sim_diag *diag)
{
    cli_model model = {0};
    int status = cli_run_load(&model, path, settings, diag);
    if (!status) {
        job j = {.options = settings,
                 .model = &model,
                 .sim = sim_simulation_new(model.system, &model.request, diag),
                 .diag = diag,
                 .first = settings->run ? settings->run : 1,
                 .last = settings->run ? settings->run : sim_system_run_count(model.system)};
        status = run_all(&j);
        sim_simulation_free(j.sim);
    }
    cli_model_free(&model);
    return status;
}

int main(int argc, char **argv)
{
    cli_run_options settings = {0};
    sim_diag diag = {0};
    tool.option_count = cli_run_option_table(options);
    int first = cli_parse(&tool, argc, argv, &settings), status = CLI_USAGE;
    if (argc - first > 1)
        sim_error(&diag, SIM_NOWHERE, "give one model, not %d%s", argc - first,
                  strchr(argv[argc - 1], '=') ? "; a list for --set needs quotes, as in --set 'w={1,2}'"
                                              : "");
    else
        status = run_model(&settings, first < argc ? argv[first] : "-", &diag);
    cli_run_options_free(&settings);
    return cli_finish(&tool, &diag, status);
}
