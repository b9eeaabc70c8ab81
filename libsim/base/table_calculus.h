/* table_calculus.h - the integral and the inverse of a table of rank 1. Both see it only as a run does. */
#ifndef SIM_TABLE_CALCULUS_H
#define SIM_TABLE_CALCULUS_H

#include "libsim/base/table.h"

/* The integral from the first point to each point. It lives in `arena`. */
const double *sim_table_areas(const sim_table *table, sim_arena *arena);
/* From the first point to `x`, exact but for rounding. */
double sim_table_integral(const sim_table *table, const double *areas, double x);

/* NULL if the table only rises or only falls, between its points too; otherwise why it has no inverse. */
const char *sim_table_check_inverse(const sim_table *table, sim_arena *arena);
/* The first x at which such a table reaches `y`, or jumps over it. False if it never does. */
bool sim_table_inverse(const sim_table *table, double y, double *x);

#endif
