/* summary.h - statistics across runs at each time. */
#ifndef SIM_SUMMARY_H
#define SIM_SUMMARY_H

#include "formats/filter/filter.h"
#include "libsim/stats/statistic.h"

/* Reads a filter that gives numbers, and then writes all but the ending. Memory grows with the number of
 * distinct times, and with the number of rows only for quantiles. False on a fault. */
bool sim_summarize(sim_filter *filter, sim_statistic_vector *statistics, sim_export *export, sim_diag *diag);

#endif
