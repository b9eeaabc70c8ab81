/* Explicit Runge-Kutta pairs with error control and dense output. The kit's routine tries a step; this file
 * judges it. */
#include "libsim/driver/driver.h"

#include <string.h>

static const double SAFETY = 0.9, MOST_GROWTH = 6, MOST_SHRINKING = 0.2;

typedef struct adaptive {
    sim_integrator integrator;
    sim_simulation *sim;
    const sim_tableau *tableau;
    int size;
    double proposed;  /* 0 until there is one */
    double start;     /* of the last step */
    double last_root; /* the 16th root of its error */
    bool has_rates, has_dense;
    double *old_state, *scratch, *dense; /* the last has a row for each term past the first */
} adaptive;

static double *stage_rates(const adaptive *a, int stage)
{
    return a->sim->machine.slots + a->sim->member->stage_rates + (ptrdiff_t)stage * a->size;
}

static size_t row_bytes(const adaptive *a)
{
    return (size_t)a->size * sizeof(double);
}

/* The square of the error, as a share of what is allowed; NaN if the step was not finite. */
static double attempt(adaptive *a, double step, double end)
{
    sim_simulation *sim = a->sim;
    double *slots = sim->machine.slots, *controls = sim_controls(sim);
    controls[SIM_STEP_START] = sim->time;
    controls[SIM_STEP_END] = end;
    controls[SIM_STEP_SIZE] = step;
    slots[SIM_SLOT_FAULT] = 0;
    sim_call(sim, sim->member->step);
    sim->statistics.evaluations += a->tableau->result;
    if (slots[SIM_SLOT_FAULT] != 0 || !sim_all_finite(slots + sim->member->new_state, a->size) ||
        !sim_all_finite(stage_rates(a, a->tableau->result), a->size))
        return NAN;
    double sum = controls[SIM_STEP_ERROR];
    if (a->tableau->error_count > 1 && sum > 0)
        sum *= sum / (sum + 0.01 * controls[SIM_STEP_ROUGH_ERROR]);
    return sum / a->size;
}

/* The exponents are sums of powers of a half, so that square roots, which are exact and quick, will do:
 * error^(-1/8) for order 8, and for order 5 the PI rule error^(-3/16) * last^(1/16). */
static double step_factor(adaptive *a, double squared_error)
{
    double eighth_root = sqrt(sqrt(sqrt(sqrt(squared_error)))), factor = SAFETY / eighth_root;
    if (a->tableau->order == 5) {
        double root = sqrt(eighth_root);
        factor *= (squared_error <= 1 ? a->last_root : 1) / root;
        a->last_root = squared_error <= 1 ? SIM_MAX(root, 0.5) : a->last_root;
    }
    return factor > MOST_GROWTH ? MOST_GROWTH : factor > MOST_SHRINKING ? factor : MOST_SHRINKING;
}

static bool begin_step(adaptive *a, double stop)
{
    sim_simulation *sim = a->sim;
    if (a->has_rates)
        memcpy(stage_rates(a, 0), stage_rates(a, a->tableau->result), row_bytes(a));
    else if (!sim_check_rates(sim, sim->time, sim_state(sim), stage_rates(a, 0)))
        return false;
    if (a->proposed == 0)
        a->proposed = sim_first_step(sim, stage_rates(a, 0), a->tableau->order, stop);
    a->has_rates = a->has_dense = false;
    return true;
}

static void accept(adaptive *a, double step, double end)
{
    sim_simulation *sim = a->sim;
    memcpy(a->old_state, sim_state(sim), row_bytes(a));
    memcpy(sim_state(sim), sim->machine.slots + sim->member->new_state, row_bytes(a));
    a->start = sim->time;
    a->integrator.step = step;
    a->has_rates = true;
    sim->time = end;
    sim->statistics.steps++;
}

static bool advance(sim_integrator *integrator, double stop)
{
    adaptive *a = (adaptive *)integrator;
    sim_simulation *sim = a->sim;
    if (!begin_step(a, stop))
        return false;
    double wanted = SIM_MIN(a->proposed, sim_longest_step(sim));
    for (bool retried = false;; retried = true) {
        double end = sim->time + 1.01 * wanted >= stop ? stop : sim->time + wanted, step = end - sim->time;
        double error = attempt(a, step, end), factor = step_factor(a, error);
        if (error <= 1 && step > 0) {
            accept(a, step, end);
            a->proposed = step * (retried ? SIM_MIN(factor, 1) : factor);
            a->proposed = end == stop && !retried ? SIM_MAX(a->proposed, wanted) : a->proposed;
            return true;
        }
        sim->statistics.rejected++;
        wanted = step * SIM_MIN(factor, SAFETY);
        if (sim_step_vanishes(sim, wanted)) {
            a->proposed = 0;
            return sim_check_step(sim, step, end) && sim_fail_at_fastest(sim, "the step size has vanished");
        }
    }
}

