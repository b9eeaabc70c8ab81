/* table_edit.h - changes to the points of a table. */
#ifndef SIM_TABLE_EDIT_H
#define SIM_TABLE_EDIT_H

#include "libsim/base/table.h"

typedef enum sim_edit_kind {
    SIM_EDIT_SET,    /* the point at a gets the value b */
    SIM_EDIT_INSERT, /* a new point at a, with the value b, or if that is NaN with the table's */
    SIM_EDIT_DELETE, /* the points from a to b */
    SIM_EDIT_SCALE,  /* x by a, which is positive, and the values by b */
    SIM_EDIT_THIN,   /* drops points, but misses none of them by more than a */
} sim_edit_kind;

typedef struct sim_edit {
    sim_edit_kind kind;
    double a, b;
} sim_edit;

/* Appends the points as sim_table_build() takes them. */
void sim_table_points(const sim_table *table, sim_doubles *points);

/* These build the table anew in `arena`: after its method or outside has changed, or with an edit.
 * NULL on success; otherwise the cause, and the table is of no more use. */
const char *sim_table_rebuild(sim_table *table, sim_arena *arena);
const char *sim_table_edit(sim_table *table, sim_edit edit, sim_arena *arena);

#endif
