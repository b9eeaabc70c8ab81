#include "formats/data/headings.h"

#include "formats/stash/spelling.h"

static const char COMMON_UNITS[] =
    "- -- 1 s sec min h hr d yr ms seconds minutes hours days weeks months years m km cm mm um nm m2 m3 cm2 "
    "ha "
    "l ml g kg mg ug mol mmol umol ppm ppb k degc deg rad pa hpa kpa mpa bar mbar j kj mj kwh w kw v mv hz ";

static bool is_bracketed(sim_span cell)
{
    return cell.length >= 2 && ((cell.text[0] == '(' && cell.text[cell.length - 1] == ')') ||
                                (cell.text[0] == '[' && cell.text[cell.length - 1] == ']'));
}

static sim_span without_brackets(sim_span cell)
{
    return is_bracketed(cell) ? sim_span_trim((sim_span){cell.text + 1, cell.length - 2}) : cell;
}

bool sim_heading_is_unit(sim_span cell)
{
    static const char *const signs[] = {"/", "%", "^", "°", "µ", "²", "³", "-1", "-2"};
    if (memmem(cell.text, cell.length, " [", 2) && cell.text[cell.length - 1] == ']')
        return false; /* a name with its unit */
    for (int i = 0; i < SIM_LENGTH(signs); i++)
        if (memmem(cell.text, cell.length, signs[i], strlen(signs[i])))
            return true;
    return is_bracketed(cell) || sim_span_is_among(cell, COMMON_UNITS);
}

/* A spreadsheet may wrap a heading over several lines. */
static const char *keep(sim_span cell, sim_arena *arena)
{
    cell = sim_cell_unquote(cell, arena);
    char *text = sim_arena_string(arena, cell.text, cell.length);
    for (char *at = text; (at = strpbrk(at, "\n\t"));)
        *at = ' ';
    return text;
}

/* The blank tells "mass (kg)" from an element of an array, "u(1)". */
static sim_column split_off_unit(sim_span cell, sim_arena *arena)
{
    for (size_t i = cell.length; i-- > 1;) {
        sim_span rest = sim_span_from(cell, i), unit = without_brackets(rest);
        if (cell.text[i - 1] != ' ' || !is_bracketed(rest))
            continue;
        if (rest.text[0] == '[' || sim_heading_is_unit(unit) || sim_span_is_among(unit, "day year c t "))
            return (sim_column){.name = keep(sim_span_trim((sim_span){cell.text, i}), arena),
                                .unit = keep(unit, arena)};
        break;
    }
    return (sim_column){.name = keep(cell, arena)};
}

static bool names_clash(const sim_column *columns, int count)
{
    sim_arena scratch = {0};
    sim_column *unique = sim_arena_copy(&scratch, columns, count, sizeof *columns);
    sim_columns_name_uniquely(unique, count, &scratch);
    bool clash = false;
    for (int i = 0; i < count; i++)
        clash |= *columns[i].name && unique[i].name != columns[i].name;
    sim_arena_free(&scratch);
    return clash;
}

void sim_headings_name(const sim_cells *cells, sim_column *columns, int width, sim_arena *arena)
{
    int count = SIM_MIN(cells->count, width);
    for (int i = 0; i < count; i++)
        columns[i] = split_off_unit(cells->items[i], arena);
    if (names_clash(columns, count)) /* "depth (m)" and "depth (cm)" need their brackets */
        for (int i = 0; i < count; i++)
            columns[i].name = keep(cells->items[i], arena);
    sim_columns_name_uniquely(columns, width, arena);
}

void sim_headings_add_units(const sim_cells *cells, sim_column *columns, int width, sim_arena *arena)
{
    for (int i = 0; i < SIM_MIN(cells->count, width); i++) {
        sim_span unit = without_brackets(cells->items[i]);
        if (unit.length && !sim_span_is_among(unit, "- -- "))
            columns[i].unit = keep(unit, arena);
    }
}