/* False if a further stage is not finite. */
static bool evaluate_dense_stages(adaptive *a)
{
    const sim_tableau *tableau = a->tableau;
    double step = a->integrator.step;
    for (int stage = tableau->result + 1; stage < tableau->row_count; stage++) {
        sim_form_stage(&tableau->rows[stage], stage, a->old_state, stage_rates(a, 0), a->size, step,
                       a->scratch);
        if (!sim_evaluate_rates(a->sim, a->start + tableau->rows[stage].share * step, a->scratch,
                                stage_rates(a, stage)))
            return false;
    }
    return true;
}

static void prepare_dense(adaptive *a)
{
    const sim_tableau *tableau = a->tableau;
    const double *state = sim_state(a->sim), *first = stage_rates(a, 0),
                 *last = stage_rates(a, tableau->result);
    double step = a->integrator.step, *terms = a->dense;
    ptrdiff_t size = a->size;
    for (int i = 0; i < size; i++) {
        terms[i] = state[i] - a->old_state[i];
        terms[size + i] = step * first[i] - terms[i];
        terms[2 * size + i] = terms[i] - step * last[i] - terms[size + i];
    }
    bool has_stages = evaluate_dense_stages(a);
    for (int d = 0; d < tableau->dense_count; d++) {
        double *term = terms + (3 + d) * size;
        sim_weigh_rates(tableau->dense[d], has_stages ? tableau->row_count : 0, first, a->size, term);
        for (int i = 0; i < size; i++)
            term[i] *= step;
    }
    a->has_dense = true;
}

/* y0 + s (t0 + (1 - s) (t1 + s (t2 + (1 - s) (t3 + ...)))) */
static void interpolate(sim_integrator *integrator, double time, double *state)
{
    adaptive *a = (adaptive *)integrator;
    if (!a->has_dense)
        prepare_dense(a);
    double share = (time - a->start) / integrator->step;
    for (int i = 0; i < a->size; i++) {
        double sum = 0;
        for (int term = 2 + a->tableau->dense_count; term >= 0; term--)
            sum = (sum + a->dense[(ptrdiff_t)term * a->size + i]) * (term % 2 ? 1 - share : share);
        state[i] = a->old_state[i] + sum;
    }
}

/* The last two stages are both at the end of the step, so their difference shows how the rates answer to the
 * state. */
static double stiffness(sim_integrator *integrator)
{
    adaptive *a = (adaptive *)integrator;
    const sim_simulation *sim = a->sim;
    int last = a->tableau->result;
    const double *state = sim_state(sim), *rates = stage_rates(a, last),
                 *rates_before = stage_rates(a, last - 1);
    double weights[SIM_MOST_STAGES];
    for (int j = 0; j < last; j++)
        weights[j] = a->tableau->rows[last].weights[j] - a->tableau->rows[last - 1].weights[j];
    sim_weigh_rates(weights, last, stage_rates(a, 0), a->size, a->scratch);
    double apart = sim_scaled_norm(&sim->plan, a->scratch, state, a->size);
    for (int i = 0; i < a->size; i++)
        a->scratch[i] = rates[i] - rates_before[i];
    return apart > 0 ? sim_scaled_norm(&sim->plan, a->scratch, state, a->size) / apart : 0;
}

static void restart(sim_integrator *integrator)
{
    ((adaptive *)integrator)->has_rates = false;
}

static void free_adaptive(sim_integrator *integrator)
{
    free(((adaptive *)integrator)->old_state);
    free(integrator);
}

sim_integrator *sim_adaptive_new(sim_simulation *sim)
{
    adaptive *a = SIM_NEW(adaptive, 1);
    size_t size = (size_t)sim->member->count;
    *a = (adaptive){.integrator = {advance, interpolate, restart, free_adaptive, stiffness, 0},
                    .sim = sim,
                    .tableau = sim->member->tableau,
                    .size = (int)size,
                    .last_root = 1};
    a->old_state = SIM_NEW(double, size *(size_t)(5 + a->tableau->dense_count));
    a->scratch = a->old_state + size;
    a->dense = a->scratch + size;
    sim_controls(sim)[SIM_STEP_RTOL] = sim->plan.rtol;
    sim_controls(sim)[SIM_STEP_ATOL] = sim->plan.atol;
    return &a->integrator;
}
