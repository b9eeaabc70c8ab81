/* ruler.h - an axis with round ticks, fitted to the room that it has. */
#ifndef SIM_PLOT_RULER_H
#define SIM_PLOT_RULER_H

#include "formats/plot/figure.h"

enum { SIM_MAX_TICKS = 40 };

typedef struct sim_label {
    char text[48];
} sim_label;

typedef struct sim_ticks {
    double values[SIM_MAX_TICKS];
    sim_label labels[SIM_MAX_TICKS];
    int count;
    bool overflowed;
} sim_ticks;

typedef struct sim_ruler {
    sim_extent extent;
    bool log;
    sim_ticks ticks;
} sim_ruler;

typedef struct sim_ruler_room {
    const sim_medium *medium;
    double length;
    double spacing;      /* the least between two ticks */
    double label_gap;    /* the least between two labels that stand side by side; 0 if they are stacked */
    bool has_whole_rows; /* `length` counts rows, and a tick is exact only in the middle of one */
} sim_ruler_room;

void sim_ruler_fit(sim_ruler *ruler, const sim_scale *scale, sim_ruler_room room);
/* The range that the scale shows if it is not widened to a tick. It is never a single value. */
sim_extent sim_scale_range(const sim_scale *scale);
/* With at most so many digits; a date with as much of the time of day as it has. */
sim_label sim_label_of(double value, bool is_date, int digits);

/* For the makers of ticks. */
void sim_ticks_add(sim_ticks *ticks, double value, sim_label label);
/* The ticks of a date axis at one `coarseness`, from 0 for seconds upwards. False past the coarsest. */
bool sim_ticks_for_dates(sim_ticks *ticks, sim_extent extent, int coarseness);
/* 2020-03-04, and the time of day if it is not midnight. */
sim_label sim_label_of_date(double date);

#endif
