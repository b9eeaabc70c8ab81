/* Finds where the shapes of a schedule repeat, and makes loops of those stretches. */
#include "libsim/program/builder.h"

enum {
    FEWEST_TURNS = 8,
    LONGEST_PERIOD = 64,   /* equations in one turn */
    STRAIGHT_ENOUGH = 300, /* operations that are quicker without any loop */
};

/* Equations of the schedule: `turns` times the same `period` shapes. */
typedef struct stretch {
    const sim_system *system;
    const int *equations;
    int period, turns;
} stretch;

/* One slot of a turn: an operand of one of its equations, or with SIM_NONE the target. */
typedef struct column {
    int statement, operand;
} column;

typedef struct loop_plan {
    sim_builder body;
    SIM_VECTOR(column) columns;
    sim_ints strides;
} loop_plan;

static const sim_equation *equation_at(const stretch *s, int place)
{
    return &s->system->equations.items[s->equations[place]];
}

static int slot_at(const stretch *s, column c, int turn)
{
    const sim_equation *equation = equation_at(s, turn * s->period + c.statement);
    return c.operand == SIM_NONE ? equation->target
                                 : sim_formula_operands(s->system, equation->formula)[c.operand];
}

/* Sets period and turns; a single turn means that no loop starts here. */
static void find_repetition(stretch *s, int available)
{
    for (s->period = 1; s->period <= SIM_MIN(LONGEST_PERIOD, available / FEWEST_TURNS); s->period++) {
        int length = s->period;
        while (length < available &&
               equation_at(s, length)->formula.shape == equation_at(s, length - s->period)->formula.shape)
            length++;
        s->turns = length / s->period;
        if (s->turns >= FEWEST_TURNS)
            return;
    }
    s->period = s->turns = 1;
}

/* The most common step from turn to turn, by Boyer and Moore's vote. False if the slot never changes. */
static bool find_stride(const stretch *s, column c, int *stride)
{
    bool moves = false;
    for (int turn = 1, lead = 0, before = slot_at(s, c, 0); turn < s->turns; turn++) {
        int slot = slot_at(s, c, turn), step = slot - before;
        moves |= step != 0;
        *stride = lead ? *stride : step;
        lead += step == *stride ? 1 : -1;
        before = slot;
    }
    return moves;
}

static int add_column(loop_plan *plan, column c, int stride)
{
    SIM_PUSH(plan->columns, c);
    SIM_PUSH(plan->strides, stride);
    return plan->strides.count - 1;
}

static int load_column(loop_plan *plan, column c, int stride)
{
    int slot = sim_build_temporary(&plan->body);
    sim_build_control(&plan->body, SIM_CODE_LOAD, slot, add_column(plan, c, stride));
    return slot;
}

static void build_statement(const stretch *s, loop_plan *plan, int statement)
{
    int shape = equation_at(s, statement)->formula.shape,
        count = s->system->shapes.items[shape].operand_count;
    int *operands = SIM_NEW(int, count), stride = 0;
    for (column c = {statement, 0}; c.operand < count; c.operand++)
        operands[c.operand] = find_stride(s, c, &stride) ? load_column(plan, c, stride) : slot_at(s, c, 0);
    int value = sim_build_shape(&plan->body, SIM_NONE, shape, operands);
    column target = {statement, SIM_NONE};
    find_stride(s, target, &stride);
    sim_build_control(&plan->body, SIM_CODE_STORE, add_column(plan, target, stride), value);
    free(operands);
}

static sim_ints cut_segments(const stretch *s, const loop_plan *plan)
{
    sim_ints segments = {0};
    for (int turn = 0, start = 0; turn < s->turns; turn++) {
        bool continues = turn > 0;
        for (int i = 0; continues && i < plan->columns.count; i++)
            continues = slot_at(s, plan->columns.items[i], turn) ==
                        segments.items[start + 1 + i] + (long)segments.items[start] * plan->strides.items[i];
        if (continues) {
            segments.items[start]++;
            continue;
        }
        start = segments.count;
        SIM_PUSH(segments, 1);
        SIM_EACH (c, plan->columns)
            SIM_PUSH(segments, slot_at(s, *c, turn));
    }
    return segments;
}

static bool is_plain(const sim_routine *body)
{
    SIM_EACH (instruction, body->code)
        if (instruction->code < SIM_OP_COUNT
                ? !sim_op_is_pure((sim_op)instruction->code) && instruction->code != SIM_OP_TABLE
                : instruction->code < SIM_CODE_LOAD)
            return false;
    return true;
}

