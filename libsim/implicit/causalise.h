/* causalise.h - from equations with no direction to equations that can be evaluated.
 *
 * Aliases are removed, each equation is matched to an unknown, constraints on the states are differentiated,
 * and every block of one equation that is linear in its unknown is solved for it. */
#ifndef SIM_CAUSALISE_H
#define SIM_CAUSALISE_H

#include "libsim/system/system.h"

/* Leaves in the system's `implicit` just what must be solved numerically. Reports too few or too many
 * equations, with the variables and lines concerned. */
void sim_system_causalise(sim_system *system, sim_diag *diag);

#endif
