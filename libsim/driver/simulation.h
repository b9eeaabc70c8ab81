/* simulation.h - runs of one system: settings and options in, rows out. */
#ifndef SIM_SIMULATION_H
#define SIM_SIMULATION_H

#include "libsim/engine/executable.h"

typedef struct sim_given {
    int slot; /* a variable's `given` */
    double value;
    sim_loc loc; /* nowhere, if from the command line */
} sim_given;

/* What the user asks for; it wins over what the model says. Starts zeroed. */
typedef struct sim_request {
    sim_options options;
    SIM_VECTOR(sim_given) values;
    const sim_table **inputs; /* by the system's inputs; it, or an entry, is NULL where there are no data */
    sim_picks columns;
    sim_engine engine;
    bool only_checks; /* what a run would need from the user is not asked for */
} sim_request;

typedef enum sim_outcome {
    SIM_DONE,
    SIM_MODEL_FAULT,
    SIM_REQUEST_FAULT,
    SIM_RUN_FAILED,
    SIM_RUN_INTERRUPTED,
} sim_outcome;

typedef struct sim_observer {
    void *data;
    /* The number of the run, the time, then the columns. */
    void (*row)(void *data, const double *values, int count);
    /* Called about every millisecond. False ends the run after the step in hand. */
    bool (*tick)(void *data, double seconds);
} sim_observer;

typedef struct sim_failure {
    double time;
    sim_loc loc;
    sim_text message;
} sim_failure;

typedef struct sim_statistics {
    double steps, rejected, evaluations, jacobians;
    int switches;              /* between the stiff method and the other */
    sim_method method;         /* at the end */
    const char *linear_solver; /* NULL if none was needed */
    bool native, from_cache;
} sim_statistics;

typedef struct sim_simulation sim_simulation;

/* Borrows all three, and adds to the system. */
sim_simulation *sim_simulation_new(sim_system *system, const sim_request *request, sim_diag *diag);
void sim_simulation_free(sim_simulation *sim); /* accepts NULL */

/* A model with no `run` blocks has one run. */
int sim_system_run_count(const sim_system *system);

/* Works out the parameters, options and initial values of a run, counted from 1. Faults go to the diag;
 * with SIM_RUN_FAILED the run cannot start, and sim_simulation_failure() says why. */
sim_outcome sim_simulation_prepare(sim_simulation *sim, int run);
/* After that: all options that bear on the run, with their defaults, and the values of the slots. */
const sim_options *sim_simulation_options(const sim_simulation *sim);
double sim_simulation_value(const sim_simulation *sim, int slot);

/* Compiles the code for the prepared run, if the request asks for the native engine. False with a fault. */
bool sim_simulation_load(sim_simulation *sim);
/* Carries out the prepared run. */
sim_outcome sim_simulation_run(sim_simulation *sim, const sim_observer *observer);
const sim_failure *sim_simulation_failure(const sim_simulation *sim);
const sim_statistics *sim_simulation_statistics(const sim_simulation *sim);

#endif
