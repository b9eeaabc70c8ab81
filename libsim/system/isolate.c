#include "libsim/system/order.h"

#include "libsim/system/graph.h"

static int island_of(const sim_system *system, const sim_equation *equation)
{
    return system->origins.items[equation->origin].island;
}

/* `copies` is by slot, and has 0 where there is no held copy yet. */
static int held_copy(sim_graph *graph, int slot, int *copies)
{
    sim_system *system = graph->system;
    if (!copies[slot]) {
        copies[slot] = sim_system_add_slots(system, 1, SIM_VARYING);
        sim_graph_clear(graph);
        sim_system_define(system, copies[slot], sim_graph_formula(graph, sim_graph_slot(graph, slot)),
                          sim_slot_equation(system, slot)->origin, SIM_ROLE_HELD);
    }
    return copies[slot];
}

void sim_system_isolate(sim_system *system)
{
    if (system->groups.count == 1)
        return;
    sim_ints rates = {0};
    sim_want_row(&rates, system->rates, system->state_count);
    sim_ints schedule = sim_system_schedule(system, &rates, SIM_PHASE_RUNNING);
    int *copies = SIM_NEW(int, system->values.count);
    sim_graph graph;
    sim_graph_init(&graph, system);
    SIM_EACH (number, schedule) {
        sim_equation equation = system->equations.items[*number];
        for (int i = 0; i < sim_formula_shape(system, equation.formula)->operand_count; i++) {
            int slot = sim_formula_operands(system, equation.formula)[i];
            const sim_equation *source = sim_slot_equation(system, slot);
            if (!source || sim_slot_kind_of(system, slot) != SIM_VARYING || source->role == SIM_ROLE_HELD ||
                island_of(system, source) == island_of(system, &equation))
                continue;
            slot = held_copy(&graph, slot, copies);
            system->operands.items[equation.formula.operands + i] = slot;
        }
    }
    sim_graph_free(&graph);
    free(copies);
    free(schedule.items);
    free(rates.items);
}
