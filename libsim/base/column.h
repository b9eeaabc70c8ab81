/* column.h - what is known about a column of results or data. */
#ifndef SIM_COLUMN_H
#define SIM_COLUMN_H

#include <stdbool.h>

typedef struct sim_column {
    const char *name;
    const char *unit, *description; /* NULL if there is none */
    bool is_date;                   /* its numbers are day numbers */
} sim_column;

#endif
