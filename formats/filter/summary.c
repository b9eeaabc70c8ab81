#include "formats/filter/summary.h"

#include "libsim/base/number.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

/* The rows at one time. A run that jumps has two there, which belong to two groups. */
typedef struct group {
    double time;
    int repeat;
    double rows;
    sim_moments *moments; /* by variable */
    sim_doubles *values;  /* the same, for quantiles; else NULL */
} group;

typedef struct summary {
    sim_filter *filter;
    sim_statistic_vector *statistics;
    int first, variable_count; /* the columns after the time */
    SIM_VECTOR(group) groups;
    sim_index index;
    sim_arena arena;
    int previous; /* the group of the last row; -1 at the start of a run */
    double run, run_count;
    bool runs_are_mixed;
    sim_heading overridden; /* as its columns: the names that some #run note sets */
} summary;

static bool is_at(const summary *s, int place, double time, int repeat)
{
    const group *g = place < s->groups.count && s->groups.items ? &s->groups.items[place] : NULL;
    return g && g->time == time && g->repeat == repeat;
}

/* Most runs have the times of the first, so the next group is tried before the index. */
static int find_group(summary *s, double time, int repeat)
{
    if (is_at(s, s->previous + 1, time, repeat))
        return s->previous + 1;
    uint64_t hash = sim_hash_word(sim_bits(time), (uint64_t)repeat);
    sim_probe probe = sim_index_probe(&s->index, hash);
    for (int place; (place = sim_index_next(&probe)) >= 0;)
        if (is_at(s, place, time, repeat))
            return place;
    group fresh = {time, repeat, 0, SIM_ARENA_NEW(&s->arena, sim_moments, s->variable_count), NULL};
    if (sim_statistics_need_values(s->statistics))
        fresh.values = SIM_ARENA_NEW(&s->arena, sim_doubles, s->variable_count);
    sim_index_add(&s->index, hash, s->groups.count);
    SIM_PUSH(s->groups, fresh);
    return s->groups.count - 1;
}

static void meet_run(summary *s)
{
    if (s->run_count > 0 && s->filter->run == s->run)
        return;
    s->runs_are_mixed |= s->run_count++ > 0 && s->filter->run < s->run;
    s->run = s->filter->run;
    s->previous = -1;
}

/* In a table without runs, rows with one time are replicates. */
static bool add_row(summary *s)
{
    double time;
    if (!sim_filter_time(s->filter, &time))
        return false;
    meet_run(s);
    const group *before =
        s->previous >= 0 && s->filter->heading.has_runs ? &s->groups.items[s->previous] : NULL;
    s->previous =
        find_group(s, time == 0 ? 0 : time, before && before->time == time ? before->repeat + 1 : 0);
    group *g = &s->groups.items[s->previous];
    g->rows++;
    for (int i = 0; i < s->variable_count; i++) {
        double value = s->filter->fields[s->first + i].number;
        sim_moments_add(&g->moments[i], value);
        if (g->values && !isnan(value))
            SIM_PUSH(g->values[i], value);
    }
    return true;
}

static void take_note(summary *s, const sim_note *note)
{
    if (sim_note_is(note, "fail"))
        meet_run(s);
    for (int i = 2; sim_note_is(note, "run") && i < note->field_count; i++) {
        char *name = sim_allocated(strndup(note->fields[i], strcspn(note->fields[i], "=")));
        if (sim_heading_find(&s->overridden, name) < 0)
            sim_heading_add(&s->overridden, &(sim_column){.name = name}, SIM_HOLDS_NUMBERS);
        free(name);
    }
}

static bool holds_for_all_runs(const summary *s, const sim_note *note)
{
    double run;
    const char *setting = sim_note_setting(note);
    return setting ? sim_heading_find(&s->overridden, setting) < 0
                   : !sim_note_run(note, &run) && !sim_note_is(note, "vary") && !sim_note_is(note, "runs");
}

static bool read_rows(summary *s)
{
    SIM_EACH (note, s->filter->heading.notes)
        if (sim_note_is(note, "run"))
            take_note(s, note);
    for (;;) {
        sim_read_event event = sim_filter_step(s->filter);
        if (event == SIM_MET_NOTE)
            take_note(s, s->filter->note);
        else if (event != SIM_MET_ROW || !add_row(s))
            return event == SIM_MET_END;
    }
}

