#include "libsim/system/graph.h"

#include <math.h>
#include <string.h>

enum { LARGEST_SIZE = 1 << 28 };

static inline int add_node(sim_graph *graph, sim_op op, int a, int b, int c, double value, int size)
{
    SIM_RESERVE(graph->nodes, 1);
    graph->nodes.items[graph->nodes.count] =
        (sim_node){.op = op, .args = {a, b, c}, .value = value, .size = size};
    return graph->nodes.count++;
}

void sim_graph_init(sim_graph *graph, sim_system *system)
{
    *graph = (sim_graph){.system = system};
    add_node(graph, SIM_OP_COUNT, 0, 0, 0, NAN, 0);
}

void sim_graph_free(sim_graph *graph)
{
    free(graph->nodes.items);
    free(graph->shape_nodes.items);
}

void sim_graph_clear(sim_graph *graph)
{
    graph->nodes.count = SIM_FAULTY + 1;
}

int sim_graph_number(sim_graph *graph, double value)
{
    return add_node(graph, SIM_OP_NUMBER, 0, 0, 0, value, 0);
}

int sim_graph_slot(sim_graph *graph, int slot)
{
    if (slot >= 0 && sim_slot_kind_of(graph->system, slot) == SIM_CONSTANT)
        return sim_graph_number(graph, graph->system->values.items[slot]);
    return add_node(graph, SIM_OP_SLOT, slot, 0, 0, 0, 0);
}

/* The same products that the power function forms; SIM_NONE for other exponents. */
static int small_power(sim_graph *graph, int base, double exponent)
{
    if (exponent == 1)
        return base;
    if (exponent != 2 && exponent != 3 && exponent != 4)
        return SIM_NONE;
    int square = sim_graph_op2(graph, SIM_OP_MUL, base, base);
    return exponent == 2 ? square : sim_graph_op2(graph, SIM_OP_MUL, square, exponent == 3 ? base : square);
}

/* Only what changes no bit of the result; SIM_NONE if there is nothing to do. */
static int simplify(sim_graph *graph, sim_op op, const int args[3])
{
    if (op == SIM_OP_SELECT && sim_graph_is_number(graph, args[0]))
        return args[sim_graph_value(graph, args[0]) != 0 ? 1 : 2];
    if (op == SIM_OP_POW && sim_graph_is_number(graph, args[1]))
        return small_power(graph, args[0], sim_graph_value(graph, args[1]));
    if (op == SIM_OP_REQUIRE && sim_graph_is_number(graph, args[1]) && sim_graph_value(graph, args[1]) != 0)
        return args[0];
    return SIM_NONE;
}

int sim_graph_op3(sim_graph *graph, sim_op op, int a, int b, int c)
{
    sim_node node = {.op = op, .args = {a, b, c}, .size = 1};
    double values[3] = {0};
    bool constant = sim_op_is_pure(op);
    for (int i = 0; i < sim_ops[op].arity; i++) {
        const sim_node *arg = &graph->nodes.items[node.args[i]];
        if (node.args[i] == SIM_FAULTY)
            return SIM_FAULTY;
        constant &= arg->op == SIM_OP_NUMBER;
        values[i] = arg->value;
        node.size = SIM_MIN(node.size + arg->size, LARGEST_SIZE);
    }
    if (constant)
        return sim_graph_number(graph, sim_op_apply(op, values[0], values[1], values[2]));
    int simpler = simplify(graph, op, node.args);
    return simpler != SIM_NONE ? simpler : add_node(graph, op, a, b, c, 0, node.size);
}

int sim_graph_range(sim_graph *graph, sim_op op, int first, int count, int procedure)
{
    int first_node = sim_graph_number(graph, first);
    return sim_graph_op3(graph, op, first_node, sim_graph_number(graph, count), procedure);
}

static bool is_leaf(const sim_node *node)
{
    return node->op >= SIM_OP_NUMBER;
}

static int slot_of_leaf(sim_graph *graph, const sim_node *leaf)
{
    if (leaf->op == SIM_OP_SLOT)
        return leaf->args[0];
    return (graph->private_constants ? sim_system_private_constant : sim_system_constant)(graph->system,
                                                                                          leaf->value);
}

int sim_graph_leaf_slot(sim_graph *graph, int node)
{
    return is_leaf(&graph->nodes.items[node]) ? slot_of_leaf(graph, &graph->nodes.items[node]) : SIM_NONE;
}

