/* Recording what delay() looks back on. */
#include "libsim/driver/run.h"

enum {
    MOST_HALVINGS = 12,
    HIGHEST_BREAK_ORDER = 4, /* smoother ones are left to the error control */
    SPARE_PIECES = 20000,    /* kept, for all delays together, in case a lag grows */
};
/* Past a short lag the past is extrapolated along a line, over at most and at least these shares of the span.
 */
static const double LONGEST_LINE = 1e-4, SHORTEST_LINE = 1e-9;

void sim_delays_begin(sim_run *run)
{
    sim_simulation *sim = run->sim;
    sim_method method = sim->member->method;
    SIM_EACH (history, sim->machine.histories) {
        history->start = sim->time;
        history->nodes = method == SIM_METHOD_EULER   ? 2
                         : run->on_grid               ? 4
                         : method == SIM_METHOD_RK853 ? 8
                                                      : 6;
    }
    run->pieces = SIM_NEW(sim_piece, sim->system->delays.count);
    run->line_length = (run->on_grid ? LONGEST_LINE : SHORTEST_LINE) * (sim->plan.to - sim->plan.from);
}

static bool evaluate_sources(sim_run *run)
{
    sim_simulation *sim = run->sim;
    const double *slots = sim->machine.slots;
    sim_call(sim, sim->kit->record);
    double shortest = INFINITY;
    for (int i = 0; i < sim->system->delays.count; i++) {
        double lag = slots[sim->system->delays.items[i].lag];
        sim->machine.histories.items[i].reach = fmax(sim->machine.histories.items[i].reach, lag);
        shortest = fmin(shortest, lag);
    }
    sim->lag_limit = fmax(shortest / 1.01, run->line_length);
    return sim_check_slots(sim, 0, 0);
}

/* The end is sampled just before it, for a jump there belongs to the next piece. */
static bool sample_pieces(sim_run *run, double start, double end, int nodes)
{
    sim_simulation *sim = run->sim;
    for (int k = 0; k < nodes; k++) {
        int node = k == nodes - 1 ? 1 : k + (k > 0);
        sim_look_at(run, node == 1 ? end : start + (end - start) * sim_history_node(nodes, node));
        if (node == 1)
            sim->machine.slots[SIM_SLOT_TIME] = nextafter(end, start);
        if (!evaluate_sources(run))
            return false;
        for (int i = 0; i < sim->system->delays.count; i++)
            run->pieces[i].terms[node] = sim->machine.slots[sim->system->delays.items[i].source];
    }
    return true;
}

/* How far a line stays within `allowed` of a piece that has been sampled but not yet fitted. */
static double straight_length(const sim_piece *piece, int nodes, double width, double allowed)
{
    double share = sim_history_node(nodes, 2);
    double sag = fabs(piece->terms[2] - (piece->terms[0] + share * (piece->terms[1] - piece->terms[0])));
    return sag > 1e-15 * fabs(piece->terms[0]) ? width * sqrt(allowed * share * (1 - share) / sag) : INFINITY;
}

/* The steps follow the states, but what is delayed may change faster than they do. */
static bool record_stretch(sim_run *run, double start, double end, int halvings)
{
    sim_simulation *sim = run->sim;
    int count = sim->system->delays.count, nodes = sim->machine.histories.items[0].nodes;
    if (!sample_pieces(run, start, end, nodes))
        return false;
    bool is_fine = true;
    for (int i = 0; i < count; i++) {
        sim_piece *piece = &run->pieces[i];
        double allowed = sim->plan.atol + sim->plan.rtol * fmax(fabs(piece->terms[0]), fabs(piece->terms[1]));
        if (!run->on_grid)
            run->line_length =
                fmin(run->line_length, fmax(straight_length(piece, nodes, end - start, allowed),
                                            SHORTEST_LINE * (sim->plan.to - sim->plan.from)));
        is_fine &= !(sim_piece_fit(piece, nodes) > 10 * allowed);
        piece->start = start;
        piece->end = end;
    }
    double middle = start + (end - start) / 2;
    if (!is_fine && !run->on_grid && halvings < MOST_HALVINGS && middle > start && middle < end)
        return record_stretch(run, start, middle, halvings + 1) &&
               record_stretch(run, middle, end, halvings + 1);
    for (int i = 0; i < count; i++) {
        SIM_PUSH(sim->machine.histories.items[i].pieces, run->pieces[i]);
        sim->machine.histories.items[i].present = sim->machine.slots[sim->system->delays.items[i].source];
    }
    return true;
}

static void forget_old(sim_run *run, int number)
{
    sim_simulation *sim = run->sim;
    const sim_delay *delay = &sim->system->delays.items[number];
    sim_history *history = &sim->machine.histories.items[number];
    sim_slot_kind kind = sim_slot_kind_of(sim->system, delay->lag);
    bool may_grow =
        delay->longest == SIM_NONE && (kind == SIM_VARYING || (kind == SIM_FIXED && run->sets_parameters));
    double reach = delay->longest != SIM_NONE ? fmax(sim->machine.slots[delay->longest], history->reach)
                                              : history->reach * (1 + may_grow);
    sim_history_forget(history, run->step_start - reach,
                       may_grow ? SPARE_PIECES / sim->system->delays.count : 0);
}

bool sim_record_step(sim_run *run)
{
    sim_simulation *sim = run->sim;
    run->line_length = fmin(2 * run->line_length, LONGEST_LINE * (sim->plan.to - sim->plan.from));
    if (sim->time > run->step_start && !record_stretch(run, run->step_start, sim->time, 0))
        return false;
    for (int i = 0; i < sim->system->delays.count; i++)
        forget_old(run, i);
    return true;
}

bool sim_record_instant(sim_run *run, bool is_start)
{
    sim_simulation *sim = run->sim;
    if (!sim->system->delays.count || !evaluate_sources(run))
        return !sim->system->delays.count;
    for (int i = 0; i < sim->system->delays.count; i++) {
        sim_history *history = &sim->machine.histories.items[i];
        double value = sim->machine.slots[sim->system->delays.items[i].source];
        bool jumps =
            is_start || fabs(value - history->present) > sim->plan.atol + sim->plan.rtol * fabs(value);
        int order = jumps ? 0 : SIM_MAX(run->break_order, 1);
        history->present = value;
        if (history->breaks.count && sim_same_time(sim->time, SIM_LAST(history->breaks).time, sim->plan.from))
            SIM_LAST(history->breaks).order = SIM_MIN(SIM_LAST(history->breaks).order, order);
        else if (order <= HIGHEST_BREAK_ORDER && (is_start || !run->on_grid))
            SIM_PUSH(history->breaks, (sim_break){sim->time, order});
    }
    return true;
}
