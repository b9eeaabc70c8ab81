/* One step of the grid at a time, with a cubic through its ends (for Euler a line) as dense output.
 * This serves fixed steps that must be looked into, and parts with methods of their own, each of which is
 * integrated alone across the step. */
#include "libsim/driver/driver.h"

#include <string.h>

typedef struct stepwise {
    sim_integrator integrator;
    sim_simulation *sim;
    sim_member *members;
    sim_integrator **inner;
    int count, size;
    double start;
    double *before, *after, *rates; /* the last has two rows */
    bool has_rates, is_linear;
} stepwise;

static bool advance_member(stepwise *s, int which, double end)
{
    sim_simulation *sim = s->sim;
    sim_integrator *inner = s->inner[which];
    if (s->count > 1)
        sim_set_point(sim, s->start, s->before);
    sim->member = &s->members[which];
    sim->time = s->start;
    inner->restart(inner);
    bool moved = true;
    while (moved && !sim_time_reached(sim->time, end, sim->plan.from))
        moved = inner->advance(inner, end);
    sim->member = &sim->kit->whole;
    return moved;
}

static bool advance(sim_integrator *integrator, double stop)
{
    stepwise *s = (stepwise *)integrator;
    sim_simulation *sim = s->sim;
    const sim_plan *plan = &sim->plan;
    double end = sim_grid_time(&plan->steps, sim_grid_count_after(&plan->steps, sim->time, plan->from));
    end = sim_time_reached(end, stop, plan->from) ? stop : end;
    s->start = sim->time;
    s->has_rates = false;
    memcpy(s->before, sim_state(sim), (size_t)sim->rows.size * sizeof(double));
    for (int i = 0; i < s->count; i++)
        if (!advance_member(s, i, end))
            return false;
    memcpy(s->after, sim_state(sim), (size_t)sim->rows.size * sizeof(double));
    sim->time = end;
    integrator->step = end - s->start;
    return true;
}

static void interpolate(sim_integrator *integrator, double time, double *state)
{
    stepwise *s = (stepwise *)integrator;
    double step = integrator->step, share = (time - s->start) / step, *first = s->rates,
           *last = s->rates + s->size;
    if (!s->has_rates && !s->is_linear && s->size) {
        bool finite = sim_evaluate_rates(s->sim, s->start, s->before, first) &&
                      sim_evaluate_rates(s->sim, s->start + step, s->after, last);
        for (int i = 0; !finite && i < s->size; i++)
            first[i] = last[i] = (s->after[i] - s->before[i]) / step;
    }
    s->has_rates = true;
    for (int i = 0; i < s->sim->rows.size; i++) {
        double rise = s->after[i] - s->before[i];
        double bulge = s->is_linear || i >= s->size
                           ? 0
                           : (1 - share) * (step * first[i] - rise) + share * (rise - step * last[i]);
        state[i] = s->before[i] + share * (rise + (1 - share) * bulge);
    }
}

static void free_stepwise(sim_integrator *integrator)
{
    stepwise *s = (stepwise *)integrator;
    for (int i = 0; i < s->count; i++)
        s->inner[i]->free(s->inner[i]);
    free(s->inner);
    free(s->before);
    free(s);
}

sim_integrator *sim_stepwise_new(sim_simulation *sim)
{
    sim_kit *kit = sim->kit;
    int size = kit->whole.count, count = kit->members.count ? kit->members.count : size > 0;
    stepwise *s = SIM_NEW(stepwise, 1);
    *s = (stepwise){.integrator = {advance, interpolate, sim_nothing_to_restart, free_stepwise, NULL, 0},
                    .sim = sim,
                    .members = kit->members.count ? kit->members.items : &kit->whole,
                    .inner = SIM_NEW(sim_integrator *, count),
                    .count = count,
                    .size = size,
                    .before = SIM_NEW(double, 4 * (size_t)sim->rows.size),
                    .is_linear = true};
    s->after = s->before + sim->rows.size;
    s->rates = s->after + sim->rows.size;
    for (int i = 0; i < count; i++) {
        sim->member = &s->members[i];
        s->inner[i] = sim_method_new(sim);
        s->is_linear &= sim->member->method == SIM_METHOD_EULER;
    }
    sim->member = &kit->whole;
    return &s->integrator;
}
