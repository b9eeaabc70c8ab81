/* dates.h - dates as people write them, with or without a time. */
#ifndef SIM_DATA_DATES_H
#define SIM_DATA_DATES_H

#include "formats/data/reader.h"

/* Day numbers; NaN where there is no such date. They are the same if the text leaves no choice. */
typedef struct sim_date_readings {
    double day_first, month_first;
    bool is_dotted;      /* 03.04.2020, which is written only where the day comes first */
    bool has_short_year; /* both readings are then NaN */
} sim_date_readings;

/* False if the cell does not have the form of a date. */
bool sim_date_read(sim_span cell, sim_date_readings *readings);

/* Writes a day number as 2020-03-04 or 2020-03-04T18:00:30.5, to the millisecond, and gives the end of the
 * text. `out` has SIM_NUMBER_ROOM. NULL if the year does not have four digits. */
char *sim_date_write(char *out, double date);

#endif
