/* Where the time comes in unseen: in a delay's history by way of a name, and in a block function's
 * comparisons. */
#include "libsim/expand/expander.h"

typedef struct search {
    bool *seen; /* by slot */
    sim_ints found;
} search;

static void add_slots(search *s, int first, int count)
{
    for (int slot = first; slot < first + count; slot++)
        if (!s->seen[slot]) {
            s->seen[slot] = true;
            SIM_PUSH(s->found, slot);
        }
}

/* Adds what the slots found so far are worked out from at each evaluation, and perhaps what is held. */
static void add_sources(const sim_system *system, search *s, bool through_holds)
{
    sim_ints reads = {0};
    for (int i = 0; i < s->found.count; i++) {
        const sim_equation *equation = sim_slot_equation(system, s->found.items[i]);
        reads.count = 0;
        if (equation && (equation->role == SIM_ROLE_HIDDEN || equation->role == SIM_ROLE_DEFINITION ||
                         (through_holds && equation->role == SIM_ROLE_HELD)))
            sim_formula_reads(system, equation->formula, &reads);
        SIM_EACH (slot, reads)
            add_slots(s, *slot, 1);
    }
    free(reads.items);
}

/* Slots that are free of the time stay seen, so that no later use goes through them again. */
static bool reads_time(const sim_system *system, search *s, const time_use *use)
{
    s->found.count = 0;
    add_slots(s, use->first, use->count);
    add_sources(system, s, use->result == SIM_NONE);
    if (!s->seen[SIM_SLOT_TIME])
        return false;
    SIM_EACH (slot, s->found)
        s->seen[*slot] = false;
    return true;
}

static void report(expander *x, const time_use *use)
{
    if (use->result == SIM_NONE)
        sim_error(x->diag, use->loc,
                  "'%s' depends on the time, and would be read at the present time, not the earlier one; "
                  "write the history as an expression, a function or a table of time",
                  use->symbol->name);
    else
        sim_warning(x->diag, use->loc,
                    "the comparisons in '%s', a function with a block, are not watched, so a step may pass "
                    "over a change; write it as a one-line function, or test the time outside it",
                    use->symbol->name);
}

void sim_check_time_uses(expander *x)
{
    if (!x->time_uses.count)
        return;
    const sim_system *system = x->system;
    search rates = {.seen = SIM_NEW(bool, system->values.count)};
    search histories = {.seen = SIM_NEW(bool, system->values.count)};
    search calls = {.seen = SIM_NEW(bool, system->values.count)};
    add_slots(&rates, system->rates, system->state_count);
    SIM_EACH (slot, system->implicit.residuals)
        add_slots(&rates, *slot, 1);
    add_sources(system, &rates, false);
    SIM_EACH (use, x->time_uses) {
        const char *place = use->loc.source->text + use->loc.offset;
        bool is_call = use->result != SIM_NONE;
        if ((is_call && !rates.seen[use->result]) || sim_memo_find(x, place, &x->time_uses) != SIM_NONE ||
            !reads_time(system, is_call ? &calls : &histories, use))
            continue;
        sim_memo_add(x, place, &x->time_uses, 0);
        report(x, use);
    }
    free(rates.seen);
    free(rates.found.items);
    free(histories.seen);
    free(histories.found.items);
    free(calls.seen);
    free(calls.found.items);
}
