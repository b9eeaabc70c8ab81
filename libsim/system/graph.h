/* graph.h - expressions under construction, and their passage to and from the system's formulas.
 * Constants fold as nodes are made. Nodes are numbers, and each is greater than its arguments;
 * so setting `nodes.count` back to an earlier value releases what was made since. */
#ifndef SIM_GRAPH_H
#define SIM_GRAPH_H

#include "libsim/system/system.h"

/* Stands for an expression whose fault has been reported; any operation on it gives it again. */
enum { SIM_FAULTY = 0 };

typedef struct sim_node {
    sim_op op;
    int args[3];  /* a SLOT leaf has its slot in args[0]; the caller may give negative ones its own meaning */
    double value; /* of a NUMBER */
    int size;     /* as a tree, roughly */
    int visit, place;
} sim_node;

typedef struct sim_graph {
    sim_system *system;
    SIM_VECTOR(sim_node) nodes;
    bool private_constants; /* see sim_system_private_constant() */
    int visits;
    SIM_VECTOR(sim_shape_node) shape_nodes;
} sim_graph;

void sim_graph_init(sim_graph *graph, sim_system *system);
void sim_graph_free(sim_graph *graph);
void sim_graph_clear(sim_graph *graph);

int sim_graph_number(sim_graph *graph, double value);
/* A constant's slot gives a number. */
int sim_graph_slot(sim_graph *graph, int slot);
int sim_graph_op3(sim_graph *graph, sim_op op, int a, int b, int c);

static inline int sim_graph_op2(sim_graph *graph, sim_op op, int a, int b)
{
    return sim_graph_op3(graph, op, a, b, 0);
}

static inline int sim_graph_op1(sim_graph *graph, sim_op op, int a)
{
    return sim_graph_op3(graph, op, a, 0, 0);
}

/* SUM, GATE or INVOKE on a row of slots; `procedure` is for INVOKE. */
int sim_graph_range(sim_graph *graph, sim_op op, int first, int count, int procedure);

static inline bool sim_graph_is_number(const sim_graph *graph, int node)
{
    return graph->nodes.items[node].op == SIM_OP_NUMBER;
}

static inline double sim_graph_value(const sim_graph *graph, int node)
{
    return graph->nodes.items[node].value;
}

sim_formula sim_graph_formula(sim_graph *graph, int node);
/* The slot that a leaf stands for; SIM_NONE for any other node. */
int sim_graph_leaf_slot(sim_graph *graph, int node);
/* Builds a shape on the given operand nodes and gives its root. */
int sim_graph_instance(sim_graph *graph, int shape, const int *operand_nodes);

/* The same on a formula's own operands. */
int sim_graph_of_formula(sim_graph *graph, sim_formula formula);

/* A formula for many equations: its operand ~k stands for operand k of the equation at hand.
 * This makes the formula for one equation, whose operands are those of `source`. */
sim_formula sim_formula_specialise(sim_system *system, sim_formula general, sim_formula source);

#endif
