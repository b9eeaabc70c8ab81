/* One run, from its first row to its last. */
#include "libsim/driver/driver.h"

#include "libsim/base/number.h"

#include <string.h>
#include <time.h>

static const double WORK_BETWEEN_TICKS = 3e5, WORK_PER_CELL = 40, WORK_PER_ROUND = 50;
/* A run is stuck if, at the pace of its last steps, it would take this many. */
static const double STEPS_JUDGED = 5e5, HOPELESS_STEPS = 2e9;

typedef struct run {
    sim_simulation *sim;
    const sim_observer *observer;
    sim_integrator *integrator;
    double *row, *between; /* the second is a state inside a step */
    int width;
    double row_count, row_time; /* of the next row; its time is infinite if there is none before the end */
    double period_count, period_time; /* of the next `next` */
    double began, written_time;
    double judged_steps, judged_time;
    bool interrupted;
} run;

static double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool has_reached(const run *r, double time)
{
    return sim_time_reached(r->sim->time, time, r->sim->plan.from);
}

static void tick(run *r, double time)
{
    sim_simulation *sim = r->sim;
    if (sim->work < sim->next_tick)
        return;
    sim->next_tick = sim->work + WORK_BETWEEN_TICKS;
    double now = clock_seconds(), spent = sim->seconds + now - r->began;
    double share = (time - sim->plan.from) / (sim->plan.to - sim->plan.from);
    double runs_left = sim_system_run_count(sim->system) - sim->run + 1 - share;
    double on_vm = spent * (1 - sim->host_work / sim->work);
    if (sim->request->engine == SIM_ENGINE_AUTO)
        sim_executable_consider(&sim->kit->executable, on_vm, on_vm * runs_left / (sim->runs_done + share));
    r->interrupted |= !r->observer->tick(r->observer->data, now);
}

/* Rows */

static void schedule_row(run *r, double count)
{
    const sim_plan *plan = &r->sim->plan;
    const sim_doubles *at = &plan->options.at;
    r->row_count = count;
    r->row_time = plan->options.has[SIM_OPTION_EVERY]                     ? sim_grid_time(&plan->rows, count)
                  : plan->options.has[SIM_OPTION_AT] && count < at->count ? at->items[(int)count]
                                                                          : INFINITY;
    if (sim_time_reached(r->row_time, plan->to, plan->from))
        r->row_time = INFINITY;
}

static void gather_row(run *r, bool is_last)
{
    sim_simulation *sim = r->sim;
    const sim_picks *columns = &sim->request->columns;
    double *cell = r->row + 2;
    for (int c = 0; c < columns->count; c++) {
        const sim_pick *column = &columns->items[c];
        for (int i = 0; i < column->count; i++) {
            int slot = column->slot + i;
            double value = is_last || sim_slot_kind_of(sim->system, slot) != SIM_AT_END
                               ? sim->machine.slots[slot]
                               : sim_missing();
            if (!isfinite(value) && !sim->warned[c] && !sim_is_missing(value)) {
                sim->warned[c] = true;
                sim_warn_of_output(sim, column, i);
            }
            *cell++ = value;
        }
    }
}

static bool is_calm(sim_simulation *sim)
{
    const double *slots = sim->machine.slots;
    if (slots[SIM_SLOT_FAULT] == 0 && (sim->rows.calm == SIM_NONE || slots[sim->rows.calm] != 0))
        return true;
    sim->time = slots[SIM_SLOT_TIME];
    return sim_check_slots(sim, 0, 0) && sim_check_assertions(sim, SIM_VARYING);
}

/* `time` lies in the last step. */
static bool write_row(run *r, double time, bool is_last)
{
    sim_simulation *sim = r->sim;
    double *state = sim_state(sim);
    if (time < sim->time && r->integrator->interpolate && !sim_same_time(time, sim->time, sim->plan.from))
        r->integrator->interpolate(r->integrator, time, state = r->between);
    sim_set_point(sim, time, state);
    sim_call(sim, sim->kit->observe);
    if (is_last)
        sim_call(sim, sim->kit->finish);
    if (!is_calm(sim))
        return false;
    r->row[1] = time;
    gather_row(r, is_last);
    r->observer->row(r->observer->data, r->row, r->width);
    r->written_time = time;
    sim_add_host_work(sim, WORK_PER_CELL * r->width);
    tick(r, time);
    return !is_last || sim_check_assertions(sim, SIM_AT_END);
}

/* Those that the last step has passed; with `at_its_end`, those that it has reached too. */
static bool write_due_rows(run *r, bool at_its_end)
{
    sim_simulation *sim = r->sim;
    while (has_reached(r, r->row_time) &&
           (at_its_end || !sim_same_time(sim->time, r->row_time, sim->plan.from))) {
        if (!write_row(r, r->row_time, false))
            return false;
        if (r->interrupted)
            return true;
        schedule_row(r, r->row_count + 1);
    }
    return true;
}

/* Periods */

