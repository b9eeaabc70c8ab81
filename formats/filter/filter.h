/* filter.h - the chosen rows and columns of joined files, one row at a time. */
#ifndef SIM_FILTER_H
#define SIM_FILTER_H

#include "formats/filter/formulas.h"

typedef struct sim_interval {
    double low, high;
} sim_interval;
typedef SIM_VECTOR(sim_interval) sim_intervals;

static inline bool sim_interval_holds(sim_interval interval, double value)
{
    return value >= interval.low && value <= interval.high;
}

/* In the order in which they apply. */
typedef struct sim_choice {
    sim_intervals runs; /* none means all */
    sim_interval times;
    sim_derivations derivations;
    sim_expr_vector conditions;
    bool only_final;
    sim_strings variables; /* none means all */
} sim_choice;
#define SIM_ALL_TIMES ((sim_interval){-__builtin_inf(), __builtin_inf()})

bool sim_choice_has_run(const sim_choice *choice, double run);

/* Starts zeroed. */
typedef struct sim_filter {
    sim_join join;
    sim_heading heading;     /* run and time come first, as in the join */
    const sim_field *fields; /* of the current row */
    const sim_note *note;    /* the current one */
    double run;              /* of the current row, or #run or #fail note */
    long failures;           /* the #fail notes so far */

    /* The rest is private. */
    sim_choice choice;
    sim_field_form form;
    sim_diag *diag;
    sim_formulas *formulas;
    sim_ints picks;
    const double **derived; /* by pick */
    sim_field *fresh;
    bool *runs_met, has_window;
    struct {
        sim_field *fields;
        sim_text texts;
        double run;
        bool is_held, was_given;
        sim_read_event deferred;
    } last; /* for only_final */
} sim_filter;

/* After sim_join_open() on its join. With SIM_AS_NUMBERS, texts and varied parameters are left out unless
 * they are named. Borrows what `choice` points to. False if it does not fit the columns. */
bool sim_filter_choose(sim_filter *filter, const sim_choice *choice, sim_field_form form, sim_diag *diag);
/* Frees the join too. */
void sim_filter_free(sim_filter *filter);

/* Never SIM_MET_STASH. What it gives is valid until the next step. */
sim_read_event sim_filter_step(sim_filter *filter);
/* Of a cell of the current row; nowhere if the reading has gone past it. */
sim_loc sim_filter_loc(sim_filter *filter, int column);
/* With SIM_AS_NUMBERS: the time of the current row. False, with a fault, if it has none. */
bool sim_filter_time(sim_filter *filter, double *time);

/* Writes all but the ending. False on a fault. */
bool sim_filter_copy(sim_filter *filter, sim_export *export);

#endif
