#include "formats/tabulate/function.h"

#include "formats/data/inputs.h"
#include "formats/io/bytes.h"
#include "libsim/base/limits.h"
#include "libsim/base/names.h"
#include "libsim/base/text.h"

#include <math.h>

/* From data */

typedef struct suspect {
    int point;
    sim_loc loc;
} suspect;

typedef struct loading {
    sim_reader *reader;
    int places[3], width;
    sim_doubles points;
    SIM_VECTOR(suspect) suspects;
    sim_arena arena;
} loading;

static sim_load_outcome find_columns(loading *l, const sim_strings *names, const char *file, sim_diag *diag)
{
    int count = sim_reader_width(l->reader);
    l->width = SIM_MAX(names->count, 2);
    l->places[0] = sim_reader_time_column(l->reader);
    l->places[1] = l->places[0] + 1;
    if (!names->count && l->places[1] >= count) {
        sim_error(diag, SIM_NOWHERE, "a table needs two columns, but '%s' has %s", file,
                  count ? "one" : "none");
        return SIM_LOAD_FAULT;
    }
    for (int i = 0; i < names->count; i++)
        l->places[l->width - names->count + i] =
            sim_columns_find(sim_reader_columns(l->reader), count, names->items[i], file, SIM_NOWHERE, diag);
    return diag->errors ? SIM_LOAD_MISNAMED : SIM_LOADED;
}

/* A position takes much memory, so it is kept only for a point that the table might refuse. */
static bool read_point(loading *l)
{
    SIM_RESERVE(l->points, l->width);
    double *point = l->points.items + l->points.count;
    for (int i = 0; i < l->width; i++)
        if (!sim_reader_number(l->reader, l->places[i], &point[i]))
            return false;
    if (l->width > 2 || !isfinite(point[0] + point[1]) || (l->points.count && point[0] <= point[-2]))
        SIM_PUSH(l->suspects, (suspect){l->points.count / l->width,
                                        sim_reader_keep_loc(l->reader, l->places[0], &l->arena)});
    l->points.count += l->width;
    return true;
}

static bool read_points(loading *l, const char *file, sim_diag *diag)
{
    sim_read_status status;
    while ((status = sim_reader_next(l->reader)) == SIM_READ_ROW) {
        if (l->points.count / l->width == SIM_MAX_VARIABLES) {
            sim_error(diag, sim_reader_loc(l->reader, 0), "the table goes past the limit of %d points",
                      SIM_MAX_VARIABLES);
            return false;
        }
        if (!read_point(l))
            return false;
    }
    return status == SIM_READ_END && sim_reader_check_finished(l->reader, file, SIM_NOWHERE, diag);
}

static bool build_function(sim_tabulated *function, const loading *l, sim_diag *diag)
{
    for (int i = 0; i < l->width; i++)
        function->columns[i] =
            sim_column_keep(&sim_reader_columns(l->reader)[l->places[i]], &function->arena);
    function->table.rank = l->width - 1;
    int bad_point;
    const char *fault = sim_table_build(&function->table, l->points.items, l->points.count / l->width,
                                        &function->arena, &bad_point);
    sim_loc loc = SIM_NOWHERE;
    SIM_EACH (one, l->suspects)
        loc = one->point == bad_point ? one->loc : loc;
    if (fault)
        sim_error(diag, loc, "%s", fault);
    return !fault;
}

sim_load_outcome sim_tabulated_read(sim_tabulated *function, const char *path, const sim_strings *names,
                                    const sim_data_hints *hints, sim_diag *diag)
{
    loading l = {.reader = sim_reader_open(path, SIM_NOWHERE, hints, NULL, diag)};
    sim_load_outcome outcome =
        l.reader ? find_columns(&l, names, sim_input_name(path), diag) : SIM_LOAD_FAULT;
    if (outcome == SIM_LOADED &&
        !(read_points(&l, sim_input_name(path), diag) && build_function(function, &l, diag)))
        outcome = SIM_LOAD_FAULT;
    sim_reader_free(l.reader);
    free(l.points.items);
    free(l.suspects.items);
    sim_arena_free(&l.arena);
    return outcome;
}

/* From a model */

static void report_choice(const sim_strings *known, const sim_strings *names, sim_diag *diag)
{
    enum { MOST_LISTED = 30 };
    sim_text list = {0};
    for (int i = 0; i < known->count && i <= MOST_LISTED; i++)
        sim_text_printf(&list, "%s%s", i ? ", " : "", i < MOST_LISTED ? known->items[i] : "...");
    if (!known->count)
        sim_error(diag, SIM_NOWHERE, "the model has no table");
    else if (names->count == 1)
        sim_error(diag, SIM_NOWHERE, "the model has no table '%s' (known: %s)", names->items[0], list.chars);
    else
        sim_error(diag, SIM_NOWHERE, "choose one of the model's tables with --name: %s", list.chars);
    free(list.chars);
}

static void adopt(sim_tabulated *function, const sim_named_table *named)
{
    function->table = named->table;
    for (int i = 0; i < named->table.rank; i++)
        function->columns[i] = (sim_column){.name = i ? "y" : "x"};
    function->columns[named->table.rank] = (sim_column){named->name, named->unit, named->description, false};
}

sim_load_outcome sim_tabulated_pick(sim_tabulated *function, const sim_system *system,
                                    const sim_strings *names, sim_diag *diag)
{
    sim_strings known = {0};
    const sim_named_table **tables =
        SIM_ARENA_NEW(&function->arena, const sim_named_table *, system->tables.count);
    SIM_EACH (named, system->tables) {
        if (!named->is_input && !named->is_replacement) {
            tables[known.count] = named;
            SIM_PUSH(known, named->name);
        }
    }
    int place = names->count == 1 ? sim_names_find(names->items[0], known.items, known.count)
                : !names->count && known.count == 1 ? 0
                                                    : SIM_NAME_UNKNOWN;
    if (place >= 0)
        adopt(function, tables[place]);
    else
        report_choice(&known, names, diag);
    free(known.items);
    return place >= 0 ? SIM_LOADED : known.count ? SIM_LOAD_MISNAMED : SIM_LOAD_FAULT;
}
