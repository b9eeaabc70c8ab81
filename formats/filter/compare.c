#include "formats/filter/compare.h"

#include "libsim/base/number.h"
#include "libsim/driver/grid.h"
#include "libsim/stats/moments.h"

#include <math.h>

enum { FINDINGS_SHOWN = 10 };

/* Of one variable in one run. */
typedef struct tally {
    sim_moments deviations, squares;
    double largest, largest_at, missing, beyond;
} tally;

typedef struct comparer {
    sim_filter *filter;
    const sim_reference *reference;
    const sim_comparison *how;
    sim_export *export;
    sim_diag *diag;
    int count; /* of variables */
    tally *tallies;
    sim_field *fields;
    double compared;
    long findings;
    int unmet; /* the first row of the reference whose run has not been seen */

    bool in_run, has_row;
    double run;
    int next, end;         /* the rows of the reference that are left for this run */
    double time, *earlier; /* the last row of the input */
    double *between;
} comparer;

/* What would fail a test is only a warning where there is no tolerance. */
SIM_PRINTF(2) static void report(comparer *c, const char *format, ...)
{
    if (++c->findings > FINDINGS_SHOWN)
        return;
    va_list args;
    va_start(args, format);
    sim_diag_report(c->diag, c->how->has_tolerance ? SIM_ERROR : SIM_WARNING, SIM_NOWHERE, format, args);
    va_end(args);
}

static const sim_column *variable_of(const comparer *c, int place)
{
    return &c->filter->heading.columns.items[c->reference->shared.items[place]];
}

static const sim_column *time_of(const comparer *c)
{
    return &c->filter->heading.columns.items[c->filter->heading.time];
}

/* The output */

static const char *const tally_names[] = {"n", "sum", "sumsq", "largest", "at", "missing", "beyond"};

static void write_header(comparer *c, sim_arena *arena)
{
    sim_column *columns = SIM_ARENA_NEW(arena, sim_column, 2 + c->count + SIM_LENGTH(tally_names)),
               *at = columns;
    if (c->filter->heading.has_runs)
        at++->name = "run";
    *at++ = c->how->lists_deviations ? *time_of(c) : (sim_column){.name = "variable"};
    for (int i = 0; c->how->lists_deviations && i < c->count; i++)
        *at++ = (sim_column){variable_of(c, i)->name, variable_of(c, i)->unit, "deviation", false};
    for (int i = 0; !c->how->lists_deviations && i < SIM_LENGTH(tally_names) - !c->how->has_tolerance; i++)
        *at++ = strcmp(tally_names[i], "at") == 0
                    ? (sim_column){"at", time_of(c)->unit, NULL, time_of(c)->is_date}
                    : (sim_column){.name = tally_names[i]};
    sim_export_begin(c->export);
    sim_export_header(c->export, columns, (int)(at - columns));
}

/* The fields start with the run, whether or not it is shown. */
static void write_row(comparer *c, sim_field second)
{
    c->fields[0] = sim_number_field(c->run);
    c->fields[1] = second;
    sim_export_row(c->export, c->fields + !c->filter->heading.has_runs);
}

static void write_tally(comparer *c, int place)
{
    const tally *t = &c->tallies[place];
    bool is_empty = t->deviations.count == 0;
    double figures[] = {t->deviations.count,
                        is_empty ? NAN : sim_moments_sum(&t->deviations),
                        is_empty ? NAN : sim_moments_sum(&t->squares),
                        is_empty ? NAN : t->largest,
                        is_empty ? NAN : t->largest_at,
                        t->missing,
                        t->beyond};
    for (int i = 0; i < SIM_LENGTH(figures); i++)
        c->fields[2 + i] = sim_number_field(figures[i]);
    write_row(c, sim_text_field(variable_of(c, place)->name));
}

static void report_tally(comparer *c, int place)
{
    const tally *t = &c->tallies[place];
    const char *name = variable_of(c, place)->name;
    char run[2 * SIM_NUMBER_ROOM] = "";
    if (c->filter->heading.has_runs)
        snprintf(run, sizeof run, "in run %s, ", SIM_SPELL(c->run));
    if (t->beyond > 0)
        report(c,
               "%s'%s' is beyond the tolerance at %.0f of %.0f points; its largest deviation is %g, at %s %s",
               run, name, t->beyond, t->deviations.count, t->largest, time_of(c)->name,
               SIM_SPELL(t->largest_at));
    if (t->missing > 0)
        report(c, "%s'%s' has no value at %.0f of the %.0f points of %s", run, name, t->missing,
               t->missing + t->deviations.count, c->reference->name);
}

/* The points */

/* NaN if either is a gap. */
static double add_deviation(comparer *c, tally *t, double value, double wanted, double time)
{
    t->missing += isnan(value) && !isnan(wanted);
    double deviation = value == wanted ? 0 : value - wanted, size = fabs(deviation);
    if (isnan(deviation))
        return deviation;
    if (t->deviations.count == 0 || size > t->largest) {
        t->largest = size;
        t->largest_at = time;
    }
    sim_moments_add(&t->deviations, deviation);
    sim_moments_add(&t->squares, deviation * deviation);
    t->beyond +=
        c->how->has_tolerance && (isinf(size) || size > c->how->absolute + c->how->relative * fabs(wanted));
    c->compared++;
    return deviation;
}

/* Uses up the next row of the reference. `values` is NULL where the run does not reach. */
static void meet_point(comparer *c, const double *values)
{
    const sim_reference_row *point = &c->reference->rows.items[c->next++];
    for (int i = 0; i < c->count; i++)
        c->fields[2 + i] = sim_number_field(
            add_deviation(c, &c->tallies[i], values ? values[i] : NAN, point->values[i], point->time));
    if (c->how->lists_deviations)
        write_row(c, sim_number_field(point->time));
}

