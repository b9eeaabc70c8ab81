/* values.h - what a cell of a plain table means, given the habits of its column. */
#ifndef SIM_DATA_VALUES_H
#define SIM_DATA_VALUES_H

#include "formats/data/reader.h"

typedef enum sim_content {
    SIM_CONTENT_GAP,
    SIM_CONTENT_TEXT,
    SIM_CONTENT_NUMBER,
    SIM_CONTENT_DATE,
    SIM_CONTENT_COUNT
} sim_content;

/* Each is 0 until a cell or an option settles it. */
typedef struct sim_habits {
    char decimal;     /* '.' or ',' */
    char first;       /* 'd' for the day or 'm' for the month */
    bool usual_point; /* whether 1.234 has a decimal point unless the file shows otherwise */
    sim_content content;
} sim_habits;

bool sim_cell_is_gap(sim_span cell);

/* What the cell is under any habits. Those that it proves are set in `proven`, which may be NULL. */
sim_content sim_cell_classify(sim_span cell, sim_habits *proven);

/* Holds the cell to the habits that are settled, and settles those that it proves.
 * With SIM_CELL_FAULT, *cause completes the sentence that starts with the cell. */
sim_cell_kind sim_cell_read(sim_span cell, sim_habits *habits, double *value, const char **cause);

#endif
