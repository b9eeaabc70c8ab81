/* Fixed steps for a model with implicit equations, which are solved anew at each stage. */
#include "libsim/driver/driver.h"

#include <string.h>

typedef struct staged {
    sim_integrator integrator;
    sim_simulation *sim;
    const sim_tableau *tableau;
    double *point; /* the states of a stage, then the unknowns as last solved */
    double *rates; /* a row for each stage */
} staged;

static bool solve_stage(staged *s, double time, double *rates)
{
    sim_simulation *sim = s->sim;
    const sim_system *system = sim->system;
    sim_set_point(sim, time, s->point);
    if (!sim_check_slots(sim, system->states, system->state_count) || !sim_solve_unknowns(sim))
        return false;
    for (int i = 0; i < system->implicit.unknowns.count; i++)
        s->point[system->state_count + i] = sim->machine.slots[system->implicit.unknowns.items[i]];
    return sim_check_rates(sim, time, s->point, rates);
}

/* One step, to `stop`; the stepwise integrator keeps the grid. */
static bool advance(sim_integrator *integrator, double stop)
{
    staged *s = (staged *)integrator;
    sim_simulation *sim = s->sim;
    int size = sim->system->state_count;
    size_t point_bytes = (size_t)sim->rows.size * sizeof(double);
    double step = stop - sim->time;
    memcpy(s->point, sim_state(sim), point_bytes);
    for (int stage = 0; stage <= s->tableau->result; stage++) {
        const sim_stage *row = &s->tableau->rows[stage];
        sim_form_stage(row, stage, sim_state(sim), s->rates, size, step, s->point);
        if (!solve_stage(s, row->share == 1 ? stop : sim->time + row->share * step,
                         s->rates + (ptrdiff_t)stage * size))
            return false;
    }
    memcpy(sim_state(sim), s->point, point_bytes);
    sim->time = stop;
    sim->statistics.steps++;
    return true;
}

static void free_staged(sim_integrator *integrator)
{
    free(((staged *)integrator)->point);
    free(integrator);
}

sim_integrator *sim_staged_new(sim_simulation *sim)
{
    staged *s = SIM_NEW(staged, 1);
    *s = (staged){.integrator = {.advance = advance, .restart = sim_nothing_to_restart, .free = free_staged},
                  .sim = sim,
                  .tableau = sim_tableau_of(sim->member->method)};
    s->point = SIM_NEW(double, (size_t)sim->rows.size *(size_t)(s->tableau->result + 2));
    s->rates = s->point + sim->rows.size;
    return &s->integrator;
}