/* `marks` is by equation, and all false before and after. */
static bool reads_itself(const stretch *s, const loop_plan *plan, bool *marks)
{
    bool found = false;
    for (int turn = 0; turn < s->turns; turn++)
        marks[s->equations[turn]] = true;
    for (int turn = 0; turn < s->turns && !found; turn++)
        SIM_EACH (c, plan->columns) {
            int definer = s->system->definers.items[slot_at(s, *c, turn)];
            found |= c->operand != SIM_NONE && definer != SIM_NONE && marks[definer];
        }
    for (int turn = 0; turn < s->turns; turn++)
        marks[s->equations[turn]] = false;
    return found;
}

static void finish_loop(sim_builder *builder, loop_plan *plan, sim_ints segments, int turns, bool independent)
{
    sim_loop *loop = SIM_NEW(sim_loop, 1);
    *loop = (sim_loop){plan->strides.count, segments.count / (plan->strides.count + 1), plan->strides.items,
                       segments.items, independent && is_plain(&plan->body.routine)};
    plan->body.routine.loop = loop;
    plan->body.routine.work *= loop->independent ? turns / 4.0 : turns;
    sim_build_control(builder, SIM_CODE_CALL, sim_build_finish(&plan->body, false), 0);
    free(plan->columns.items);
}

static void build_loop(sim_builder *builder, const stretch *s, bool *marks)
{
    loop_plan plan = {.body.program = builder->program};
    for (int statement = 0; statement < s->period; statement++)
        build_statement(s, &plan, statement);
    finish_loop(builder, &plan, cut_segments(s, &plan), s->turns,
                s->period == 1 && !reads_itself(s, &plan, marks));
}

void sim_build_equations(sim_builder *builder, const sim_ints *schedule)
{
    const sim_system *system = builder->program->system;
    long size = 0;
    SIM_EACH (number, *schedule)
        size += sim_formula_shape(system, system->equations.items[*number].formula)->node_count;
    bool *marks = SIM_NEW(bool, system->equations.count);
    for (int done = 0; schedule->items && done < schedule->count;) {
        stretch s = {system, schedule->items + done, 1, 1};
        if (size > STRAIGHT_ENOUGH)
            find_repetition(&s, schedule->count - done);
        const sim_equation *first = equation_at(&s, 0);
        if (s.turns > 1)
            build_loop(builder, &s, marks);
        else
            sim_build_shape(builder, first->target, first->formula.shape,
                            sim_formula_operands(system, first->formula));
        done += s.period * s.turns;
    }
    free(marks);
}

int sim_build_routine(sim_program *program, const sim_ints *wanted, sim_phase phase)
{
    sim_builder builder = {.program = program};
    sim_ints schedule = sim_system_schedule(program->system, wanted, phase);
    sim_build_equations(&builder, &schedule);
    free(schedule.items);
    return sim_build_finish(&builder, true);
}

static void build_row_loop(sim_builder *builder, int target, sim_formula formula, int count, int *operands)
{
    const sim_system *system = builder->program->system;
    loop_plan plan = {.body.program = builder->program};
    sim_ints segment = {0};
    SIM_PUSH(segment, count);
    for (int i = 0; i < sim_formula_shape(system, formula)->operand_count; i++) {
        int slot = sim_formula_operands(system, formula)[i];
        operands[i] = slot < 0 ? load_column(&plan, (column){0, i}, 1) : slot;
        if (slot < 0)
            SIM_PUSH(segment, ~slot);
    }
    int value = sim_build_shape(&plan.body, SIM_NONE, formula.shape, operands);
    sim_build_control(&plan.body, SIM_CODE_STORE, add_column(&plan, (column){0, SIM_NONE}, 1), value);
    SIM_PUSH(segment, target);
    finish_loop(builder, &plan, segment, count, true);
}

void sim_build_rows(sim_builder *builder, int target, sim_formula formula, int count, bool unrolled)
{
    const sim_system *system = builder->program->system;
    int operand_count = sim_formula_shape(system, formula)->operand_count,
        *operands = SIM_NEW(int, operand_count);
    for (int row = 0; unrolled && row < count; row++) {
        for (int i = 0; i < operand_count; i++) {
            int slot = sim_formula_operands(system, formula)[i];
            operands[i] = slot < 0 ? ~slot + row : slot;
        }
        sim_build_shape(builder, target + row, formula.shape, operands);
    }
    if (!unrolled)
        build_row_loop(builder, target, formula, count, operands);
    free(operands);
}
