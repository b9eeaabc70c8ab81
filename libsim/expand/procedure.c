/* Functions with a block, whose statements run in order. */
#include "libsim/expand/expander.h"

#include <math.h>
#include <string.h>

typedef struct compilation {
    const sim_stmt *function;
    int exit_label, turns; /* `turns` is a slot that counts the turns of all loops */
} compilation;

static void compile_block(expander *x, const env *e, const compilation *c, sim_block block);

static sim_procedure *current(expander *x)
{
    return &x->system->procedures.items[x->procedure];
}

static int new_label(expander *x)
{
    return current(x)->label_count++;
}

static void add_action(expander *x, sim_action_kind kind, int target, int node)
{
    sim_action action = {kind, target, {0}};
    if (node != SIM_NONE)
        action.formula = sim_graph_formula(&x->graph, node);
    SIM_PUSH(current(x)->actions, action);
}

static int new_local(expander *x, int node)
{
    int slot = sim_system_add_slots(x->system, 1, SIM_TEMPORARY);
    add_action(x, SIM_DO_ASSIGN, slot, node);
    return slot;
}

static void add_assigned(sim_block block, sim_strings *names)
{
    for (int i = 0; i < block.count; i++) {
        const sim_stmt *stmt = block.items[i];
        bool is_new = (stmt->kind == SIM_STMT_EQUATION || stmt->kind == SIM_STMT_ASSIGN) &&
                      stmt->target->kind == SIM_EXPR_NAME;
        SIM_EACH (name, *names)
            is_new = is_new && strcmp(*name, stmt->target->name) != 0;
        if (is_new)
            SIM_PUSH(*names, stmt->target->name);
        add_assigned(stmt->body, names);
        add_assigned(stmt->otherwise, names);
    }
}

void sim_procedure_locals(const sim_stmt *function, sim_strings *names)
{
    for (int i = 0; i < function->items->count; i++)
        SIM_PUSH(*names, function->items->items[i]->name);
    add_assigned(function->body, names);
}

/* Leaves the procedure, with a fault, unless `holds`. */
static void require(expander *x, const compilation *c, const sim_stmt *stmt, int holds, const char *message)
{
    int fault = sim_add_fault(x, stmt, NULL, (sim_fault){stmt->loc, message, NULL, SIM_NONE});
    int held = sim_graph_slot(&x->graph, new_local(x, holds));
    new_local(x, sim_require(x, held, held, fault));
    add_action(x, SIM_DO_JUMP_UNLESS, c->exit_label, held);
}

static void count_turn(expander *x, const compilation *c, const sim_stmt *loop)
{
    sim_graph *graph = &x->graph;
    int turns = sim_graph_slot(graph, c->turns);
    add_action(x, SIM_DO_ASSIGN, c->turns,
               sim_graph_op2(graph, SIM_OP_ADD, turns, sim_graph_number(graph, 1)));
    require(x, c, loop, sim_graph_op2(graph, SIM_OP_LE, turns, sim_graph_number(graph, SIM_MAX_LOOP_TURNS)),
            sim_arena_printf(&x->system->arena, "the loops in '%s' went past the limit of %d turns",
                             c->function->name, SIM_MAX_LOOP_TURNS));
}

static void compile_assignment(expander *x, const env *e, const sim_stmt *stmt)
{
    const local *l = stmt->target->kind == SIM_EXPR_NAME ? sim_local_find(x, e, stmt->target->name) : NULL;
    int node = sim_evaluate(x, e, stmt->value);
    if (l && l->kind == LOCAL_SLOT)
        add_action(x, SIM_DO_ASSIGN, l->slot, node);
    else
        sim_error(x->diag, stmt->loc, "a function can assign only to plain names of its own");
}

static void compile_if(expander *x, const env *e, const compilation *c, const sim_stmt *stmt)
{
    int condition = sim_evaluate(x, e, stmt->value);
    if (sim_graph_is_number(&x->graph, condition)) {
        compile_block(x, e, c, sim_graph_value(&x->graph, condition) != 0 ? stmt->body : stmt->otherwise);
        return;
    }
    int otherwise = new_label(x), end = new_label(x);
    add_action(x, SIM_DO_JUMP_UNLESS, otherwise, condition);
    compile_block(x, e, c, stmt->body);
    add_action(x, SIM_DO_JUMP, end, SIM_NONE);
    add_action(x, SIM_DO_LABEL, otherwise, SIM_NONE);
    compile_block(x, e, c, stmt->otherwise);
    add_action(x, SIM_DO_LABEL, end, SIM_NONE);
}

static void compile_while(expander *x, const env *e, const compilation *c, const sim_stmt *stmt)
{
    int top = new_label(x), end = new_label(x);
    add_action(x, SIM_DO_LABEL, top, SIM_NONE);
    add_action(x, SIM_DO_JUMP_UNLESS, end, sim_evaluate(x, e, stmt->value));
    count_turn(x, c, stmt);
    compile_block(x, e, c, stmt->body);
    add_action(x, SIM_DO_JUMP, top, SIM_NONE);
    add_action(x, SIM_DO_LABEL, end, SIM_NONE);
}

static int evaluate_end(expander *x, const env *e, const sim_expr *range, int side)
{
    span known;
    if (range->kind == SIM_EXPR_RANGE)
        return sim_evaluate(x, e, range->items[side]);
    return sim_evaluate_span(x, e, range, &known) ? sim_graph_number(&x->graph, side ? known.high : known.low)
                                                  : SIM_FAULTY;
}

