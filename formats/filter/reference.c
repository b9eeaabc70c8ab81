#include "formats/filter/reference.h"

#include "formats/data/inputs.h"
#include "libsim/base/names.h"

#include <math.h>

/* The same name, else one that differs just in case and has no exact partner of its own. */
static int find_partner(const sim_heading *input, const sim_heading *own, int column)
{
    const char *name = own->columns.items[column].name;
    int place = sim_heading_find(input, name);
    for (int i = 0; place < 0 && i < input->columns.count; i++)
        if (sim_names_alike(input->columns.items[i].name, name) &&
            sim_heading_find(own, input->columns.items[i].name) < 0)
            place = i;
    return place;
}

/* Measurements may have their time in any column, if it has the name that the input gives it. */
static void find_time(sim_heading *own, const sim_heading *input)
{
    for (int i = own->time; i < own->columns.count; i++)
        if (find_partner(input, own, i) == input->time)
            own->time = i;
}

static void check_units(const sim_column *ours, const sim_column *theirs, const char *name, sim_diag *diag)
{
    if (ours->unit && theirs->unit && strcmp(ours->unit, theirs->unit) != 0)
        sim_warning(diag, SIM_NOWHERE, "'%s' is in %s, but in %s it is in %s; nothing is converted",
                    ours->name, ours->unit, name, theirs->unit);
}

static void note_other_column(sim_reference *reference, const char *name, const sim_heading *input,
                              sim_diag *diag)
{
    if (!reference->has_other_columns)
        sim_warning(diag, SIM_NOWHERE, "the column '%s' of %s is not compared, since %s lacks it", name,
                    reference->name, input->name);
    reference->has_other_columns = true;
}

/* `places` gets the reference's own place of each shared column. */
static bool share_columns(sim_reference *reference, const sim_heading *own, const sim_heading *input,
                          bool are_named, sim_ints *places, sim_diag *diag)
{
    check_units(&input->columns.items[input->time], &own->columns.items[own->time], reference->name, diag);
    for (int i = own->has_runs; i < own->columns.count; i++) {
        int place = i == own->time ? input->time : find_partner(input, own, i);
        if (place > input->time) {
            SIM_PUSH(reference->shared, place);
            SIM_PUSH(*places, i);
            check_units(&input->columns.items[place], &own->columns.items[i], reference->name, diag);
        } else if (place < 0 && !are_named && own->uses.items[i] == SIM_HOLDS_NUMBERS) {
            note_other_column(reference, own->columns.items[i].name, input, diag);
        }
    }
    for (int i = input->time + 1; are_named && i < input->columns.count; i++)
        if (find_partner(own, input, i) < 0)
            sim_heading_report_unknown(own, input->columns.items[i].name, SIM_NOWHERE, diag);
    if (!places->count && !diag->errors)
        sim_error(diag, SIM_NOWHERE, "%s and %s have no variable of the same name", input->name,
                  reference->name);
    return !diag->errors;
}

static bool add_row(sim_reference *reference, sim_join *join, const sim_ints *places, sim_diag *diag)
{
    double *values = SIM_ARENA_NEW(&reference->arena, double, places->count);
    sim_reference_row row = {.run = join->run, .arrival = reference->rows.count, .values = values};
    if (!sim_join_number(join, join->heading.time, &row.time))
        return false;
    if (!isfinite(row.time)) {
        sim_error(diag, sim_join_loc(join, join->heading.time), "this row has no time");
        return false;
    }
    for (int i = 0; i < places->count; i++)
        if (!sim_join_number(join, places->items[i], &values[i]))
            return false;
    SIM_PUSH(reference->rows, row);
    return true;
}

static bool read_rows(sim_reference *reference, sim_join *join, const sim_ints *places, sim_diag *diag)
{
    for (sim_read_event event; (event = sim_join_step(join)) != SIM_MET_END;)
        if (event == SIM_MET_FAULT || (event == SIM_MET_ROW && !add_row(reference, join, places, diag)))
            return false;
    return sim_reader_check_finished(join->reader, reference->name, SIM_NOWHERE, diag);
}

static int compare_rows(const void *first, const void *second)
{
    const sim_reference_row *a = first, *b = second;
    double order = a->run != b->run     ? a->run - b->run
                   : a->time != b->time ? a->time - b->time
                                        : a->arrival - b->arrival;
    return (order > 0) - (order < 0);
}

static void sort_and_choose(sim_reference *reference, const sim_choice *choice)
{
    sim_reference_row *rows = reference->rows.items;
    int count = reference->rows.count, kept = 0;
    if (!count)
        return;
    qsort(rows, (size_t)count, sizeof *rows, compare_rows);
    reference->has_several_runs = rows[0].run != rows[count - 1].run;
    for (int i = 0; i < count; i++) {
        if (!sim_interval_holds(choice->times, rows[i].time) ||
            (reference->has_several_runs && !sim_choice_has_run(choice, rows[i].run)))
            continue;
        kept -= choice->only_final && kept && rows[kept - 1].run == rows[i].run;
        rows[kept++] = rows[i];
    }
    reference->rows.count = kept;
}

bool sim_reference_read(sim_reference *reference, const sim_sources *source, const sim_choice *choice,
                        const sim_heading *input, sim_diag *diag)
{
    sim_join join = {0};
    sim_ints places = {0};
    bool sound = sim_join_open(&join, source, diag);
    reference->name = join.heading.name;
    if (sound && !(join.heading.columns.count && input->columns.count))
        sim_error(diag, SIM_NOWHERE, "%s has no columns to compare",
                  input->columns.count ? reference->name : input->name);
    else if (sound)
        find_time(&join.heading, input);
    sound = !diag->errors &&
            share_columns(reference, &join.heading, input, choice->variables.count > 0, &places, diag) &&
            read_rows(reference, &join, &places, diag);
    sort_and_choose(reference, choice);
    free(places.items);
    sim_join_free(&join);
    return sound;
}

void sim_reference_free(sim_reference *reference)
{
    free(reference->shared.items);
    free(reference->rows.items);
    sim_arena_free(&reference->arena);
}
