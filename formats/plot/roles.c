#include "formats/plot/casting.h"

#include "libsim/base/names.h"

#include <string.h>

const sim_column *sim_plot_roles_column(const sim_plot_roles *roles, int column)
{
    static const sim_column row_count = {.name = "row"};
    return column >= 0 ? &roles->columns[column] : &row_count;
}

static const char *keep(sim_arena *arena, const char *text)
{
    return text && *text ? sim_arena_string(arena, text, strlen(text)) : NULL;
}

static void copy_columns(sim_casting *cast)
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

static int column_asked_for(const sim_casting *cast, const char *name)
{
    return sim_columns_find(cast->roles->columns, cast->roles->width, name, cast->file, SIM_NOWHERE,
                            cast->diag);
}

static int column_named_like_time(const sim_casting *cast)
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
static int find_time(const sim_casting *cast)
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

static bool wants_bars(const sim_casting *cast)
{
    const sim_plot_request *request = cast->request;
    if (request->kind != SIM_PLOT_AUTO)
        return request->kind == SIM_PLOT_BARS;
    int x = request->x ? column_named(cast->roles, request->x) : -1;
    return request->x ? x >= 0 && cast->is_text[x] : cast->is_text[0] && column_named_like_time(cast) < 0;
}

static void assign_bar_axes(sim_casting *cast)
{
    sim_plot_roles *roles = cast->roles;
    bool starts_with_group = roles->width > 2 && (roles->run == 0 || (cast->is_text[0] && cast->is_text[1]));
    roles->label = cast->request->x ? column_asked_for(cast, cast->request->x) : starts_with_group;
    roles->run = starts_with_group && roles->label != 0 ? 0 : -1;
}

/* Measurements may call their time by another name, but not by that of something measured. */
static int find_measured_x(const sim_casting *cast)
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

static void assign_axes(sim_casting *cast)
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

static void declare_parameter(sim_casting *cast, int column)
{
    if (column < 0 || cast->is_text[column])
        return;
    cast->is_varied[column] = cast->roles->parameters_are_declared = true;
    add_parameter(cast->roles, column);
}

/* Gives whether the runs are a model's own. */
static bool read_run_notes(sim_casting *cast)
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

static void assign_parameters(sim_casting *cast)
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

bool sim_plot_roles_assign(sim_plot_roles *roles, sim_reader *reader, const char *file,
                           const sim_plot_request *request, bool *found, sim_arena *arena, sim_diag *diag)
{
    int width = sim_reader_width(reader), errors = diag->errors;
    *roles = (sim_plot_roles){.width = width, .label = -1, .time = -1, .x = -1, .sweep_x = -1, .sweep_y = -1};
    sim_casting cast = {
        roles, reader, file, request, arena, diag, SIM_NEW(bool, width), SIM_NEW(bool, width)};
    copy_columns(&cast);
    assign_axes(&cast);
    if (roles->label < 0 && !request->is_measured)
        assign_parameters(&cast);
    sim_casting_choose(&cast, found);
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
