#include "libsim/system/order.h"

#include "libsim/system/graph.h"

typedef struct hoister {
    sim_system *system;
    sim_graph graph;
    SIM_VECTOR(bool) fixed; /* by node of the shape or of the graph */
} hoister;

static bool is_fixed_slot(const sim_system *system, int slot)
{
    return sim_slot_kind_of(system, slot) <= SIM_FIXED;
}

/* An operation on fixed operands alone. */
static bool has_fixed_part(const sim_system *system, sim_formula formula)
{
    const sim_shape *shape = sim_formula_shape(system, formula);
    const int *operands = sim_formula_operands(system, formula);
    for (const sim_shape_node *node = shape->nodes; node < sim_shape_root(shape); node++) {
        int arg = 0;
        while (arg < sim_ops[node->op].arity && node->args[arg] < 0 &&
               is_fixed_slot(system, operands[~node->args[arg]]))
            arg++;
        if (arg == sim_ops[node->op].arity)
            return true;
    }
    return false;
}

static int hide_fixed(hoister *h, int node, int origin)
{
    if (h->graph.nodes.items[node].op >= SIM_OP_NUMBER)
        return node;
    int slot = sim_system_hide(h->system, sim_graph_formula(&h->graph, node), origin);
    sim_slot_set_kind(h->system, slot, SIM_FIXED);
    return sim_graph_slot(&h->graph, slot);
}

static sim_formula without_fixed_parts(hoister *h, sim_formula formula, int origin)
{
    sim_graph *graph = &h->graph;
    sim_graph_clear(graph);
    h->fixed.count = 0;
    int root = sim_graph_of_formula(graph, formula);
    for (int i = 0; i <= root; i++) {
        sim_node node = graph->nodes.items[i];
        int arity = node.op < SIM_OP_NUMBER ? sim_ops[node.op].arity : 0;
        bool fixed = node.op != SIM_OP_SLOT || is_fixed_slot(h->system, node.args[0]);
        for (int k = 0; k < arity; k++)
            fixed &= h->fixed.items[node.args[k]];
        for (int k = 0; k < arity && !fixed; k++)
            if (h->fixed.items[node.args[k]]) {
                int leaf = hide_fixed(h, node.args[k], origin);
                graph->nodes.items[i].args[k] = leaf;
            }
        SIM_PUSH(h->fixed, fixed);
    }
    return sim_graph_formula(graph, root);
}

void sim_system_hoist(sim_system *system)
{
    hoister h = {.system = system};
    sim_graph_init(&h.graph, system);
    for (int i = 0, count = system->equations.count; i < count; i++) {
        sim_equation equation = system->equations.items[i];
        if (equation.role == SIM_ROLE_INITIAL || sim_slot_kind_of(system, equation.target) != SIM_VARYING ||
            !has_fixed_part(system, equation.formula))
            continue;
        sim_formula formula = without_fixed_parts(&h, equation.formula, equation.origin);
        system->equations.items[i].formula = formula;
    }
    sim_graph_free(&h.graph);
    free(h.fixed.items);
}