static int compare_groups(const void *first, const void *second)
{
    const group *a = first, *b = second;
    return a->time != b->time ? (a->time > b->time ? 1 : -1) : a->repeat - b->repeat;
}

static void count_runs(const summary *s, sim_export *export, sim_diag *diag)
{
    if (!s->filter->heading.has_runs || s->runs_are_mixed)
        return;
    int last = s->groups.count - 1;
    while (last > 0 && s->groups.items[last].repeat)
        last--;
    double early = s->run_count - (last < 0 ? 0 : s->groups.items[last].rows),
           failed = (double)s->filter->failures;
    sim_number_text counts[] = {sim_number_spell(s->run_count), sim_number_spell(early),
                                sim_number_spell(failed)};
    const char *fields[] = {counts[0].text, counts[1].text, counts[2].text};
    sim_export_note(export, &(sim_note){"runs", fields, SIM_LENGTH(fields), NULL});
    if (early > 0)
        sim_warning(
            diag, SIM_NOWHERE,
            "%s of %s runs end before the last time; each time has only the runs that reach it, and the "
            "statistic n counts them",
            counts[1].text, counts[0].text);
}

static sim_column *name_columns(summary *s, int width)
{
    const sim_column *own = s->filter->heading.columns.items;
    sim_column *columns = SIM_ARENA_NEW(&s->arena, sim_column, width), *column = columns;
    *column++ = own[s->first - 1];
    for (const sim_column *variable = own + s->first; column < columns + width; variable++) {
        SIM_EACH (statistic, *s->statistics) {
            *column = statistic->kind == SIM_STAT_COUNT ? (sim_column){0} : *variable;
            column->is_date &= statistic->kind != SIM_STAT_SD;
            column++->name = sim_arena_printf(&s->arena, "%s.%s", variable->name, statistic->name);
        }
    }
    return columns;
}

static void write_group(summary *s, const group *g, sim_field *fields, sim_export *export)
{
    sim_field *field = fields;
    *field++ = sim_number_field(g->time);
    for (int i = 0; i < s->variable_count; i++) {
        sim_doubles values = g->values ? g->values[i] : (sim_doubles){0};
        gsl_sort(values.items, 1, (size_t)values.count);
        SIM_EACH (statistic, *s->statistics)
            *field++ = sim_number_field(sim_statistic_value(statistic, &g->moments[i], values.items));
    }
    sim_export_row(export, fields);
}

static void write_summary(summary *s, sim_export *export, sim_diag *diag)
{
    if (s->groups.count)
        qsort(s->groups.items, (size_t)s->groups.count, sizeof *s->groups.items, compare_groups);
    sim_export_begin(export);
    SIM_EACH (note, s->filter->heading.notes)
        if (holds_for_all_runs(s, note))
            sim_export_note(export, note);
    count_runs(s, export, diag);
    if (s->variable_count < 0)
        return;
    int width = 1 + s->variable_count * s->statistics->count;
    sim_field *fields = SIM_ARENA_NEW(&s->arena, sim_field, width);
    sim_export_header(export, name_columns(s, width), width);
    SIM_EACH (g, s->groups)
        write_group(s, g, fields, export);
    sim_export_release(export);
}

bool sim_summarize(sim_filter *filter, sim_statistic_vector *statistics, sim_export *export, sim_diag *diag)
{
    int first = filter->heading.time + 1;
    summary s = {filter, statistics, first, filter->heading.columns.count - first, .previous = -1};
    if (s.variable_count == 0)
        sim_error(diag, SIM_NOWHERE, "%s has no numbers to sum up, apart from '%s'", filter->heading.name,
                  filter->heading.columns.items[first - 1].name);
    bool sound = s.variable_count != 0 && read_rows(&s);
    if (sound)
        write_summary(&s, export, diag);
    SIM_EACH (g, s.groups)
        for (int i = 0; g->values && i < s.variable_count; i++)
            free(g->values[i].items);
    free(s.groups.items);
    sim_heading_free(&s.overridden);
    sim_index_free(&s.index);
    sim_arena_free(&s.arena);
    return sound;
}
