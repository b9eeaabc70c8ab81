/* trial.h - a model given as text, run in this process with its rows kept. */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H

#include "libsim/driver/simulation.h"
#include "libsim/tree/tree.h"

typedef struct trial {
    sim_diag diag;
    sim_tree tree;
    sim_system *system;
    sim_request request;
    sim_simulation *sim;
    sim_outcome outcome;
    int width;         /* of a row: the run, the time, then the outputs */
    sim_doubles cells; /* row after row */
} trial;

/* Makes the first run ready. A fault in the model is printed and ends the program. */
trial *trial_prepare(const char *model, sim_engine engine);
trial *trial_run(const char *model, sim_engine engine);
void trial_free(trial *t);

int trial_rows(const trial *t);
/* The time, then the outputs. */
const double *trial_row(const trial *t, int row);

/* Bit for bit, except that all NaNs are one. */
bool same_number(double a, double b);

#endif
