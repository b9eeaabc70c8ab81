#include "formats/plot/roles.h"

#include "formats/plot/colour.h"
#include "libsim/base/names.h"

#include <string.h>

typedef struct casting {
    sim_plot_roles *roles;
    sim_reader *reader;
    const char *file;
    const sim_plot_request *request;
    sim_arena *arena;
    sim_diag *diag;
    bool *is_text, *is_varied; /* for each column */
} casting;

const sim_column *sim_plot_roles_column(const sim_plot_roles *roles, int column)
{
    static const sim_column row_count = {.name = "row"};
    return column >= 0 ? &roles->columns[column] : &row_count;
}

static const char *keep(sim_arena *arena, const char *text)
{
    return text && *text ? sim_arena_string(arena, text, strlen(text)) : NULL;
}

static void copy_columns(casting *cast)
{
    sim_plot_roles *roles = cast->roles;
    roles->columns = SIM_ARENA_NEW(cast->arena, sim_column, roles->width);
    for (int i = 0; i < roles->width; i++) {
        sim_column column = sim_reader_columns(cast->reader)[i];
        column.name = sim_arena_printf(cast->arena, "%s", column.name);
        column.unit = keep(cast->arena, column.unit);
        column.description = keep(cast->arena, column.description);
        roles->columns[i] = column;
        double value;
        cast->is_text[i] = sim_reader_is_stash(cast->reader)
                               ? sim_reader_value(cast->reader, i, &value) == SIM_CELL_TEXT
                               : sim_reader_holds_text(cast->reader, i);
    }
}

/* As sim_columns_find(), for a column that need not be there. */
static int column_named(const sim_plot_roles *roles, const char *name)
{
    sim_diag ignored = {0};
    int column = sim_columns_find(roles->columns, roles->width, name, "", SIM_NOWHERE, &ignored);
    sim_diag_free(&ignored);
    return column;
}

static int column_asked_for(const casting *cast, const char *name)
{
    return sim_columns_find(cast->roles->columns, cast->roles->width, name, cast->file, SIM_NOWHERE,
                            cast->diag);
}

static int column_named_like_time(const casting *cast)
{
    static const char *const names[] = {"time", "t", "date", "day", "year"};
    for (int i = 0; i < cast->roles->width; i++)
        if (!cast->is_text[i] &&
            (cast->roles->columns[i].is_date ||
             sim_names_find(cast->roles->columns[i].name, names, SIM_LENGTH(names)) >= 0))
            return i;
    return -1;
}

/* The first column of numbers, unless it is the only one or a plain table names another as its time. */
static int find_time(const casting *cast)
{
    int first = -1, count = 0;
    for (int i = cast->roles->width - 1; i >= 0; i--)
        if (!cast->is_text[i] && i != cast->roles->run) {
            first = i;
            count++;
        }
    int named = sim_reader_is_stash(cast->reader) ? -1 : column_named_like_time(cast);
    return count < 2 ? -1 : named >= 0 ? named : first;
}

static bool wants_bars(const casting *cast)
{
    const sim_plot_request *request = cast->request;
    if (request->kind != SIM_PLOT_AUTO)
        return request->kind == SIM_PLOT_BARS;
    int x = request->x ? column_named(cast->roles, request->x) : -1;
    return request->x ? x >= 0 && cast->is_text[x] : cast->is_text[0] && column_named_like_time(cast) < 0;
}

static void assign_bar_axes(casting *cast)
{
    sim_plot_roles *roles = cast->roles;
    bool starts_with_group = roles->width > 2 && (roles->run == 0 || (cast->is_text[0] && cast->is_text[1]));
    roles->label = cast->request->x ? column_asked_for(cast, cast->request->x) : starts_with_group;
    roles->run = starts_with_group && roles->label != 0 ? 0 : -1;
}

/* Measurements may call their time by another name, but not by that of something measured. */
static int find_measured_x(const casting *cast)
{
    const sim_plot_request *request = cast->request;
    int x = column_named(cast->roles, request->x), time = cast->roles->time;
    if (x >= 0 || time < 0 ||
        sim_names_find(cast->roles->columns[time].name, request->y.items, request->y.count) >= 0)
        return column_asked_for(cast, request->x);
    sim_warning(cast->diag, sim_reader_loc(cast->reader, time),
                "there is no column '%s', so '%s' stands for it", request->x,
                cast->roles->columns[time].name);
    return time;
}

