/* An `if` block whose sides define the same things is a set of equations with `if` expressions.
 * Only so can its condition change during a run. */
#include "libsim/expand/expander.h"

static bool flatten(expander *x, sim_block block, sim_stmt_vector *equations)
{
    for (int i = 0; i < block.count; i++) {
        const sim_stmt *stmt = block.items[i];
        if (stmt->kind == SIM_STMT_EQUATION || stmt->kind == SIM_STMT_NEXT)
            SIM_PUSH(*equations, stmt);
        else if (stmt->kind != SIM_STMT_IF || !sim_merge_branches(x, stmt, equations))
            return false;
    }
    return true;
}

/* Takes from `others` the equation for the same target; the search starts at `likely`. */
static const sim_stmt *take_partner(const sim_stmt *stmt, sim_stmt_vector *others, int likely)
{
    for (int i = 0; i < others->count; i++) {
        const sim_stmt **place = &others->items[(likely + i) % others->count], *other = *place;
        if (other && other->kind == stmt->kind && sim_expr_equal(other->target, stmt->target)) {
            *place = NULL;
            return other;
        }
    }
    return NULL;
}

bool sim_merge_branches(expander *x, const sim_stmt *stmt, sim_stmt_vector *equations)
{
    sim_stmt_vector chosen = {0}, others = {0};
    bool matched = flatten(x, stmt->body, &chosen) && flatten(x, stmt->otherwise, &others) &&
                   chosen.count == others.count;
    for (int i = 0; matched && i < chosen.count; i++) {
        const sim_stmt *partner = take_partner(chosen.items[i], &others, i);
        matched = partner != NULL;
        if (!matched)
            break;
        sim_stmt *merged = sim_arena_copy(&x->arena, chosen.items[i], 1, sizeof *merged);
        const sim_expr *items[] = {stmt->value, merged->value, partner->value};
        merged->value = sim_expr_new(&x->arena, SIM_EXPR_IF, stmt->loc, items, 3);
        sim_memo_add(x, merged->value, &x->draws, chosen.count);
        SIM_PUSH(*equations, merged);
    }
    free(chosen.items);
    free(others.items);
    return matched;
}

bool sim_check_random_branch(expander *x, const env *e, const sim_expr *choice)
{
    int equations = sim_memo_find(x, choice, &x->draws);
    if (equations == SIM_NONE || (equations == 1 && !e->whole))
        return true;
    sim_error(x->diag, choice->loc,
              "this condition would be drawn anew for each %s of the block; "
              "draw once, as in u = hold(uniform(0, 1)), and test u",
              equations == 1 ? "element" : "equation");
    return false;
}
