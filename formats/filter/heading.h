/* heading.h - what stands above the rows of a table, and the union of that of several files. */
#ifndef SIM_HEADING_H
#define SIM_HEADING_H

#include "formats/filter/ledger.h"

typedef enum sim_column_use { SIM_HOLDS_NUMBERS, SIM_HOLDS_TEXT, SIM_HOLDS_VARIED } sim_column_use;

/* Starts zeroed. */
typedef struct sim_heading {
    const char *name; /* of the input, for messages */
    SIM_VECTOR(sim_column) columns;
    SIM_VECTOR(sim_column_use) uses;
    bool has_runs; /* in column 0 */
    int time;      /* the column of the independent variable */
    sim_notes notes;
    sim_index index;
    sim_arena arena;
} sim_heading;

/* With its first `width` columns, and no notes. */
sim_heading sim_heading_copy(const sim_heading *heading, int width);
void sim_heading_free(sim_heading *heading);

/* Copies the column, and gives its place. */
int sim_heading_add(sim_heading *heading, const sim_column *column, sim_column_use use);
/* The place of the column with just this name, or -1. */
int sim_heading_find(const sim_heading *heading, const char *name);
/* The place of a column of a file: by its name, but the time of a result is the time by any name. */
int sim_heading_place(const sim_heading *heading, const sim_reader *reader, int column);
/* Adds the file's columns, where they are new. False, with a fault, if one has another unit. */
bool sim_heading_unite(sim_heading *heading, sim_reader *reader, sim_diag *diag);

/* Appends the places of the columns that a name stands for: the one of that name, else the elements of an
 * array (`u`, `u(2..5)`) or the members of a part. Case counts unless nothing is found with it.
 * False if there is none. */
bool sim_heading_match(const sim_heading *heading, const char *name, sim_ints *places);
/* Reports that nothing matches, with a suggestion. */
void sim_heading_report_unknown(const sim_heading *heading, const char *name, sim_loc loc, sim_diag *diag);

#endif
