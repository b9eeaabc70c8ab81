#include "cmd/model.h"

#include "formats/mdl/mdl.h"
#include "libsim/base/calendar.h"
#include "libsim/base/names.h"
#include "libsim/base/number.h"
#include "libsim/expand/expand.h"
#include "libsim/system/naming.h"

#include <math.h>

/* Values on the command line */

static bool parse_date(const char *text, double *value)
{
    if (strlen(text) != strlen("2016-10-01") || text[4] != '-' || text[7] != '-')
        return false;
    double parts[3];
    bool read = sim_number_read(text, text + 4, &parts[0]) == text + 4 &&
                sim_number_read(text + 5, text + 7, &parts[1]) == text + 7 &&
                sim_number_parse(text + 8, &parts[2]);
    *value = read ? sim_date(parts[0], parts[1], parts[2]) : NAN;
    return !isnan(*value);
}

bool cli_parse_numbers(const char *text, const char *origin, sim_doubles *values, sim_diag *diag)
{
    sim_arena arena = {0};
    sim_strings items = {0};
    sim_names_split(text, &arena, &items);
    bool sound = true;
    for (int i = 0; i < items.count && sound; i++) {
        double value;
        if (sim_number_parse(items.items[i], &value) || parse_date(items.items[i], &value)) {
            SIM_PUSH(*values, value);
            continue;
        }
        const sim_expr *expr = sim_mdl_read_expression(items.items[i], origin, &arena, diag);
        sound = expr && sim_expand_numbers(expr, values, diag);
    }
    free(items.items);
    sim_arena_free(&arena);
    return sound;
}

static void take_setting(cli_model_options *options, const char *text, sim_diag *diag)
{
    const char *quote_end = strrchr(text, '`'), *equals = strchr(quote_end ? quote_end : text, '=');
    if (!equals || equals == text) {
        sim_error(diag, SIM_NOWHERE,
                  "--set takes NAME=VALUE, not '%s'; several values go in braces: --set 'w={1,2,3}'", text);
        return;
    }
    size_t length = (size_t)(equals - text);
    while (length > 1 && text[length - 1] == ' ')
        length--;
    sim_doubles values = {0};
    if (cli_parse_numbers(equals + 1, "--set", &values, diag)) {
        cli_setting setting = {sim_arena_string(&options->arena, text, length),
                               SIM_ARENA_KEEP(&options->arena, values), values.count, SIM_NOWHERE, false};
        SIM_PUSH(options->settings, setting);
    }
    free(values.items);
}

bool cli_model_option_take(cli_model_options *options, const cli_option *option, const char *argument,
                           sim_diag *diag)
{
    sim_strings items = {0};
    switch (option->id) {
    case CLI_MODEL_LANG: options->language = sim_language_named(argument, diag); return true;
    case CLI_MODEL_PARAMS: SIM_PUSH(options->parameter_files, argument); return true;
    case CLI_MODEL_SET:
        sim_names_split(argument, &options->arena, &items);
        SIM_EACH (item, items)
            take_setting(options, *item, diag);
        free(items.items);
        return true;
    default: return cli_data_option_take(&options->hints, option, argument, diag);
    }
}

bool cli_model_options_read_files(cli_model_options *options, sim_diag *diag)
{
    sim_named_values values = {0};
    bool sound = true;
    SIM_EACH (path, options->parameter_files)
        sound &= sim_parameters_read(*path, &options->hints, &values, &options->arena, diag);
    SIM_RESERVE(options->settings, values.count);
    cli_setting *settings = options->settings.items;
    memmove(settings + values.count, settings, (size_t)options->settings.count * sizeof *settings);
    options->settings.count += values.count;
    SIM_EACH (entry, values)
        *settings++ =
            (cli_setting){entry->name, sim_arena_copy(&options->arena, &entry->value, 1, sizeof entry->value),
                          1, entry->loc, entry->is_result};
    free(values.items);
    return sound;
}

void cli_model_options_free(cli_model_options *options)
{
    free(options->parameter_files.items);
    free(options->settings.items);
    sim_arena_free(&options->arena);
}

/* Settings meet the model */

static bool pick_setting(cli_model *model, const cli_setting *setting, sim_picks *picks, sim_diag *diag)
{
    static const char suffix[] = ".initial";
    const char *name = setting->name;
    size_t length = strlen(name);
    sim_diag ignored = {0};
    bool found =
        length > strlen(suffix) && strcmp(name + length - strlen(suffix), suffix) == 0 &&
        sim_pick_by_name(model->system, sim_arena_string(&model->tree.arena, name, length - strlen(suffix)),
                         setting->loc, picks, &ignored) &&
        picks->items[0].variable != SIM_NONE &&
        model->system->variables.items[picks->items[0].variable].kind == SIM_VAR_STATE;
    sim_diag_free(&ignored);
    picks->count = found ? picks->count : 0;
    return found || sim_pick_by_name(model->system, name, setting->loc, picks, diag);
}

static bool can_be_set(const sim_system *system, const sim_pick *pick)
{
    return pick->variable != SIM_NONE && !pick->is_rate &&
           system->variables.items[pick->variable].kind <= SIM_VAR_STATE;
}

