/* watches.h - where the equations jump or bend: comparisons, roundings, the points of tables, and the breaks
 * that come back through delays. */
#ifndef SIM_WATCHES_H
#define SIM_WATCHES_H

#include "libsim/system/system.h"

typedef enum sim_watch_kind {
    SIM_WATCH_SIGN,  /* the mark changes where the argument is 0 */
    SIM_WATCH_STAIR, /* the mark is the floor of the argument */
    SIM_WATCH_KNOT,  /* the mark is the next value of the argument at which it changes */
    SIM_WATCH_BLIND, /* there is no argument */
} sim_watch_kind;

/* The mark is constant between the places sought; the argument, which is smooth, leads to them. */
typedef struct sim_watch {
    sim_watch_kind kind;
    int argument, mark; /* slots */
    int delay;          /* whose breaks it follows, or SIM_NONE */
    int passing;        /* the slot of the equality that it is for, or SIM_NONE */
} sim_watch;
typedef SIM_VECTOR(sim_watch) sim_watches;

/* Adds equations to the system. Those in `timed` depend on the time alone, so they can be foreseen; they are
 * for the rates and the delayed values. The others need the state, and are for the conditions of events. */
void sim_find_watches(sim_system *system, sim_watches *timed, sim_watches *others);

#endif