static int operand_for(sim_ints *operands, int first, int slot)
{
    int place = first;
    while (place < operands->count && operands->items[place] != slot)
        place++;
    if (place == operands->count)
        SIM_PUSH(*operands, slot);
    return ~(place - first);
}

/* Adds what `node` needs to the shape being made, and gives the argument that stands for it. */
static int extract(sim_graph *graph, int node, int first_operand)
{
    sim_node *source = &graph->nodes.items[node];
    if (source->visit == graph->visits)
        return source->place;
    source->visit = graph->visits;
    if (is_leaf(source))
        return source->place =
                   operand_for(&graph->system->operands, first_operand, slot_of_leaf(graph, source));
    sim_shape_node made = {source->op, {source->args[0], source->args[1], source->args[2]}};
    for (int i = 0; i < SIM_LENGTH(made.args); i++)
        if (i < sim_ops[made.op].arity)
            made.args[i] = extract(graph, made.args[i], first_operand);
    SIM_PUSH(graph->shape_nodes, made);
    return source->place = graph->shape_nodes.count - 1;
}

static int intern_shape(sim_graph *graph, int operand_count)
{
    sim_system *system = graph->system;
    int count = graph->shape_nodes.count;
    size_t size = (size_t)count * sizeof *graph->shape_nodes.items;
    uint64_t hash = sim_hash_bytes(0, graph->shape_nodes.items, size);
    sim_probe probe = sim_index_probe(&system->shape_index, hash);
    for (int id; (id = sim_index_next(&probe)) >= 0;)
        if (system->shapes.items[id].node_count == count &&
            memcmp(system->shapes.items[id].nodes, graph->shape_nodes.items, size) == 0)
            return id;
    sim_shape shape = {SIM_ARENA_KEEP(&system->arena, graph->shape_nodes), count, operand_count,
                       sim_ops[SIM_LAST(graph->shape_nodes).op].class == SIM_OP_IS_RANGE};
    sim_index_add(&system->shape_index, hash, system->shapes.count);
    SIM_PUSH(system->shapes, shape);
    return system->shapes.count - 1;
}

sim_formula sim_graph_formula(sim_graph *graph, int node)
{
    int first_operand = graph->system->operands.count;
    graph->visits++;
    graph->shape_nodes.count = 0;
    int root = extract(graph, node, first_operand);
    if (root < 0)
        SIM_PUSH(graph->shape_nodes, (sim_shape_node){SIM_OP_MOVE, {root}});
    return (sim_formula){intern_shape(graph, graph->system->operands.count - first_operand), first_operand};
}

int sim_graph_instance(sim_graph *graph, int shape, const int *operand_nodes)
{
    const sim_shape *source = &graph->system->shapes.items[shape];
    int *made = SIM_NEW(int, source->node_count), root = SIM_FAULTY;
    for (int i = 0; i < source->node_count; i++) {
        sim_shape_node node = source->nodes[i];
        for (int k = 0; k < sim_ops[node.op].arity; k++)
            node.args[k] = node.args[k] < 0 ? operand_nodes[~node.args[k]] : made[node.args[k]];
        root = made[i] = node.op == SIM_OP_MOVE
                             ? node.args[0]
                             : sim_graph_op3(graph, node.op, node.args[0], node.args[1], node.args[2]);
    }
    free(made);
    return root;
}

int sim_graph_of_formula(sim_graph *graph, sim_formula formula)
{
    int count = sim_formula_shape(graph->system, formula)->operand_count, *leaves = SIM_NEW(int, count);
    for (int i = 0; i < count; i++)
        leaves[i] = sim_graph_slot(graph, sim_formula_operands(graph->system, formula)[i]);
    int root = sim_graph_instance(graph, formula.shape, leaves);
    free(leaves);
    return root;
}

sim_formula sim_formula_specialise(sim_system *system, sim_formula general, sim_formula source)
{
    sim_formula special = {general.shape, system->operands.count};
    for (int i = 0; i < sim_formula_shape(system, general)->operand_count; i++) {
        int slot = sim_formula_operands(system, general)[i];
        slot = slot < 0 ? sim_formula_operands(system, source)[~slot] : slot;
        SIM_PUSH(system->operands, slot);
    }
    return special;
}
