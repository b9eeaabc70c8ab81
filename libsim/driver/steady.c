/* The equilibrium that a run approaches. It is found by running on, over ever longer stretches, until the
 * states stand still. Solving for rates of 0 could land on an unstable one, or lose a conserved total. */
#include "libsim/driver/run.h"

#include "libsim/system/naming.h"

enum { MOST_DOUBLINGS = 60, QUIET_STRETCHES = 2 };
static const double MOST_STEPS = 3e6;

/* The greatest change of any state from `earlier`, which is brought up to date, as a share of the tolerance.
 */
static double change_since(sim_run *run, double *earlier, int *culprit)
{
    sim_simulation *sim = run->sim;
    double greatest = 0;
    sim_look_at(run, sim->time);
    SIM_EACH (variable, sim->system->variables)
        for (int i = 0; (variable->kind == SIM_VAR_STATE || variable->rate != SIM_NONE) && i < variable->size;
             i++) {
            int slot = variable->slot + i;
            double value = sim->machine.slots[slot];
            double next = variable->next == SIM_NONE ? value : sim->machine.slots[variable->next + i];
            double change = fmax(fabs(value - *earlier), fabs(next - value)) /
                            (sim->plan.atol + sim->plan.rtol * fabs(value));
            *culprit = change > greatest ? slot : *culprit;
            greatest = fmax(greatest, change);
            *earlier++ = value;
        }
    return greatest;
}

/* Runs to the end of the plan, looking at uneven times, so that a cycle does not pass for rest. NaN if the
 * run ends. */
static double change_in_stretch(sim_run *run, double *earlier, int *culprit)
{
    static const double shares[] = {0.1459, 0.2361, 0.382, 0.4271, 0.618, 0.7082, 0.8541, 1};
    double start = run->sim->time, end = run->sim->plan.to, total = 0;
    for (int i = 0; i < SIM_LENGTH(shares); i++) {
        if (sim_run_until(run, shares[i] < 1 ? start + (end - start) * shares[i] * (1 + M_SQRT2 / 100)
                                             : end) != SIM_DONE ||
            run->stopped)
            return NAN;
        total += change_since(run, earlier, culprit);
    }
    return total;
}

/* Something is planned that the last stretch has not seen the like of. */
static bool has_more_ahead(const sim_run *run, bool had_events)
{
    const sim_simulation *sim = run->sim;
    SIM_EACH (number, run->timers)
        if (sim->system->events.items[*number].trigger == SIM_AT && isfinite(run->events[*number].due))
            return true;
    return run->next_change < sim->request->changes.count ||
           (!had_events && isfinite(fmin(run->next_timer, sim_agenda_first(&sim->machine.agenda))));
}

bool sim_find_equilibrium(sim_run *run)
{
    sim_simulation *sim = run->sim;
    double *earlier = SIM_NEW(double, sim->machine.slot_count), last_change = 0;
    int culprit = SIM_SLOT_TIME, quiet = 0;
    change_since(run, earlier, &culprit);
    for (int doubling = 0;
         doubling < MOST_DOUBLINGS && sim->statistics.steps + (double)run->instants < MOST_STEPS;
         doubling++) {
        double span = sim->plan.to - sim->plan.from;
        sim->plan.to += doubling ? span * (doubling == 1 ? 2 : 1) : span == 0;
        if (run->foresees)
            sim_switches_restart(run);
        double events = sim->statistics.events;
        double change = change_in_stretch(run, earlier, &culprit);
        if (isnan(change))
            break;
        /* A slow drift is small at first, but doubles with the stretch. */
        bool is_still = change < 1 && (change <= 1.2 * last_change || change < 1e-6);
        quiet = is_still && !has_more_ahead(run, sim->statistics.events > events) ? quiet + 1 : 0;
        last_change = change;
        if (quiet == QUIET_STRETCHES)
            break;
    }
    free(earlier);
    if (quiet == QUIET_STRETCHES || run->failed || run->interrupted)
        return !run->failed;
    sim_fail(sim, sim_slot_loc(sim->system, culprit), "%s",
             run->stopped ? "the run stopped short of an equilibrium"
                          : "there is no equilibrium in sight; still changing: ");
    if (!run->stopped)
        sim_name_slot(&sim->failure.message, sim->system, culprit);
    return false;
}
