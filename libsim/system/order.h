/* order.h - what depends on what. */
#ifndef SIM_ORDER_H
#define SIM_ORDER_H

#include "libsim/system/system.h"

/* Settles how late each equation's value is known. Reports cycles, elements that are read but never defined,
 * and values that are needed before they can be known. */
void sim_system_classify(sim_system *system, sim_diag *diag);

/* Moves what depends on parameters alone out of the equations that are evaluated at every step. */
void sim_system_hoist(sim_system *system);

/* Which equations are evaluated; the slots of all others are taken as they are. */
typedef enum sim_phase {
    SIM_PHASE_FIXED,   /* what is fixed during a run */
    SIM_PHASE_FOLLOW,  /* the same again, with no new draws */
    SIM_PHASE_START,   /* all that varies, the initial values of states included */
    SIM_PHASE_RUNNING, /* what varies within a step */
    SIM_PHASE_HOLD,    /* that, and what is held */
    SIM_PHASE_BEFORE,  /* that, and the values from before an instant */
} sim_phase;

/* The equations that the wanted slots need, in an order in which they can be evaluated and which keeps
 * equal shapes together. The caller frees the items. */
sim_ints sim_system_schedule(const sim_system *system, const sim_ints *wanted, sim_phase phase);

void sim_want_row(sim_ints *wanted, int first, int count);

/* What the rates of an island read from elsewhere, and others from it, becomes held. */
void sim_system_isolate(sim_system *system);

/* Whether the phase evaluates the slot's equation. */
bool sim_phase_evaluates(const sim_system *system, sim_phase phase, int slot);

#endif
