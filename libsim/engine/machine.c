#include "libsim/engine/machine.h"

#include <string.h>

void sim_machine_extend(sim_machine *machine, const sim_system *system)
{
    int have = machine->slot_count, want = system->values.count;
    if (have == want)
        return;
    machine->slots = sim_resize(machine->slots, (size_t)want, sizeof *machine->slots);
    memcpy(machine->slots + have, system->values.items + have,
           (size_t)(want - have) * sizeof *machine->slots);
    machine->slot_count = want;
}

void sim_machine_reset(sim_machine *machine, const sim_system *system)
{
    machine->slot_count = 0;
    sim_machine_extend(machine, system);
    machine->tables = sim_resize(machine->tables, (size_t)system->tables.count, sizeof *machine->tables);
    for (int i = 0; i < system->tables.count; i++)
        machine->tables[i] = &system->tables.items[i].table;
}

void sim_machine_free(sim_machine *machine)
{
    free(machine->slots);
    free(machine->tables);
    free(machine->scratch);
}

double sim_machine_serve(sim_machine *machine, int op, double a, double b, double c)
{
    const sim_table *table = machine->tables[(int)a];
    switch (op) {
    case SIM_OP_TABLE: return sim_table_value(table, b, c);
    case SIM_OP_TABLE_SLOPE_X: return sim_table_slope_x(table, b, c);
    case SIM_OP_TABLE_SLOPE_Y: return sim_table_slope_y(table, b, c);
    default: return sim_table_covers(table, b, c);
    }
}
