/* The routines of functions and events. */
#include "libsim/program/builder.h"

static bool reads_any(const sim_system *system, sim_formula formula, const bool *marks, sim_ints *reads)
{
    reads->count = 0;
    sim_formula_reads(system, formula, reads);
    SIM_EACH (slot, *reads)
        if (marks[*slot])
            return true;
    return false;
}

/* The fixed slots that depend on a parameter which some event sets. */
static sim_ints followers(const sim_system *system)
{
    bool *changes = SIM_NEW(bool, system->values.count);
    SIM_EACH (variable, system->variables)
        for (int i = 0; variable->is_assigned && variable->kind == SIM_VAR_PARAM && i < variable->size; i++)
            changes[variable->slot + i] = true;
    sim_ints all = {0}, found = {0}, reads = {0};
    sim_want_row(&all, 0, system->values.count);
    sim_ints schedule = sim_system_schedule(system, &all, SIM_PHASE_FOLLOW);
    SIM_EACH (number, schedule) {
        const sim_equation *equation = &system->equations.items[*number];
        if (reads_any(system, equation->formula, changes, &reads)) {
            changes[equation->target] = true;
            SIM_PUSH(found, *number);
        }
    }
    free(changes);
    free(all.items);
    free(reads.items);
    free(schedule.items);
    return found;
}

static int follow_routine(sim_program *program)
{
    if (!program->follow_routine) {
        sim_builder builder = {.program = program};
        sim_ints schedule = followers(program->system);
        sim_build_equations(&builder, &schedule);
        free(schedule.items);
        program->follow_routine = 1 + sim_build_finish(&builder, false);
    }
    return program->follow_routine - 1;
}

enum { FEW_DEFINITIONS = 200 };

/* Lists the slots that `formula` stands on, each after its own. False if they are more than a few. */
static bool list_few(const sim_system *system, sim_formula formula, sim_slot_map *seen, sim_ints *order)
{
    sim_ints reads = {0};
    sim_formula_reads(system, formula, &reads);
    bool are_few = true;
    for (int i = 0; are_few && i < reads.count; i++) {
        int slot = reads.items[i];
        if (!sim_phase_evaluates(system, SIM_PHASE_RUNNING, slot) || sim_slot_map_get(seen, slot, 0))
            continue;
        sim_slot_map_set(seen, slot, 1);
        are_few = seen->slots.count <= FEW_DEFINITIONS &&
                  list_few(system, sim_slot_equation(system, slot)->formula, seen, order);
        SIM_PUSH(*order, slot);
    }
    free(reads.items);
    return are_few;
}

/* An earlier statement may have changed what a definition stands on, so it is worked out where it is read. */
static void refresh_definitions(sim_builder *builder, sim_formula formula)
{
    const sim_system *system = builder->program->system;
    sim_slot_map seen = {0};
    sim_ints slots = {0};
    /* The full sort finds loops, but each use of it costs as much as the whole system. */
    if (list_few(system, formula, &seen, &slots)) {
        SIM_EACH (slot, slots) {
            sim_formula own = sim_slot_equation(system, *slot)->formula;
            sim_build_shape(builder, *slot, own.shape, sim_formula_operands(system, own));
        }
    } else {
        slots.count = 0;
        sim_formula_reads(system, formula, &slots);
        sim_ints schedule = sim_system_schedule(system, &slots, SIM_PHASE_RUNNING);
        sim_build_equations(builder, &schedule);
        free(schedule.items);
    }
    sim_slot_map_free(&seen);
    free(slots.items);
}

static void build_action(sim_builder *builder, const sim_procedure *procedure, const sim_action *action,
                         int first_label)
{
    if (action->kind == SIM_DO_FOLLOW) {
        sim_build_control(builder, SIM_CODE_CALL, follow_routine(builder->program), 0);
        return;
    }
    if (action->kind == SIM_DO_LABEL || action->kind == SIM_DO_JUMP) {
        sim_build_control(builder, action->kind == SIM_DO_LABEL ? SIM_CODE_LABEL : SIM_CODE_JUMP,
                          first_label + action->target, 0);
        return;
    }
    if (procedure->is_event)
        refresh_definitions(builder, action->formula);
    int value = sim_build_shape(builder, action->kind == SIM_DO_ASSIGN ? action->target : SIM_NONE,
                                action->formula.shape,
                                sim_formula_operands(builder->program->system, action->formula));
    if (action->kind == SIM_DO_JUMP_UNLESS)
        sim_build_control(builder, SIM_CODE_JUMP_UNLESS, first_label + action->target, value);
}

int sim_build_procedure(sim_program *program, int number)
{
    while (program->procedure_routines.count <= number)
        SIM_PUSH(program->procedure_routines, 0);
    if (program->procedure_routines.items[number])
        return program->procedure_routines.items[number] - 1;
    const sim_procedure *procedure = &program->system->procedures.items[number];
    sim_builder builder = {.program = program};
    int first_label = program->label_count;
    program->label_count += procedure->label_count;
    SIM_EACH (action, procedure->actions)
        build_action(&builder, procedure, action, first_label);
    int routine = sim_build_finish(&builder, procedure->is_event);
    program->procedure_routines.items[number] = routine + 1;
    return routine;
}
