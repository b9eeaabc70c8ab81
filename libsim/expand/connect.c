/* Connections. A port is joined from outside its part, and separately from inside it; each set of joined
 * sides is a node, at which across variables are equal and through variables sum to zero. */
#include "libsim/expand/expander.h"

#include <string.h>

enum { FROM_OUTSIDE, FROM_INSIDE };

typedef struct joint {
    scope *port;
    int side;
    int leader, next, last; /* of its node; the leader lists the members */
    sim_loc loc;
} joint;

typedef struct network {
    SIM_VECTOR(joint) joints;
    const sim_stmt *stmt;
} network;

static bool is_port(const scope *home)
{
    return home->maker && home->maker->kind == SIM_STMT_CONNECTOR;
}

static int joint_of(network *n, scope *port, int side, sim_loc loc)
{
    if (!port->joints[side]) {
        int place = n->joints.count;
        SIM_PUSH(n->joints, (joint){port, side, place, SIM_NONE, place, loc});
        port->joints[side] = place + 1;
    }
    return port->joints[side] - 1;
}

static int leader_of(network *n, int member)
{
    joint *joints = n->joints.items;
    while (joints[member].leader != member)
        member = joints[member].leader = joints[joints[member].leader].leader;
    return member;
}

static void unite(network *n, int first, int second)
{
    first = leader_of(n, first);
    second = leader_of(n, second);
    joint *joints = n->joints.items;
    if (first == second)
        return;
    joints[second].leader = first;
    joints[joints[first].last].next = second;
    joints[first].last = joints[second].last;
}

static int side_seen_from(const scope *home, const scope *port)
{
    for (; home; home = home->lexical)
        if (home == port->outside.scope)
            return FROM_INSIDE;
    return FROM_OUTSIDE;
}

static int find_joint(expander *x, const env *e, network *n, const sim_expr *expr, const selection *chosen,
                      int place)
{
    bool is_part = chosen->symbol->kind == SYMBOL_PART && chosen->shift == SIM_NONE;
    scope *port = is_part
                      ? sim_part_instance(x, chosen->symbol, sim_selection_element(chosen, place), expr->loc)
                      : NULL;
    if (port && is_port(port))
        return joint_of(n, port, side_seen_from(e->scope, port), n->stmt->loc);
    if (port || !is_part)
        sim_error(x->diag, expr->loc, "'%s' is not a port", chosen->symbol->name);
    return SIM_NONE;
}

static void join_ports(expander *x, const env *e, void *data)
{
    network *n = data;
    const sim_expr *list = n->stmt->items;
    int first = SIM_NONE;
    for (int i = 0; i < list->count; i++) {
        selection chosen;
        int size = sim_select(x, e, list->items[i], &chosen) ? sim_selection_size(&chosen) : 0;
        for (int place = 0; place < size; place++) {
            int other = find_joint(x, e, n, list->items[i], &chosen, place);
            first = first == SIM_NONE ? other : first;
            if (other == SIM_NONE)
                continue;
            const sim_stmt *kind = n->joints.items[first].port->maker,
                           *other_kind = n->joints.items[other].port->maker;
            if (kind == other_kind)
                unite(n, first, other);
            else
                sim_error(x->diag, list->items[i]->loc, "a '%s' cannot be connected to a '%s'",
                          other_kind->name, kind->name);
        }
    }
}

static int read_member(expander *x, const joint *member, const symbol *quantity, int element)
{
    const symbol *own = sim_scope_member(x, member->port, quantity->name);
    return own && !own->broken ? sim_graph_slot(&x->graph, variable_of(x, own)->slot + element) : SIM_FAULTY;
}

static void define_quantity(expander *x, const joint *joints, const joint *leader, const symbol *quantity,
                            int element)
{
    sim_graph *graph = &x->graph;
    sim_ints *residuals = &x->system->implicit.residuals;
    bool sums = quantity->sites->stmt->kind == SIM_STMT_THROUGH;
    sim_begin_equation(x, leader->loc);
    int total = read_member(x, leader, quantity, element);
    for (int next = leader->next; next != SIM_NONE; next = joints[next].next) {
        const joint *member = &joints[next];
        sim_op op = sums && member->side == leader->side ? SIM_OP_ADD : SIM_OP_SUB;
        int node = sim_graph_op2(graph, op, total, read_member(x, member, quantity, element));
        if (sums) {
            total = sim_keep_small(x, node);
        } else {
            x->origin = sim_system_origin(x->system, member->loc, x->island);
            sim_add_residual(x, node, residuals);
        }
    }
    if (sums)
        sim_add_residual(x, total, residuals);
}

static void note_junction(expander *x, const joint *joints, const joint *leader)
{
    sim_strings names = {0};
    for (const joint *member = leader; member;
         member = member->next == SIM_NONE ? NULL : &joints[member->next])
        SIM_PUSH(names,
                 sim_arena_string(&x->system->arena, member->port->path, strlen(member->port->path) - 1));
    SIM_PUSH(x->system->junctions, (sim_junction){SIM_ARENA_KEEP(&x->system->arena, names), names.count});
    free(names.items);
}

void sim_define_connections(expander *x)
{
    network n = {0};
    x->island = 0;
    SIM_EACH (home, x->scopes)
        for (const site *place = (*home)->sites; place; place = place->next_in_scope)
            if (place->stmt->kind == SIM_STMT_CONNECT) {
                n.stmt = place->stmt;
                sim_each_instance(x, *home, place->context, join_ports, &n);
            }
    /* A port that nothing is connected to is a node of its own, through which nothing flows. */
    SIM_EACH (home, x->scopes)
        if (is_port(*home))
            joint_of(&n, *home, FROM_OUTSIDE,
                     (*home)->outside.scope->maker ? (*home)->outside.scope->maker->loc
                                                   : (*home)->maker->loc);
    for (int i = 0; i < n.joints.count; i++) {
        const joint *leader = &n.joints.items[i];
        if (leader->leader != i)
            continue;
        note_junction(x, n.joints.items, leader);
        for (const symbol *quantity = leader->port->symbols; quantity; quantity = quantity->next)
            for (int element = 0; element < quantity->size; element++)
                define_quantity(x, n.joints.items, leader, quantity, element);
    }
    free(n.joints.items);
}
