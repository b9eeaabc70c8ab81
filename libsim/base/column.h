/* column.h - what is known about a column of results or data. */
#ifndef SIM_COLUMN_H
#define SIM_COLUMN_H

#include "libsim/base/diag.h"

typedef struct sim_column {
    const char *name;
    const char *unit, *description; /* NULL if there is none */
    bool is_date;                   /* its numbers are day numbers */
} sim_column;

/* The place of the column with that name, exactly or else ignoring case. Otherwise -1, and a fault at `loc`
 * that names `file` and suggests a name. */
int sim_columns_find(const sim_column *columns, int count, const char *wanted, const char *file, sim_loc loc,
                     sim_diag *diag);

#endif