static void assign_axes(casting *cast)
{
    sim_plot_roles *roles = cast->roles;
    const sim_plot_request *request = cast->request;
    roles->run = roles->width > 1 && sim_names_alike(roles->columns[0].name, "run") ? 0 : -1;
    if (wants_bars(cast)) {
        assign_bar_axes(cast);
        return;
    }
    if (cast->is_text[0] && column_named_like_time(cast) >= 0)
        roles->run = 0;
    roles->time = find_time(cast);
    roles->x = request->is_measured ? find_measured_x(cast)
               : request->x         ? column_asked_for(cast, request->x)
                                    : roles->time;
}

static void add_parameter(sim_plot_roles *roles, int column)
{
    for (int i = 0; i < roles->parameter_count; i++)
        if (roles->parameters[i] == column)
            return;
    if (roles->parameter_count < SIM_PLOT_MAX_PARAMETERS)
        roles->parameters[roles->parameter_count++] = column;
}

static void declare_parameter(casting *cast, int column)
{
    if (column < 0 || cast->is_text[column])
        return;
    cast->is_varied[column] = cast->roles->parameters_are_declared = true;
    add_parameter(cast->roles, column);
}

/* Gives whether the runs are a model's own. */
static bool read_run_notes(casting *cast)
{
    int count;
    const sim_note *notes = sim_reader_preamble(cast->reader, &count);
    bool has_own_runs = false;
    for (int i = 0; i < count; i++) {
        has_own_runs |= strcmp(notes[i].key, "run") == 0;
        if (strcmp(notes[i].key, "vary") == 0 && notes[i].field_count)
            declare_parameter(cast, column_named(cast->roles, notes[i].fields[0]));
    }
    return has_own_runs;
}

static int parameter_other_than(const sim_plot_roles *roles, int column)
{
    for (int i = 0; i < roles->parameter_count; i++)
        if (roles->parameters[i] != column)
            return roles->parameters[i];
    return -1;
}

static void assign_parameters(casting *cast)
{
    sim_plot_roles *roles = cast->roles;
    int by = cast->request->by ? column_asked_for(cast, cast->request->by) : -1;
    if (by >= 0 && cast->is_text[by])
        roles->run = by;
    if (roles->run < 0)
        roles->run = by;
    declare_parameter(cast, by);
    bool has_own_runs = read_run_notes(cast);
    if (!roles->parameters_are_declared && roles->run >= 0 && roles->time >= 0)
        for (int i = roles->time + 1; i < roles->width - 1 && !cast->is_text[i]; i++)
            add_parameter(roles, i);
    int first = has_own_runs && !roles->parameters_are_declared ? -1 : parameter_other_than(roles, by);
    roles->sweep_x = cast->request->x ? roles->x : first;
    roles->sweep_y = roles->sweep_x >= 0 ? parameter_other_than(roles, roles->sweep_x) : -1;
    if (roles->sweep_x < 0 && roles->run >= 0 && !cast->is_text[roles->run])
        roles->sweep_x = roles->run;
}

static void find_variables(const casting *cast, sim_plot_variables *all)
{
    const sim_plot_roles *roles = cast->roles;
    sim_ints usable = {0};
    for (int i = 0; i < roles->width; i++)
        if (!cast->is_text[i] && !cast->is_varied[i] && i != roles->run && i != roles->label &&
            i != roles->time && i != roles->x)
            SIM_PUSH(usable, i);
    /* In the results of a run, tank.min is a variable of the component tank. */
    bool is_result = sim_reader_is_stash(cast->reader) && roles->run >= 0 && !cast->is_text[roles->run];
    sim_plot_variables_find(roles->columns, &usable, !is_result || cast->request->is_measured, cast->arena,
                            all);
    free(usable.items);
}

static bool is_called(const char *name, const char *wanted, bool exactly)
{
    return name && (exactly ? strcmp(name, wanted) == 0 : sim_names_alike(name, wanted));
}

/* An element that is asked for by its own name is a curve like any other. */
static bool choose_called(const casting *cast, const sim_plot_variables *all, const char *name, bool exactly,
                          sim_plot_variables *chosen)
{
    int before = chosen->count;
    SIM_EACH (variable, *all) {
        bool is_itself = is_called(variable->about.name, name, exactly);
        if (is_itself || is_called(variable->array, name, exactly))
            SIM_PUSH(*chosen, *variable);
        if (is_itself)
            SIM_LAST(*chosen).array = NULL;
    }
    for (int i = 0; i < cast->roles->width && chosen->count == before; i++)
        if (is_called(cast->roles->columns[i].name, name, exactly))
            SIM_PUSH(*chosen, (sim_plot_variable){.about = cast->roles->columns[i], .centre = i});
    return chosen->count > before;
}

