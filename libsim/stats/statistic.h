/* statistic.h - the statistics of a sample that can be asked for by name. */
#ifndef SIM_STATISTIC_H
#define SIM_STATISTIC_H

#include "libsim/base/diag.h"
#include "libsim/stats/moments.h"

typedef enum sim_statistic_kind {
    SIM_STAT_COUNT,
    SIM_STAT_MEAN,
    SIM_STAT_SD,
    SIM_STAT_MIN,
    SIM_STAT_MAX,
    SIM_STAT_QUANTILE,
    SIM_STAT_LOW_LIMIT, /* of the mean, by Student's t */
    SIM_STAT_HIGH_LIMIT,
} sim_statistic_kind;

typedef struct sim_statistic {
    sim_statistic_kind kind;
    double percent;       /* of a quantile, or the confidence of a limit */
    const char *name;     /* "mean", "q2.5", "ci95.low" */
    double count, factor; /* Student's t for the count that was last seen, since it is slow to find */
} sim_statistic;
typedef SIM_VECTOR(sim_statistic) sim_statistic_vector;

/* Appends what a name such as "sd", "q50" or "ci95" stands for, unless it is there already.
 * Names live in `arena`. An unknown one is reported. */
void sim_statistics_add(sim_statistic_vector *statistics, const char *name, sim_arena *arena, sim_diag *diag);
/* Whether the moments are not enough for them. */
bool sim_statistics_need_values(const sim_statistic_vector *statistics);

/* `sorted` has the values that the moments have seen; only a quantile looks at it. */
double sim_statistic_value(sim_statistic *statistic, const sim_moments *moments, const double *sorted);

#endif
