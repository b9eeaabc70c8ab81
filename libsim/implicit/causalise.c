#include "libsim/implicit/causalise.h"

#include "libsim/implicit/structure.h"
#include "libsim/system/naming.h"
#include "libsim/system/order.h"

static bool awaits_equation(const sim_system *system, int slot)
{
    const sim_equation *equation = sim_slot_equation(system, slot);
    return equation && equation->role == SIM_ROLE_INITIAL;
}

static void add_unknowns(sim_structure *s)
{
    const sim_system *system = s->system;
    SIM_EACH (variable, system->variables)
        for (int i = 0; variable->kind == SIM_VAR_UNKNOWN && variable->rate == SIM_NONE && i < variable->size;
             i++)
            if (awaits_equation(system, variable->slot + i))
                sim_add_unknown(s, variable->slot + i);
    for (int slot = system->rates; slot < system->rates + system->state_count; slot++)
        if (!sim_slot_equation(system, slot))
            sim_add_unknown(s, slot);
}

/* With each state counted as its rate, no differentiation can change which unknowns an equation has. */
static bool is_balanced(sim_structure *s)
{
    int errors = s->diag->errors;
    sim_complete_relations(s, 0, true);
    sim_match_greedily(s);
    for (int r = 0; r < s->relations.count; r++)
        if (s->relations.items[r].match == SIM_NONE)
            sim_match_relation(s, r);
    sim_report_unmatched(s);
    return s->diag->errors == errors;
}

/* Initial values are worked out before anything is solved numerically. */
static void check_initial_values(const sim_structure *s)
{
    const sim_system *system = s->system;
    bool *is_unknown = SIM_NEW(bool, system->values.count);
    SIM_EACH (slot, system->implicit.unknowns)
        is_unknown[*slot] = true;
    sim_ints wanted = {0};
    SIM_EACH (equation, system->equations)
        if (equation->role == SIM_ROLE_INITIAL && !is_unknown[equation->target])
            SIM_PUSH(wanted, equation->target);
    sim_ints schedule = sim_system_schedule(system, &wanted, SIM_PHASE_START);
    sim_text name = {0};
    SIM_EACH (number, schedule) {
        const sim_equation *equation = &system->equations.items[*number];
        if (is_unknown[equation->target] && !name.length && sim_name_slot(&name, system, equation->target))
            sim_error(s->diag, sim_equation_loc(system, equation),
                      "an initial value, or the default history of a delay, needs '%s', which is solved for "
                      "only later; "
                      "use 'initial', or give the history",
                      name.chars);
    }
    free(name.chars);
    free(is_unknown);
    free(wanted.items);
    free(schedule.items);
}

void sim_system_causalise(sim_system *system, sim_diag *diag)
{
    sim_structure s = {.system = system, .diag = diag};
    sim_ints *residuals = &system->implicit.residuals;
    if (residuals->count)
        sim_remove_aliases(system);
    sim_graph_init(&s.graph, system);
    add_unknowns(&s);
    SIM_EACH (slot, *residuals)
        sim_add_relation(&s, SIM_NONE, sim_slot_equation(system, *slot)->formula,
                         sim_slot_equation(system, *slot)->origin, SIM_ROLE_HIDDEN);
    residuals->count = 0;
    if ((s.relations.count || s.unknowns.count) && is_balanced(&s)) {
        s.incidence.count = 0;
        sim_complete_relations(&s, 0, false);
        sim_match_greedily(&s);
        if (sim_reduce_index(&s)) {
            sim_solve_blocks(&s);
            sim_system_classify(system, diag);
        }
        if (!diag->errors && residuals->count)
            check_initial_values(&s);
    }
    sim_graph_free(&s.graph);
    void *vectors[] = {s.relations.items, s.unknowns.items, s.numbers.items,
                       s.incidence.items, s.reads.items,    s.reached.items};
    for (int i = 0; i < SIM_LENGTH(vectors); i++)
        free(vectors[i]);
}
