/* runs.h - the runs that will be drawn. Of very many it keeps a fair sample, and those that reach the highest
 * and the lowest value of a curve. */
#ifndef SIM_PLOT_RUNS_H
#define SIM_PLOT_RUNS_H

#include "formats/plot/mosaic.h"
#include "formats/plot/roles.h"
#include "formats/plot/trace.h"

/* So many of the first runs are always kept, and have heat maps. */
enum { SIM_PLOT_MAPPED_RUNS = 6 };

typedef struct sim_plot_run {
    uint64_t key;
    double number; /* NaN if a text tells it apart */
    char *name;    /* may be NULL */
    double parameters[SIM_PLOT_MAX_PARAMETERS];
    long rows;
    double last_time;
    bool rises, falls; /* its time has done so somewhere */
    bool is_incomplete;
    sim_trace *traces;
    sim_extent *reach;         /* of each trace */
    sim_mosaic *maps;          /* of each array with one index, over time; NULL in a later run */
    double *last_row;          /* for arrays with two; NULL with `maps` */
    SIM_VECTOR(char *) labels; /* of its bars */
    uint64_t lot;              /* the runs with the lowest stay */
    int records;               /* how many it holds */
} sim_plot_run;

typedef struct sim_plot_record {
    double value;
    sim_plot_run *holder;
} sim_plot_record;

typedef struct sim_plot_runs {
    SIM_VECTOR(sim_plot_run *) kept; /* in order of arrival */
    long count;                      /* of all that came */
    const sim_plot_roles *roles;
    int trace_count, limit;
    sim_plot_record *records; /* the lowest and the highest, for each of the first traces */
    int record_count;
    uint64_t losing_lot;
} sim_plot_runs;

void sim_plot_runs_init(sim_plot_runs *runs, const sim_plot_roles *roles, int trace_count);
/* NULL if there is none, or none any more. */
sim_plot_run *sim_plot_runs_find(const sim_plot_runs *runs, uint64_t key);
sim_plot_run *sim_plot_runs_add(sim_plot_runs *runs, uint64_t key);
/* For when the rows of `run` have ended. It may free this run or another. */
void sim_plot_runs_settle(sim_plot_runs *runs, sim_plot_run *run);
void sim_plot_runs_free(sim_plot_runs *runs);

#endif
