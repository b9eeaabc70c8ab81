#include "libsim/system/watches.h"

#include "libsim/system/graph.h"
#include "libsim/system/order.h"

/* How a value changes within a step. */
enum { STILL, TIMED, MOVING };

typedef struct finder {
    sim_system *system;
    sim_graph graph;
    unsigned char *motions; /* by slot, of those that were there at first */
    SIM_VECTOR(unsigned char) node_motions;
    sim_index marks;
    sim_watches *timed, *others;
    bool for_conditions;
    int origin;
} finder;

static int slot_for(finder *f, int node)
{
    int slot = sim_graph_leaf_slot(&f->graph, node);
    return slot != SIM_NONE ? slot
                            : sim_system_hide(f->system, sim_graph_formula(&f->graph, node), f->origin);
}

static void add_watch(finder *f, int motion, sim_watch_kind kind, int argument, int mark, int delay)
{
    sim_watches *list = f->for_conditions || motion == MOVING ? f->others : f->timed;
    sim_watch watch = {kind, slot_for(f, argument), slot_for(f, mark), delay, SIM_NONE};
    int key = 2 * watch.mark + (list == f->timed);
    sim_probe probe = sim_index_probe(&f->marks, (uint64_t)key);
    for (int known; (known = sim_index_next(&probe)) >= 0;)
        if (known == key)
            return;
    sim_index_add(&f->marks, (uint64_t)key, key);
    SIM_PUSH(*list, watch);
}

static void watch_sign(finder *f, int motion, int argument)
{
    add_watch(f, motion, SIM_WATCH_SIGN, argument, sim_graph_op1(&f->graph, SIM_OP_SIGN, argument), SIM_NONE);
}

static void watch_floor(finder *f, int motion, int argument)
{
    add_watch(f, motion, SIM_WATCH_STAIR, argument, sim_graph_op1(&f->graph, SIM_OP_FLOOR, argument),
              SIM_NONE);
}

static void watch_jump(finder *f, int number, int motion)
{
    sim_graph *g = &f->graph;
    sim_node node = g->nodes.items[number];
    int a = node.args[0], b = node.args[1];
    if (node.op >= SIM_OP_LT && node.op <= SIM_OP_GE)
        add_watch(f, motion, SIM_WATCH_SIGN, sim_graph_op2(g, SIM_OP_SUB, a, b), number, SIM_NONE);
    else if (node.op == SIM_OP_EQ || node.op == SIM_OP_NE)
        watch_sign(f, motion, sim_graph_op2(g, SIM_OP_SUB, a, b));
    else if (node.op == SIM_OP_SIGN || node.op == SIM_OP_COPYSIGN)
        watch_sign(f, motion, node.op == SIM_OP_SIGN ? a : b);
    else if (node.op == SIM_OP_FLOOR || node.op == SIM_OP_TRUNC ||
             (node.op >= SIM_OP_YEAR && node.op <= SIM_OP_WEEKDAY))
        watch_floor(f, motion, a);
    else if (node.op == SIM_OP_CEIL)
        watch_floor(f, motion, sim_graph_op1(g, SIM_OP_NEG, a));
    else if (node.op == SIM_OP_ROUND || node.op == SIM_OP_RINT)
        add_watch(f, motion, SIM_WATCH_STAIR, sim_graph_op2(g, SIM_OP_ADD, a, sim_graph_number(g, 0.5)),
                  number, SIM_NONE);
    else if (node.op == SIM_OP_MOD || node.op == SIM_OP_FMOD || node.op == SIM_OP_REMAINDER)
        add_watch(f, motion, SIM_WATCH_STAIR, sim_graph_op2(g, SIM_OP_DIV, a, b),
                  sim_graph_op1(g, SIM_OP_RINT,
                                sim_graph_op2(g, SIM_OP_DIV, sim_graph_op2(g, SIM_OP_SUB, a, number), b)),
                  SIM_NONE);
}

/* A bend can be the foot of a narrow pulse, or the middle of a narrow band. */
static void watch_bend(finder *f, sim_node node, int motion)
{
    sim_graph *g = &f->graph;
    int a = node.args[0], b = node.args[1];
    if (node.op == SIM_OP_ABS || node.op == SIM_OP_MIN || node.op == SIM_OP_MAX || node.op == SIM_OP_FMIN ||
        node.op == SIM_OP_FMAX) {
        int argument = node.op == SIM_OP_ABS ? a : sim_graph_op2(g, SIM_OP_SUB, a, b);
        add_watch(f, motion, SIM_WATCH_SIGN, argument,
                  sim_graph_op2(g, SIM_OP_LT, argument, sim_graph_number(g, 0)), SIM_NONE);
    }
}

static bool is_watched(const finder *f, int motion)
{
    return motion == TIMED || (motion == MOVING && f->for_conditions);
}