static void compile_for(expander *x, const env *e, const compilation *c, const sim_stmt *stmt, int level)
{
    if (level == stmt->items->count) {
        compile_block(x, e, c, stmt->body);
        return;
    }
    sim_graph *graph = &x->graph;
    const sim_expr *binder = stmt->items->items[level];
    local index = sim_local_new(x, e, binder->name, LOCAL_SLOT);
    index.slot = new_local(x, evaluate_end(x, e, binder->items[0], 0));
    int last = sim_graph_slot(graph, new_local(x, evaluate_end(x, e, binder->items[0], 1)));
    int now = sim_graph_slot(graph, index.slot), top = new_label(x), end = new_label(x);
    add_action(x, SIM_DO_LABEL, top, SIM_NONE);
    add_action(x, SIM_DO_JUMP_UNLESS, end, sim_graph_op2(graph, SIM_OP_LE, now, last));
    count_turn(x, c, stmt);
    compile_for(x, &(env){e->scope, &index, NULL}, c, stmt, level + 1);
    add_action(x, SIM_DO_ASSIGN, index.slot,
               sim_graph_op2(graph, SIM_OP_ADD, now, sim_graph_number(graph, 1)));
    add_action(x, SIM_DO_JUMP, top, SIM_NONE);
    add_action(x, SIM_DO_LABEL, end, SIM_NONE);
}

static void compile_statement(expander *x, const env *e, const compilation *c, const sim_stmt *stmt)
{
    switch (stmt->kind) {
    case SIM_STMT_EQUATION:
    case SIM_STMT_ASSIGN: compile_assignment(x, e, stmt); break;
    case SIM_STMT_IF: compile_if(x, e, c, stmt); break;
    case SIM_STMT_WHILE: compile_while(x, e, c, stmt); break;
    case SIM_STMT_FOR: compile_for(x, e, c, stmt, 0); break;
    case SIM_STMT_ASSERT:
        require(x, c, stmt, sim_evaluate(x, e, stmt->value), sim_assertion_message(x, e, stmt));
        break;
    case SIM_STMT_RETURN: {
        int node = sim_evaluate(x, e, stmt->value);
        add_action(x, SIM_DO_ASSIGN, current(x)->result, node);
        add_action(x, SIM_DO_JUMP, c->exit_label, SIM_NONE);
        break;
    }
    default: sim_error(x->diag, stmt->loc, "this statement cannot stand in a function");
    }
}

static void compile_block(expander *x, const env *e, const compilation *c, sim_block block)
{
    for (int i = 0; i < block.count; i++)
        compile_statement(x, e, c, block.items[i]);
}

static bool always_returns(sim_block block)
{
    const sim_stmt *last = block.count ? block.items[block.count - 1] : NULL;
    return last &&
           (last->kind == SIM_STMT_RETURN ||
            (last->kind == SIM_STMT_IF && always_returns(last->body) && always_returns(last->otherwise)));
}

/* The slots from before the procedure that it reads; these are parameters. */
static void note_reads(expander *x)
{
    sim_procedure *procedure = current(x);
    sim_ints reads = {0};
    SIM_EACH (action, procedure->actions)
        if (action->kind == SIM_DO_ASSIGN || action->kind == SIM_DO_JUMP_UNLESS)
            sim_formula_reads(x->system, action->formula, &reads);
    SIM_EACH (slot, reads)
        if (*slot < procedure->arguments)
            SIM_PUSH(procedure->reads, *slot);
    free(reads.items);
}

static void compile_function(expander *x, symbol *function)
{
    const sim_stmt *stmt = function->sites->stmt;
    sim_graph *graph = &x->graph;
    int arity = stmt->items->count, mark = graph->nodes.count;
    int arguments = sim_system_add_slots(x->system, arity + 1, SIM_VARYING);
    x->procedure = function->number = x->system->procedures.count;
    SIM_PUSH(x->system->procedures,
             (sim_procedure){.arguments = arguments, .arity = arity, .result = arguments + arity});

    sim_strings names = {0};
    sim_procedure_locals(stmt, &names);
    local *locals = SIM_NEW(local, names.count);
    env e = {function->home, function->home->indices, NULL};
    int unset = sim_graph_number(graph, NAN);
    for (int i = 0; i < names.count; i++) {
        locals[i] = sim_local_new(x, &e, names.items[i], LOCAL_SLOT);
        locals[i].slot = new_local(x, i < arity ? sim_graph_slot(graph, arguments + i) : unset);
        e.locals = &locals[i];
    }
    compilation c = {stmt, new_label(x), new_local(x, sim_graph_number(graph, 0))};
    add_action(x, SIM_DO_ASSIGN, arguments + arity, unset);
    compile_block(x, &e, &c, stmt->body);
    add_action(x, SIM_DO_LABEL, c.exit_label, SIM_NONE);
    if (!always_returns(stmt->body))
        sim_error(x->diag, stmt->loc, "the function '%s' must end with 'return'", stmt->name);
    note_reads(x);
    graph->nodes.count = mark;
    free(locals);
    free(names.items);
}

bool sim_settle_procedure(expander *x, symbol *function)
{
    return sim_settle_once(x, function, &function->valuing, compile_function);
}
