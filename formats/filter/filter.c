#include "formats/filter/filter.h"

#include "libsim/base/number.h"

#include <math.h>

bool sim_choice_has_run(const sim_choice *choice, double run)
{
    SIM_EACH (runs, choice->runs)
        if (sim_interval_holds(*runs, run))
            return true;
    return !choice->runs.count;
}

/* Columns */

/* A column may come twice. */
static bool list_wanted(const sim_filter *filter, const sim_heading *all, sim_ints *wanted)
{
    bool takes_all = !filter->choice.variables.count, known = true;
    for (int i = 0; i < all->uses.count; i++) {
        sim_column_use use = all->uses.items[i];
        bool comes_unnamed = filter->form == SIM_AS_NUMBERS ? takes_all && use == SIM_HOLDS_NUMBERS
                                                            : takes_all || use == SIM_HOLDS_VARIED;
        if (i <= all->time || comes_unnamed)
            SIM_PUSH(*wanted, i);
    }
    SIM_EACH (name, filter->choice.variables) {
        if (!sim_heading_match(all, *name, wanted)) {
            sim_heading_report_unknown(all, *name, SIM_NOWHERE, filter->diag);
            known = false;
        }
    }
    return known;
}

static bool pick_columns(sim_filter *filter, const sim_heading *all)
{
    sim_ints wanted = {0};
    bool known = list_wanted(filter, all, &wanted);
    filter->derived = SIM_NEW(const double *, wanted.count);
    SIM_EACH (place, wanted) {
        if (sim_heading_find(&filter->heading, all->columns.items[*place].name) >= 0)
            continue;
        int pick = sim_heading_add(&filter->heading, &all->columns.items[*place], all->uses.items[*place]);
        filter->derived[pick] = filter->formulas ? sim_formulas_result(filter->formulas, *place) : NULL;
        SIM_PUSH(filter->picks, *place);
    }
    filter->fresh = SIM_NEW(sim_field, wanted.count);
    filter->last.fields = SIM_NEW(sim_field, wanted.count);
    free(wanted.items);
    return known;
}

static bool choose_columns(sim_filter *filter)
{
    const sim_choice *choice = &filter->choice;
    sim_heading all = sim_heading_copy(&filter->join.heading, filter->join.heading.columns.count);
    bool has_formulas = choice->derivations.count || choice->conditions.count;
    if (has_formulas)
        filter->formulas = sim_formulas_new(&all, &choice->derivations, &choice->conditions, filter->diag);
    bool sound = pick_columns(filter, &all) && (filter->formulas || !has_formulas);
    sim_heading_free(&all);
    return sound;
}

bool sim_filter_choose(sim_filter *filter, const sim_choice *choice, sim_field_form form, sim_diag *diag)
{
    const sim_heading *joined = &filter->join.heading;
    filter->choice = *choice;
    filter->form = form;
    filter->diag = diag;
    filter->heading = sim_heading_copy(joined, 0);
    filter->runs_met = SIM_NEW(bool, choice->runs.count);
    filter->has_window = choice->times.low > -INFINITY || choice->times.high < INFINITY;
    filter->last.run = -INFINITY;
    double run;
    SIM_EACH (note, joined->notes)
        if (!sim_note_run(note, &run) || sim_choice_has_run(choice, run))
            SIM_PUSH(filter->heading.notes, *note);
    /* A stash that ended before its header has no rows either, and its ending is all that matters. */
    return !joined->columns.count || choose_columns(filter);
}

void sim_filter_free(sim_filter *filter)
{
    sim_formulas_free(filter->formulas);
    sim_heading_free(&filter->heading);
    sim_join_free(&filter->join);
    free(filter->picks.items);
    free(filter->derived);
    free(filter->fresh);
    free(filter->runs_met);
    free(filter->last.fields);
    free(filter->last.texts.chars);
}

/* Rows */

static bool wants_run(sim_filter *filter, double run)
{
    for (int i = 0; i < filter->choice.runs.count; i++)
        filter->runs_met[i] |= sim_interval_holds(filter->choice.runs.items[i], run);
    return sim_choice_has_run(&filter->choice, run);
}

static bool wants_note(sim_filter *filter)
{
    filter->note = filter->join.note;
    if (sim_note_run(filter->note, &filter->run) && !wants_run(filter, filter->run))
        return false;
    filter->failures += sim_note_is(filter->note, "fail");
    return true;
}

static bool judge_row(sim_filter *filter, bool *wanted)
{
    sim_join *join = &filter->join;
    *wanted = wants_run(filter, join->run);
    if (*wanted && filter->has_window) {
        double time;
        if (!sim_join_number(join, join->heading.time, &time))
            return false;
        *wanted = sim_interval_holds(filter->choice.times, time);
    }
    return !*wanted || !filter->formulas || sim_formulas_run(filter->formulas, join, wanted);
}

static bool fill_row(sim_filter *filter)
{
    for (int i = 0; i < filter->picks.count; i++) {
        if (filter->derived[i])
            filter->fresh[i] = sim_number_field(*filter->derived[i]);
        else if (!sim_join_field(&filter->join, filter->picks.items[i], filter->form, &filter->fresh[i]))
            return false;
    }
    filter->fields = filter->fresh;
    filter->run = filter->join.run;
    return true;
}