static void watch_node(finder *f, int number)
{
    sim_graph *g = &f->graph;
    sim_node node = g->nodes.items[number];
    const unsigned char *motions = f->node_motions.items;
    int motion = motions[number];
    for (int axis = 0; node.op == SIM_OP_TABLE && axis < 2; axis++)
        if (is_watched(f, motions[node.args[1 + axis]]))
            add_watch(f, motions[node.args[1 + axis]], SIM_WATCH_KNOT, node.args[1 + axis],
                      sim_graph_op3(g, SIM_OP_TABLE_KNOT, node.args[0], node.args[1 + axis],
                                    sim_graph_number(g, axis)),
                      SIM_NONE);
    if (node.op == SIM_OP_DELAY && motions[node.args[1]] != STILL)
        add_watch(f, motions[node.args[1]], SIM_WATCH_KNOT, node.args[1],
                  sim_graph_op2(g, SIM_OP_DELAY_BREAK, node.args[0], node.args[1]),
                  (int)sim_graph_value(g, node.args[0]));
    if (is_watched(f, motion)) {
        watch_bend(f, node, motion);
        watch_jump(f, number, motion);
    }
}

static void watch_equation(finder *f, sim_equation equation)
{
    sim_graph *g = &f->graph;
    sim_graph_clear(g);
    f->origin = equation.origin;
    f->node_motions.count = 0;
    int root = sim_graph_of_formula(g, equation.formula);
    for (int i = 0; i <= root; i++) {
        const sim_node *node = &g->nodes.items[i];
        unsigned char motion = node->op == SIM_OP_SLOT    ? f->motions[node->args[0]]
                               : node->op == SIM_OP_DELAY ? MOVING
                                                          : STILL;
        for (int k = 0; node->op < SIM_OP_NUMBER && k < sim_ops[node->op].arity; k++)
            motion = SIM_MAX(motion, f->node_motions.items[node->args[k]]);
        SIM_PUSH(f->node_motions, motion);
    }
    for (int i = 0; i <= root; i++)
        watch_node(f, i);
    f->motions[equation.target] = f->node_motions.items[root];
}

static void search(finder *f, sim_ints *roots, bool for_conditions)
{
    sim_ints schedule = sim_system_schedule(f->system, roots, SIM_PHASE_RUNNING), reads = {0};
    f->for_conditions = for_conditions;
    SIM_EACH (number, schedule) {
        sim_equation equation = f->system->equations.items[*number];
        unsigned char motion = STILL;
        bool reads_time = false;
        reads.count = 0;
        sim_formula_reads(f->system, equation.formula, &reads);
        SIM_EACH (slot, reads) {
            motion = SIM_MAX(motion, f->motions[*slot]);
            reads_time |= f->motions[*slot] == TIMED;
        }
        f->motions[equation.target] = motion;
        if (!sim_formula_shape(f->system, equation.formula)->reaches && (reads_time || for_conditions))
            watch_equation(f, equation);
    }
    free(reads.items);
    free(schedule.items);
    roots->count = 0;
}

/* A state whose rate is 0 changes only at instants, unless it is put back on a constraint. */
static bool is_idle(const sim_system *system, int state)
{
    int slot = system->rates + state;
    const sim_equation *equation = sim_slot_equation(system, slot);
    if (equation && sim_shape_root(sim_formula_shape(system, equation->formula))->op == SIM_OP_MOVE)
        slot = sim_formula_operands(system, equation->formula)[0];
    return sim_slot_kind_of(system, slot) == SIM_CONSTANT && system->values.items[slot] == 0 &&
           !system->implicit.invariants.count;
}

void sim_find_watches(sim_system *system, sim_watches *timed, sim_watches *others)
{
    finder f = {.system = system,
                .motions = SIM_NEW(unsigned char, system->values.count),
                .timed = timed,
                .others = others};
    sim_graph_init(&f.graph, system);
    f.motions[SIM_SLOT_TIME] = TIMED;
    for (int i = 0; i < system->state_count; i++)
        f.motions[system->states + i] = is_idle(system, i) ? STILL : MOVING;
    SIM_EACH (slot, system->implicit.unknowns)
        f.motions[*slot] = MOVING;
    sim_ints roots = {0};
    sim_want_row(&roots, system->rates, system->state_count);
    SIM_EACH (slot, system->implicit.residuals)
        SIM_PUSH(roots, *slot);
    SIM_EACH (slot, system->implicit.invariants)
        SIM_PUSH(roots, *slot);
    SIM_EACH (delay, system->delays)
        SIM_PUSH(roots, delay->source);
    search(&f, &roots, false);
    SIM_EACH (event, system->events)
        if (event->trigger == SIM_WHEN)
            SIM_PUSH(roots, event->slot);
    SIM_EACH (equality, system->equalities)
        SIM_PUSH(roots, equality->difference);
    search(&f, &roots, true);
    SIM_EACH (event, system->events)
        if (event->trigger == SIM_WHEN && f.motions[event->slot] != STILL)
            SIM_PUSH(*others, (sim_watch){SIM_WATCH_BLIND, event->slot, event->slot, SIM_NONE, SIM_NONE});
    SIM_EACH (equality, system->equalities) {
        if (f.motions[equality->difference] == STILL)
            continue;
        sim_graph_clear(&f.graph);
        f.origin = sim_slot_equation(system, equality->difference)->origin;
        int sign = slot_for(
            &f, sim_graph_op1(&f.graph, SIM_OP_SIGN, sim_graph_slot(&f.graph, equality->difference)));
        SIM_PUSH(*others,
                 (sim_watch){SIM_WATCH_SIGN, equality->difference, sign, SIM_NONE, equality->passing});
    }
    sim_graph_free(&f.graph);
    sim_index_free(&f.marks);
    free(f.motions);
    free(f.node_motions.items);
    free(roots.items);
}
