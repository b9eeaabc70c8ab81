/* The method `auto`: an explicit pair while that is efficient, and bdf while stability would hold it back.
 * It decides from the steps alone, never from the clock or the rows, so the numbers repeat. */
#include "libsim/driver/driver.h"

enum {
    STEPS_BETWEEN_LOOKS = 10, /* while there is no sign of stiffness */
    STIFF_STEPS = 12,         /* seen before the switch, with no more than CALM_STEPS in a row between them */
    CALM_STEPS = 6,
    WORTH_SWITCHING = 200, /* explicit steps still to come */
    FIRST_PATIENCE = 50,   /* steps of bdf that need not be stiff; it doubles at each return */
};
/* Shares of the explicit method's stability limit. */
static const double STIFF_SHARE = 0.4, CALM_SHARE = 0.05;

typedef struct switching {
    sim_integrator integrator;
    sim_simulation *sim;
    sim_integrator *explicit, *implicit, *current;
    bool changes; /* before the next step, since rows may still be read from the last */
    bool rescued; /* bdf has once taken over from a failed step */
    long steps, stiff, calm, patience;
} switching;

static void change(switching *s)
{
    if (!s->implicit)
        s->implicit = sim_bdf_new(s->sim);
    s->patience *= s->current == s->implicit ? 2 : 1;
    s->current = s->current == s->explicit ? s->implicit : s->explicit;
    s->current->restart(s->current);
    s->changes = false;
    s->stiff = s->calm = 0;
    s->sim->statistics.switches++;
    s->sim->statistics.method = s->current == s->implicit ? SIM_METHOD_BDF : s->sim->member->method;
}

static bool has_turned_stiff(switching *s, double stop)
{
    if (!s->stiff && ++s->steps % STEPS_BETWEEN_LOOKS)
        return false;
    if (s->current->stiffness(s->current) > STIFF_SHARE * s->sim->member->tableau->stability_limit) {
        s->stiff++;
        s->calm = 0;
    } else if (++s->calm >= CALM_STEPS) {
        s->stiff = 0;
    }
    return s->stiff >= STIFF_STEPS && stop - s->sim->time > WORTH_SWITCHING * s->current->step;
}

static bool has_calmed(switching *s)
{
    s->calm = s->current->stiffness(s->current) < CALM_SHARE * s->sim->member->tableau->stability_limit
                  ? s->calm + 1
                  : 0;
    return s->calm >= s->patience;
}

/* So stiff that no explicit step moves the time. If bdf fails too, the first account stands. */
static bool retry_implicitly(switching *s, double stop)
{
    sim_failure first = s->sim->failure;
    s->sim->failure = (sim_failure){0};
    change(s);
    s->rescued = true;
    bool moved = s->current->advance(s->current, stop);
    free(s->sim->failure.message.chars);
    s->sim->failure = first;
    return moved;
}

static bool advance(sim_integrator *integrator, double stop)
{
    switching *s = (switching *)integrator;
    if (s->changes)
        change(s);
    if (!s->current->advance(s->current, stop) &&
        (s->current == s->implicit || s->rescued || !retry_implicitly(s, stop)))
        return false;
    s->changes = s->current == s->explicit ? has_turned_stiff(s, stop) : has_calmed(s);
    integrator->step = s->current->step;
    return true;
}

static void interpolate(sim_integrator *integrator, double time, double *state)
{
    sim_integrator *current = ((switching *)integrator)->current;
    current->interpolate(current, time, state);
}

static void restart(sim_integrator *integrator)
{
    sim_integrator *current = ((switching *)integrator)->current;
    current->restart(current);
}

static void free_switching(sim_integrator *integrator)
{
    switching *s = (switching *)integrator;
    s->explicit->free(s->explicit);
    if (s->implicit)
        s->implicit->free(s->implicit);
    free(s);
}

sim_integrator *sim_switching_new(sim_simulation *sim)
{
    switching *s = SIM_NEW(switching, 1);
    *s = (switching){.integrator = {advance, interpolate, restart, free_switching, NULL, 0},
                     .sim = sim,
                     .explicit = sim_adaptive_new(sim),
                     .patience = FIRST_PATIENCE};
    s->current = s->explicit;
    return &s->integrator;
}
