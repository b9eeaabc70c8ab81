/* layout.h - find the separator, header and first row of a plain table. */
#ifndef SIM_DATA_LAYOUT_H
#define SIM_DATA_LAYOUT_H

#include "formats/data/lines.h"

/* Lines are given by number; 0 is none. */
typedef struct sim_layout {
    char separator;
    int width; /* 0 if there is no table */
    long header, units, first_row;
    long skipped_numbers;    /* a line above the table that has nothing but numbers */
    bool may_hide_header;    /* there is no header, but the first row could be one */
    bool comma_is_ambiguous; /* it may be one column with decimal commas, or two columns */
} sim_layout;

/* `decimal` is the mark that the user gave, or 0. */
sim_layout sim_layout_find(sim_lines sample, char decimal);

#endif
