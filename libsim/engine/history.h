/* history.h - the past of one value, for delay(): polynomial pieces, and the times at which it was not
 * smooth. */
#ifndef SIM_HISTORY_H
#define SIM_HISTORY_H

#include "libsim/base/memory.h"

#include <stdbool.h>

enum { SIM_MOST_NODES = 8 };

typedef struct sim_piece {
    double start, end;
    double terms[SIM_MOST_NODES]; /* Newton's form, on the nodes of sim_history_node() */
} sim_piece;

typedef struct sim_break {
    double time;
    int order; /* of the lowest derivative that jumps, as far as is known */
} sim_break;

/* Starts zeroed; then set `start` and `nodes`. */
typedef struct sim_history {
    double start;
    int nodes;      /* of each piece: 2, 4, 6 or 8 */
    double reach;   /* the longest lag so far */
    double present; /* the value at the end of the last piece, after the events there */
    SIM_VECTOR(sim_piece) pieces;
    SIM_VECTOR(sim_break) breaks;
    int first; /* the pieces before it are forgotten */
} sim_history;

/* The share of a piece at which its value number `i` is taken. */
double sim_history_node(int nodes, int i);
/* Turns the values in `terms` into the polynomial through them, and gives the size of its last term. */
double sim_piece_fit(sim_piece *piece, int nodes);
/* Keeps at least `spare` pieces, however old. */
void sim_history_forget(sim_history *history, double before, int spare);
void sim_history_free(sim_history *history);

/* Past the last piece these go on along its end slope. */
double sim_history_value(const sim_history *history, double time, double before_start);
double sim_history_slope(const sim_history *history, double time);
bool sim_history_holds(const sim_history *history, double time);
/* The first after `time`; NULL if there is none. */
const sim_break *sim_history_break(const sim_history *history, double time);

#endif