static void warn_of_absent_runs(const sim_filter *filter)
{
    for (int i = 0; i < filter->choice.runs.count; i++) {
        sim_interval runs = filter->choice.runs.items[i];
        if (!filter->runs_met[i])
            sim_warning(filter->diag, SIM_NOWHERE,
                        runs.low == runs.high ? "%s has no run %s" : "%s has no run from %s to %s",
                        filter->heading.name, SIM_SPELL(runs.low), SIM_SPELL(runs.high));
    }
}

static sim_read_event next_chosen(sim_filter *filter)
{
    for (;;) {
        sim_read_event event = sim_join_step(&filter->join);
        bool wanted = event != SIM_MET_NOTE || wants_note(filter);
        if (event == SIM_MET_ROW && (!judge_row(filter, &wanted) || (wanted && !fill_row(filter))))
            return SIM_MET_FAULT;
        if (event == SIM_MET_END)
            warn_of_absent_runs(filter);
        if (wanted)
            return event;
    }
}

/* Final rows: each row is held until something shows that its run is over. */

static bool hold_row(sim_filter *filter)
{
    if (filter->join.run < filter->last.run) {
        sim_error(filter->diag, sim_join_loc(&filter->join, 0),
                  "run %s comes after run %s; to find their last rows, the runs must be in order",
                  SIM_SPELL(filter->join.run), SIM_SPELL(filter->last.run));
        return false;
    }
    size_t length = 0;
    for (int i = 0; i < filter->picks.count; i++)
        length += filter->fresh[i].kind == SIM_FIELD_NUMBER ? 0 : filter->fresh[i].text.length;
    char *at = sim_text_reserve(&filter->last.texts, length);
    for (int i = 0; i < filter->picks.count; i++) {
        sim_field *kept = &filter->last.fields[i];
        *kept = filter->fresh[i];
        if (kept->kind != SIM_FIELD_NUMBER) {
            kept->text.text = memcpy(at, kept->text.text, kept->text.length);
            at += kept->text.length;
        }
    }
    filter->last.run = filter->join.run;
    return filter->last.is_held = true;
}

static bool ends_held_run(const sim_filter *filter, sim_read_event event)
{
    double run = filter->join.run;
    if (event == SIM_MET_NOTE)
        return sim_note_run(filter->note, &run) &&
               (run != filter->last.run || sim_note_is(filter->note, "fail"));
    return event == SIM_MET_END || (event == SIM_MET_ROW && run != filter->last.run);
}

static sim_read_event next_final(sim_filter *filter)
{
    for (;;) {
        sim_read_event event = filter->last.was_given ? filter->last.deferred : next_chosen(filter);
        if (filter->last.was_given && event == SIM_MET_NOTE)
            sim_note_run(filter->note, &filter->run);
        filter->last.was_given = filter->last.is_held && ends_held_run(filter, event);
        if (filter->last.was_given) {
            filter->last.deferred = event;
            filter->last.is_held = false;
            filter->fields = filter->last.fields;
            filter->run = filter->last.run;
            return SIM_MET_ROW;
        }
        if (event != SIM_MET_ROW)
            return event;
        if (!hold_row(filter))
            return SIM_MET_FAULT;
    }
}

sim_read_event sim_filter_step(sim_filter *filter)
{
    return filter->choice.only_final ? next_final(filter) : next_chosen(filter);
}

sim_loc sim_filter_loc(sim_filter *filter, int column)
{
    return filter->choice.only_final ? SIM_NOWHERE : sim_join_loc(&filter->join, filter->picks.items[column]);
}

bool sim_filter_time(sim_filter *filter, double *time)
{
    int column = filter->heading.time;
    *time = filter->fields[column].number;
    if (!isfinite(*time))
        sim_error(filter->diag, sim_filter_loc(filter, column), "a row has no value for '%s'",
                  filter->heading.columns.items[column].name);
    return isfinite(*time);
}

/* The time of a failure is not on the scale of a time that has been derived. */
static void copy_note(const sim_filter *filter, sim_export *export)
{
    sim_note note = *filter->note;
    const char *fields[] = {NULL, "NaN", NULL};
    if (sim_note_is(&note, "fail") && note.field_count == SIM_LENGTH(fields) && filter->derived &&
        filter->derived[filter->heading.time]) {
        fields[0] = note.fields[0];
        fields[2] = note.fields[2];
        note.fields = fields;
    }
    sim_export_note(export, &note);
}

bool sim_filter_copy(sim_filter *filter, sim_export *export)
{
    sim_export_begin(export);
    SIM_EACH (note, filter->heading.notes)
        sim_export_note(export, note);
    sim_export_header(export, filter->heading.columns.items, filter->heading.columns.count);
    sim_read_event event;
    while ((event = sim_filter_step(filter)) == SIM_MET_ROW || event == SIM_MET_NOTE) {
        if (event == SIM_MET_ROW)
            sim_export_row(export, filter->fields);
        else
            copy_note(filter, export);
    }
    sim_export_release(export);
    return event == SIM_MET_END;
}
