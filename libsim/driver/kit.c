#include "libsim/driver/kit.h"

#include "libsim/program/builder.h"
#include "libsim/system/graph.h"

static int join_assertions(sim_system *system)
{
    sim_graph graph;
    sim_graph_init(&graph, system);
    int calm = SIM_NONE;
    SIM_EACH (assertion, system->assertions) {
        if (sim_slot_kind_of(system, assertion->slot) != SIM_VARYING)
            continue;
        sim_graph_clear(&graph);
        int both = sim_graph_op2(&graph, SIM_OP_AND,
                                 sim_graph_slot(&graph, calm == SIM_NONE ? assertion->slot : calm),
                                 sim_graph_slot(&graph, assertion->slot));
        calm = sim_system_hide(system, sim_graph_formula(&graph, both),
                               sim_system_origin(system, assertion->loc));
    }
    sim_graph_free(&graph);
    return calm;
}

sim_rows sim_rows_new(sim_system *system)
{
    sim_rows rows;
    rows.state = sim_system_add_slots(system, system->state_count, SIM_VARYING);
    rows.controls = sim_system_add_slots(system, SIM_CONTROL_COUNT, SIM_VARYING);
    rows.calm = join_assertions(system);
    return rows;
}

void sim_want_row(sim_ints *wanted, int first, int count)
{
    for (int slot = first; slot < first + count; slot++)
        SIM_PUSH(*wanted, slot);
}

static int build_for_row(sim_program *program, int first, int count)
{
    sim_ints wanted = {0};
    sim_want_row(&wanted, first, count);
    int routine = sim_build_routine(program, &wanted, SIM_PHASE_RUNNING);
    free(wanted.items);
    return routine;
}

/* For the columns and assertions that are known as late as `kind`. */
static int build_observation(sim_program *program, const sim_rows *rows, const sim_picks *columns,
                             sim_slot_kind kind)
{
    const sim_system *system = program->system;
    sim_ints wanted = {0};
    SIM_EACH (column, *columns)
        for (int slot = column->slot; slot < column->slot + column->count; slot++)
            if (sim_slot_kind_of(system, slot) == kind)
                SIM_PUSH(wanted, slot);
    SIM_EACH (assertion, system->assertions)
        if (sim_slot_kind_of(system, assertion->slot) == kind)
            SIM_PUSH(wanted, assertion->slot);
    if (kind == SIM_VARYING && rows->calm != SIM_NONE)
        SIM_PUSH(wanted, rows->calm);
    int routine = sim_build_routine(program, &wanted, SIM_PHASE_RUNNING);
    free(wanted.items);
    return routine;
}

sim_kit *sim_kit_new(sim_system *system, const sim_rows *rows, const sim_picks *columns,
                     const sim_tableau *tableau)
{
    sim_kit *kit = SIM_NEW(sim_kit, 1);
    sim_program *program = &kit->executable.program;
    program->system = system;
    kit->tableau = tableau;
    kit->rates = build_for_row(program, system->rates, system->state_count);
    kit->next = build_for_row(program, system->nexts, system->discrete_count);
    kit->check = build_for_row(program, rows->calm, rows->calm != SIM_NONE);
    kit->observe = build_observation(program, rows, columns, SIM_VARYING);
    kit->finish = build_observation(program, rows, columns, SIM_AT_END);
    sim_kit_build_step(kit, rows);
    sim_executable_ready(&kit->executable);
    return kit;
}

void sim_kit_free(sim_kit *kit)
{
    if (kit)
        sim_executable_free(&kit->executable);
    free(kit);
}