static void warn_of_unmatched(const casting *cast, const sim_plot_variables *all)
{
    const sim_strings *names = &cast->request->y;
    SIM_EACH (variable, *all)
        if (variable->centre >= 0 &&
            sim_names_find(variable->about.name, names->items, names->count) == SIM_NAME_UNKNOWN) {
            sim_suggestion suggestion = {.wanted = variable->about.name};
            SIM_EACH (name, *names)
                sim_suggestion_offer(&suggestion, *name);
            sim_warning(cast->diag, sim_reader_loc(cast->reader, variable->centre),
                        "'%s' is left out, as the results have no such column%s", variable->about.name,
                        sim_suggestion_hint(&suggestion));
        }
}

static void choose_variables(const casting *cast, bool *found, sim_plot_variables *chosen)
{
    const sim_plot_request *request = cast->request;
    sim_plot_variables all = {0};
    find_variables(cast, request->y.count ? &all : chosen);
    for (int i = 0; i < request->y.count; i++)
        found[i] |= choose_called(cast, &all, request->y.items[i], true, chosen) ||
                    choose_called(cast, &all, request->y.items[i], false, chosen);
    if (request->expects_every_name)
        warn_of_unmatched(cast, &all);
    free(all.items);
}

/* Left to choose, an array is a heat map when its elements outnumber the colours. */
static int fewest_mapped_elements(const casting *cast)
{
    const sim_plot_request *request = cast->request;
    if (request->kind == SIM_PLOT_HEAT)
        return cast->roles->x == cast->roles->time ? 1 : INT32_MAX;
    bool may_map = request->kind == SIM_PLOT_AUTO && cast->roles->label < 0 && !request->has_measurements &&
                   cast->roles->x == cast->roles->time && request->panels != SIM_PANELS_ONE;
    return may_map ? SIM_PALETTE_SIZE + 1 : INT32_MAX;
}

static void add_curve(sim_plot_roles *roles, const sim_plot_variable *variable)
{
    if (roles->curves.count < SIM_PLOT_MAX_CURVES)
        SIM_PUSH(roles->curves, *variable);
    else
        roles->curves_left_out++;
}

static void sort_into_curves_and_arrays(const casting *cast, const sim_plot_variables *chosen)
{
    sim_plot_roles *roles = cast->roles;
    sim_name_list names = {0};
    sim_plot_variables *arrays = SIM_NEW(sim_plot_variables, chosen->count);
    int fewest = fewest_mapped_elements(cast);
    SIM_EACH (variable, *chosen)
        if (variable->array) {
            sim_plot_variables *array = &arrays[sim_name_list_place(&names, variable->array)];
            SIM_PUSH(*array, *variable);
        }
    SIM_EACH (variable, *chosen)
        if (!variable->array || arrays[sim_name_list_place(&names, variable->array)].count < fewest)
            add_curve(roles, variable);
    for (int i = 0; i < names.names.count; i++) {
        if (arrays[i].count >= fewest && roles->arrays.count < SIM_PLOT_MAX_PANELS) {
            SIM_PUSH(roles->arrays, arrays[i]);
            continue;
        }
        roles->curves_left_out += arrays[i].count >= fewest;
        free(arrays[i].items);
    }
    free(arrays);
    sim_name_list_free(&names);
}

bool sim_plot_roles_assign(sim_plot_roles *roles, sim_reader *reader, const char *file,
                           const sim_plot_request *request, bool *found, sim_arena *arena, sim_diag *diag)
{
    int width = sim_reader_width(reader), errors = diag->errors;
    *roles = (sim_plot_roles){.width = width, .label = -1, .time = -1, .x = -1, .sweep_x = -1, .sweep_y = -1};
    casting cast = {roles, reader, file, request, arena, diag, SIM_NEW(bool, width), SIM_NEW(bool, width)};
    copy_columns(&cast);
    assign_axes(&cast);
    if (roles->label < 0 && !request->is_measured)
        assign_parameters(&cast);
    sim_plot_variables chosen = {0};
    choose_variables(&cast, found, &chosen);
    sort_into_curves_and_arrays(&cast, &chosen);
    free(chosen.items);
    free(cast.is_text);
    free(cast.is_varied);
    return diag->errors == errors;
}

void sim_plot_roles_free(sim_plot_roles *roles)
{
    SIM_EACH (array, roles->arrays)
        free(array->items);
    free(roles->arrays.items);
    free(roles->curves.items);
}