static bool check_setting(const sim_system *system, const cli_setting *setting, const sim_picks *picks,
                          sim_diag *diag)
{
    int elements = 0;
    SIM_EACH (pick, *picks) {
        if (!can_be_set(system, pick) || pick->variable != picks->items[0].variable) {
            sim_error(diag, setting->loc, "'%s' cannot be set: it is not a constant, a parameter or a state",
                      setting->name);
            return false;
        }
        elements += pick->count;
    }
    for (int i = 0; i < setting->count; i++)
        if (isnan(setting->values[i])) {
            sim_error(diag, setting->loc, "the value for '%s' is not a number", setting->name);
            return false;
        }
    if (setting->count != 1 && setting->count != elements)
        sim_error(diag, setting->loc, "'%s' takes %d value%s, not %d", setting->name, elements,
                  elements == 1 ? "" : "s", setting->count);
    return setting->count == 1 || setting->count == elements;
}

/* True if a constant does not have the value yet. */
static bool apply_setting(cli_model *model, const cli_setting *setting, const sim_picks *picks)
{
    bool outdated = false;
    int place = 0;
    sim_text name = {0};
    SIM_EACH (pick, *picks)
        for (int element = pick->element; element < pick->element + pick->count; element++) {
            const sim_variable *variable = &model->system->variables.items[pick->variable];
            double value = setting->values[setting->count > 1 ? place++ : 0];
            sim_text_truncate(&name, 0);
            sim_name_element(&name, variable, element);
            SIM_PUSH(model->values,
                     (sim_named_value){sim_arena_string(&model->tree.arena, name.chars, name.length), value,
                                       setting->loc, false});
            if (variable->kind == SIM_VAR_CONST)
                outdated |= !variable->is_overridden ||
                            model->system->values.items[variable->slot + element] != value;
            else
                SIM_PUSH(model->request.values, (sim_given){variable->given + element, value, setting->loc});
        }
    free(name.chars);
    return outdated;
}

static int apply_settings(cli_model *model, const cli_model_options *options, bool *outdated, sim_diag *diag)
{
    int status = CLI_OK;
    model->values.count = model->request.values.count = 0;
    SIM_EACH (setting, options->settings) {
        sim_picks picks = {0};
        bool is_known = pick_setting(model, setting, &picks, diag);
        bool is_idle = is_known && setting->is_result && !can_be_set(model->system, picks.items);
        if (is_known && !is_idle && check_setting(model->system, setting, &picks, diag))
            *outdated |= apply_setting(model, setting, &picks);
        else if (!is_idle)
            status = SIM_MAX(status, setting->loc.source ? CLI_FAULT : CLI_USAGE);
        free(picks.items);
    }
    return status;
}

static bool expand(cli_model *model, const cli_model_options *options, sim_diag *diag)
{
    sim_override *overrides = SIM_NEW(sim_override, model->values.count);
    for (int i = 0; i < model->values.count; i++)
        overrides[i] = (sim_override){model->values.items[i].name, model->values.items[i].value};
    sim_system_free(model->system);
    model->system = sim_expand(
        &model->tree, &(sim_expand_options){overrides, model->values.count, options->warn_of_unused}, diag);
    free(overrides);
    return model->system != NULL;
}

static const char *name_from_path(sim_arena *arena, const char *path)
{
    const char *base = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    size_t length = strcspn(base, ".");
    return strcmp(path, "-") == 0 || !length ? "model" : sim_arena_string(arena, base, length);
}

/* Constants size the model, so they are set before it is expanded. One that was not named exactly is known
 * only afterwards, and the model is then expanded again. */
int cli_model_load(cli_model *model, const char *path, const cli_model_options *options, sim_diag *diag)
{
    const sim_language *language = options->language ? options->language : sim_language_named(NULL, diag);
    SIM_EACH (setting, options->settings)
        if (setting->count == 1 && !isnan(setting->values[0]))
            SIM_PUSH(model->values,
                     (sim_named_value){setting->name, setting->values[0], setting->loc, false});
    if (!language->read(&model->tree, path, &options->hints, diag) || !expand(model, options, diag))
        return CLI_FAULT;
    bool outdated = false;
    sim_diag ignored = {0};
    apply_settings(model, options, &outdated, &ignored);
    sim_diag_free(&ignored);
    if (outdated && !expand(model, options, diag))
        return CLI_FAULT;
    model->name = model->system->name ? model->system->name : name_from_path(&model->tree.arena, path);
    return apply_settings(model, options, &outdated, diag);
}

void cli_model_free(cli_model *model)
{
    sim_options_free(&model->request.options);
    free(model->request.values.items);
    free(model->request.columns.items);
    free(model->values.items);
    sim_system_free(model->system);
    sim_tree_free(&model->tree);
}

int cli_status_of(sim_outcome outcome)
{
    return outcome == SIM_DONE            ? CLI_OK
           : outcome == SIM_MODEL_FAULT   ? CLI_FAULT
           : outcome == SIM_REQUEST_FAULT ? CLI_USAGE
                                          : CLI_RUN_FAILED;
}

void cli_report_failure(const sim_system *system, int run, const sim_failure *failure, sim_severity severity,
                        sim_diag *diag)
{
    char which[32] = "the run";
    if (system->runs.count)
        snprintf(which, sizeof which, "run %d", run);
    (severity == SIM_ERROR ? sim_error : sim_warning)(
        diag, failure->loc, "%s %s at %s %s: %s", which, severity == SIM_ERROR ? "failed" : "would fail",
        system->time.name, SIM_SPELL(failure->time), sim_text_string(&failure->message));
}
