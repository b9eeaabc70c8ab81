/* Fixed steps on a grid that stays anchored at the start. A stop between two of its points cuts a step in
 * two. */
#include "libsim/driver/driver.h"

/* Instructions between two returns to the driver. */
static const double BURST = 4e5;

typedef struct fixed {
    sim_integrator integrator;
    sim_simulation *sim;
    double count; /* of the last grid point reached */
    bool on_grid;
    double burst, step_work;
} fixed;

/* Gives the number of steps that were taken. */
static double take_steps(fixed *f, double size, double end, double steps, double stop)
{
    sim_simulation *sim = f->sim;
    double *controls = sim_controls(sim);
    controls[SIM_STEP_START] = sim->time;
    controls[SIM_STEP_END] = end;
    controls[SIM_STEP_SIZE] = size;
    controls[SIM_STEP_COUNT] = f->count;
    controls[SIM_STEP_LAST] = f->count + steps;
    controls[SIM_STEP_STOP] = stop;
    sim->machine.slots[SIM_SLOT_FAULT] = 0;
    sim_execute(&sim->kit->executable, sim->kit->step, &sim->machine);
    double taken = controls[SIM_STEP_COUNT] - f->count;
    sim->work += taken * f->step_work;
    sim->statistics.steps += taken;
    sim->statistics.evaluations += taken * sim->kit->tableau->result;
    return taken;
}

static bool advance(sim_integrator *integrator, double stop)
{
    fixed *f = (fixed *)integrator;
    sim_simulation *sim = f->sim;
    const sim_grid *grid = &sim->plan.steps;
    double start = sim->plan.from, end = sim_grid_time(grid, f->count + 1), size = integrator->step;
    bool reaches_point = sim_time_reached(stop, end, start),
         reaches_stop = sim_time_reached(end, stop, start);
    end = reaches_stop ? stop : end;
    if (f->on_grid && !reaches_stop) {
        double steps = SIM_MIN(sim_grid_count_after(grid, stop, start) - 1 - f->count, f->burst);
        f->count += take_steps(f, size, end, steps, stop);
        double reached = sim_grid_time(grid, f->count);
        sim->time = sim_time_reached(reached, stop, start) ? stop : reached;
        end = sim_grid_time(grid, f->count + 1);
    } else {
        size = f->on_grid && reaches_point ? size : end - sim->time;
        if (take_steps(f, size, end, 1, stop) > 0) {
            sim->time = end;
            f->count += f->on_grid = reaches_point;
        }
    }
    if (sim_controls(sim)[SIM_STEP_POISON] == 0)
        return true;
    return sim_check_step(sim, size, fmin(end, stop)) &&
           sim_fail_at_fastest(sim, "the step gives no finite result");
}

static bool pass_time(sim_integrator *integrator, double stop)
{
    ((fixed *)integrator)->sim->time = stop;
    return true;
}

static void restart(sim_integrator *integrator)
{
    (void)integrator;
}

static void free_fixed(sim_integrator *integrator)
{
    free(integrator);
}

sim_integrator *sim_fixed_new(sim_simulation *sim)
{
    const sim_grid *grid = &sim->plan.steps;
    fixed *f = SIM_NEW(fixed, 1);
    f->integrator = (sim_integrator){.advance = sim->system->state_count ? advance : pass_time,
                                     .restart = restart,
                                     .free = free_fixed,
                                     .step = sim_grid_step(grid)};
    f->sim = sim;
    f->on_grid = true;
    f->step_work = sim->kit->executable.program.routines.items[sim->kit->step].work + 1;
    f->burst = ceil(BURST / f->step_work);
    double *controls = sim_controls(sim);
    controls[SIM_STEP_ORIGIN] = grid->origin;
    controls[SIM_STEP_STRIDE] = grid->stride;
    controls[SIM_STEP_DIVISOR] = grid->divisor;
    return &f->integrator;
}
