/* kit.h - the code of one method for one model. The whole step is in it, so a compiler sees all of it. */
#ifndef SIM_KIT_H
#define SIM_KIT_H

#include "libsim/driver/tableau.h"
#include "libsim/engine/executable.h"

/* Slots through which the driver and the step talk, counted from the kit's `controls`. */
typedef enum sim_control {
    SIM_STEP_START,
    SIM_STEP_END,
    SIM_STEP_SIZE,
    /* Fixed steps. The routine goes on until COUNT, the steps done on the grid, is LAST; it stops sooner
     * before a step that is not finite, and after one that needs the driver's attention. */
    SIM_STEP_COUNT,
    SIM_STEP_LAST,
    SIM_STEP_STOP,
    SIM_STEP_ORIGIN,
    SIM_STEP_STRIDE,
    SIM_STEP_DIVISOR,
    SIM_STEP_POISON, /* 0 if the last step was finite */
    /* Error control. The routine tries one step, and gives the sums of squares of the scaled estimates. */
    SIM_STEP_RTOL,
    SIM_STEP_ATOL,
    SIM_STEP_ERROR,
    SIM_STEP_ROUGH_ERROR,
    SIM_CONTROL_COUNT
} sim_control;

/* The first slots of rows as long as the state. They belong to the simulation, and all its kits use them. */
typedef struct sim_rows {
    int state; /* as of the last step; the system's own state slots hold what is being evaluated */
    int controls;
    int calm; /* one slot: not 0 while all assertions hold; SIM_NONE if none can change */
} sim_rows;

typedef struct sim_kit {
    sim_executable executable;
    const sim_tableau *tableau;                    /* NULL if the method is not explicit */
    int rates, observe, check, next, finish, step; /* routines */
    int new_state, stage_rates;                    /* with error control: a row, and one for each stage */
    bool uses_time;                                /* in its rates */
} sim_kit;

sim_rows sim_rows_new(sim_system *system);
sim_kit *sim_kit_new(sim_system *system, const sim_rows *rows, const sim_picks *columns,
                     const sim_tableau *tableau);
void sim_kit_free(sim_kit *kit); /* accepts NULL */

/* stages.c */
void sim_kit_build_step(sim_kit *kit, const sim_rows *rows);

void sim_want_row(sim_ints *wanted, int first, int count);

#endif