static double input_value(const comparer *c, int place)
{
    return c->filter->fields[c->reference->shared.items[place]].number;
}

static const double *interpolate(comparer *c, double share)
{
    for (int i = 0; i < c->count; i++) {
        double before = c->earlier[i], after = input_value(c, i);
        c->between[i] = before == after ? before : before + share * (after - before);
    }
    return c->between;
}

static bool is_at_last_row(const comparer *c, int point)
{
    return c->has_row && point < c->end && sim_same_time(c->reference->rows.items[point].time, c->time, 0);
}

/* The points at a row's time wait for the next row, which shows whether there is a jump. If both sides have
 * one, their rows pair up in order. */
static void meet_points_before(comparer *c, double time)
{
    if (c->has_row && time == c->time && is_at_last_row(c, c->next + 1))
        meet_point(c, c->earlier);
    while (c->next < c->end) {
        double at = c->reference->rows.items[c->next].time;
        if (sim_time_reached(at, time, 0))
            return;
        meet_point(c, is_at_last_row(c, c->next) ? c->earlier
                      : c->has_row               ? interpolate(c, (at - c->time) / (time - c->time))
                                                 : NULL);
    }
}

/* The runs */

static void finish_run(comparer *c)
{
    while (c->next < c->end)
        meet_point(c, is_at_last_row(c, c->next) ? c->earlier : NULL);
    for (int i = 0; c->in_run && i < c->count; i++) {
        if (!c->how->lists_deviations)
            write_tally(c, i);
        report_tally(c, i);
        c->tallies[i] = (tally){0};
    }
}

static void pass_runs_before(comparer *c, double run)
{
    const sim_reference_row *rows = c->reference->rows.items;
    for (; c->reference->has_several_runs && c->unmet < c->reference->rows.count && rows[c->unmet].run < run;
         c->unmet++)
        if (!c->unmet || rows[c->unmet].run != rows[c->unmet - 1].run)
            report(c, "%s lacks run %s of %s", c->filter->heading.name, SIM_SPELL(rows[c->unmet].run),
                   c->reference->name);
}

static void start_run(comparer *c, double run)
{
    const sim_reference *reference = c->reference;
    pass_runs_before(c, run);
    c->run = run;
    c->in_run = true;
    c->has_row = false;
    c->next = c->unmet;
    while (reference->has_several_runs && c->unmet < reference->rows.count &&
           reference->rows.items[c->unmet].run == run)
        c->unmet++;
    c->end = reference->has_several_runs ? c->unmet : reference->rows.count;
    if (reference->has_several_runs && c->next == c->end)
        report(c, "%s has nothing to compare run %s with", reference->name, SIM_SPELL(run));
}

static bool check_order(comparer *c, int column, const char *what, double now, double before)
{
    if (now < before)
        sim_error(c->diag, sim_filter_loc(c->filter, column),
                  "for a comparison the %s must rise, but %s follows %s", what, SIM_SPELL(now),
                  SIM_SPELL(before));
    return now >= before;
}

static bool take_row(comparer *c)
{
    double time, run = c->filter->run;
    if (!sim_filter_time(c->filter, &time) || (c->in_run && !check_order(c, 0, "runs", run, c->run)))
        return false;
    if (!c->in_run || run != c->run) {
        finish_run(c);
        start_run(c, run);
    }
    if (c->has_row && !check_order(c, c->filter->heading.time, "times", time, c->time))
        return false;
    meet_points_before(c, time);
    for (int i = 0; i < c->count; i++)
        c->earlier[i] = input_value(c, i);
    c->time = time;
    return c->has_row = true;
}

static sim_verdict compare_rows(comparer *c)
{
    for (sim_read_event event; (event = sim_filter_step(c->filter)) != SIM_MET_END;)
        if (event == SIM_MET_FAULT || (event == SIM_MET_ROW && !take_row(c)))
            return SIM_CANNOT_COMPARE;
    finish_run(c);
    pass_runs_before(c, INFINITY);
    if (c->reference->has_other_columns && c->how->has_tolerance)
        report(c, "%s lacks columns of %s; name those to compare with --vars", c->filter->heading.name,
               c->reference->name);
    if (c->findings > FINDINGS_SHOWN)
        sim_warning(c->diag, SIM_NOWHERE, "%ld more such findings are not shown",
                    c->findings - FINDINGS_SHOWN);
    if (c->compared == 0)
        sim_error(c->diag, SIM_NOWHERE, "nothing was compared: %s has no value within the times of %s",
                  c->reference->name, c->filter->heading.name);
    return c->compared == 0                       ? SIM_CANNOT_COMPARE
           : c->findings && c->how->has_tolerance ? SIM_DIFFERS
                                                  : SIM_AGREES;
}

sim_verdict sim_compare(sim_filter *filter, const sim_reference *reference, const sim_comparison *comparison,
                        sim_export *export, sim_diag *diag)
{
    sim_arena arena = {0};
    int count = reference->shared.count;
    comparer c = {.filter = filter,
                  .reference = reference,
                  .how = comparison,
                  .export = export,
                  .diag = diag,
                  .count = count,
                  .tallies = SIM_ARENA_NEW(&arena, tally, count),
                  .fields = SIM_ARENA_NEW(&arena, sim_field, 2 + count + SIM_LENGTH(tally_names)),
                  .earlier = SIM_ARENA_NEW(&arena, double, count),
                  .between = SIM_ARENA_NEW(&arena, double, count)};
    write_header(&c, &arena);
    sim_verdict verdict = compare_rows(&c);
    sim_export_release(export);
    sim_arena_free(&arena);
    return verdict;
}
