/* order.h - what depends on what. */
#ifndef SIM_ORDER_H
#define SIM_ORDER_H

#include "libsim/system/system.h"

/* Settles how late each equation's value is known. Reports cycles, elements that are read but never defined,
 * and values that are needed before they can be known. */
void sim_system_classify(sim_system *system, sim_diag *diag);

/* Moves what depends on parameters alone out of the equations that are evaluated at every step. */
void sim_system_hoist(sim_system *system);

typedef enum sim_phase {
    SIM_PHASE_START,   /* what varies, and the initial values of states */
    SIM_PHASE_FIXED,   /* only what is fixed during a run */
    SIM_PHASE_RUNNING, /* only what varies; states are given */
} sim_phase;

/* The equations that the wanted slots need, in an order in which they can be evaluated and which keeps
 * equal shapes together. The caller frees the items. */
sim_ints sim_system_schedule(const sim_system *system, const sim_ints *wanted, sim_phase phase);

#endif