/* Next values are taken now, and come into force a period later, if the run lasts that long. */
static bool sample_next(run *r)
{
    sim_simulation *sim = r->sim;
    const sim_plan *plan = &sim->plan;
    r->period_time =
        sim->system->discrete_count ? sim_grid_time(&plan->periods, ++r->period_count) : INFINITY;
    if (!sim_time_reached(plan->to, r->period_time, plan->from))
        return true;
    sim_set_point(sim, sim->time, sim_state(sim));
    sim_call(sim, sim->kit->next);
    return sim_check_slots(sim, sim->system->nexts, sim->system->discrete_count);
}

static void commit_next(run *r)
{
    const sim_system *system = r->sim->system;
    double *slots = r->sim->machine.slots;
    memcpy(slots + system->discretes, slots + system->nexts, (size_t)system->discrete_count * sizeof *slots);
    r->integrator->restart(r->integrator);
}

/* Steps */

static bool check_step_end(sim_simulation *sim)
{
    if (sim->rows.calm == SIM_NONE)
        return true;
    sim_set_point(sim, sim->time, sim_state(sim));
    sim_call(sim, sim->kit->check);
    return is_calm(sim);
}

static bool check_headway(run *r)
{
    sim_simulation *sim = r->sim;
    double steps = sim->statistics.steps - r->judged_steps, covered = sim->time - r->judged_time;
    if (steps < STEPS_JUDGED || !r->integrator->interpolate || sim->plan.options.has[SIM_OPTION_MAXSTEP])
        return true;
    r->judged_steps = sim->statistics.steps;
    r->judged_time = sim->time;
    return (sim->plan.to - sim->time) / covered * steps < HOPELESS_STEPS ||
           sim_fail_at_fastest(
               sim, "the steps are so short that the run would need billions (does a rate switch back "
                    "and forth? Giving 'maxstep' lifts this check)");
}

static double next_stop(const run *r)
{
    const sim_plan *plan = &r->sim->plan;
    double stop = r->integrator->interpolate ? r->period_time : SIM_MIN(r->period_time, r->row_time);
    return sim_time_reached(stop, plan->to, plan->from) ? plan->to : stop;
}

/* At one instant: next values come into force, the row is written, and the following next values are taken.
 */
static bool take_step(run *r)
{
    sim_simulation *sim = r->sim;
    if (!r->integrator->advance(r->integrator, next_stop(r)) || !write_due_rows(r, false))
        return false;
    bool period_ends = has_reached(r, r->period_time);
    if (period_ends && !check_step_end(sim))
        return false;
    if (period_ends)
        commit_next(r);
    sim_add_host_work(sim, WORK_PER_ROUND);
    tick(r, sim->time);
    return r->interrupted || (check_step_end(sim) && write_due_rows(r, true) &&
                              (!period_ends || sample_next(r)) && check_headway(r));
}

static bool carry_out(run *r)
{
    sim_simulation *sim = r->sim;
    for (schedule_row(r, 0);
         r->row_time < sim->plan.from && !sim_same_time(r->row_time, sim->plan.from, sim->plan.from);)
        schedule_row(r, r->row_count + 1);
    if (!check_step_end(sim) || !write_due_rows(r, true) || !sample_next(r))
        return false;
    while (!has_reached(r, sim->plan.to) && !r->interrupted)
        if (!take_step(r))
            return false;
    if (r->interrupted)
        return r->written_time == sim->time || write_row(r, sim->time, false);
    sim->time = sim->plan.to;
    bool written = write_row(r, sim->time, true);
    r->interrupted = false;
    return written;
}

static sim_integrator *choose_integrator(sim_simulation *sim)
{
    if (!sim->system->state_count || sim_plan_has_fixed_steps(&sim->plan))
        return sim_fixed_new(sim);
    return sim->plan.switches  ? sim_switching_new(sim)
           : sim->kit->tableau ? sim_adaptive_new(sim)
                               : sim_bdf_new(sim);
}

sim_outcome sim_simulation_run(sim_simulation *sim, const sim_observer *observer)
{
    if (!sim_simulation_load(sim))
        return SIM_MODEL_FAULT;
    const sim_system *system = sim->system;
    run r = {.sim = sim,
             .observer = observer,
             .width = 2,
             .began = clock_seconds(),
             .judged_time = sim->time,
             .written_time = NAN};
    SIM_EACH (column, sim->request->columns)
        r.width += column->count;
    r.row = SIM_NEW(double, r.width + system->state_count);
    r.between = r.row + r.width;
    r.row[0] = sim->run;
    memcpy(sim_state(sim), sim->machine.slots + system->states, (size_t)system->state_count * sizeof(double));
    sim->started = true;
    sim->statistics = (sim_statistics){.method = sim->plan.method};
    r.integrator = choose_integrator(sim);
    bool done = carry_out(&r);
    r.integrator->free(r.integrator);
    free(r.row);
    sim->seconds += clock_seconds() - r.began;
    sim->runs_done++;
    sim->statistics.native = sim->kit->executable.entries != NULL;
    sim->statistics.from_cache = sim->kit->executable.from_cache;
    return !done ? SIM_RUN_FAILED : r.interrupted ? SIM_RUN_INTERRUPTED : SIM_DONE;
}
