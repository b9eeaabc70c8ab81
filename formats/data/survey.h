/* survey.h - what the first lines of a plain table hold, if they are split at a given separator. */
#ifndef SIM_DATA_SURVEY_H
#define SIM_DATA_SURVEY_H

#include "formats/data/cells.h"

/* A line that is neither empty nor a remark. */
typedef struct sim_surveyed_line {
    long number;
    int count, filled;       /* cells: all of them, and up to the last that is not empty */
    int values, texts, gaps; /* numbers and dates; words; marks for a gap */
    int units;               /* cells that look like a unit, whatever else they are */
    int misfits;             /* texts in columns of values */
    int first_content;       /* where its cells start in `contents` */
    bool starts_with_value, starts_with_time_name, follows_empty_line;
    bool has_numeral;   /* a text that starts with a digit and is no unit: "12kg" */
    long comment_above; /* the number of a comment right above with as many cells, or 0 */
} sim_surveyed_line;

typedef struct sim_survey {
    SIM_VECTOR(sim_surveyed_line) lines;
    SIM_VECTOR(char) contents; /* the sim_content of each cell */
    bool has_values;
    int usual_count;  /* of cells, in the lines that have values if any do */
    int usual_filled; /* the most that one of those lines fills */
} sim_survey;

void sim_survey_take(sim_survey *survey, sim_lines sample, char separator);
void sim_survey_free(sim_survey *survey);

#endif
