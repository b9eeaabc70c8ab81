#include "libsim/base/table_edit.h"

#include "libsim/base/number.h"

#include <math.h>

static void add_point(sim_doubles *points, double x, double y)
{
    SIM_PUSH(*points, x);
    SIM_PUSH(*points, y);
}

void sim_table_points(const sim_table *table, sim_doubles *points)
{
    for (int i = 0; i < table->x.count * table->y.count; i++) {
        if (table->rank == 2)
            SIM_PUSH(*points, table->x.at[i / table->y.count]);
        add_point(points, table->rank == 2 ? table->y.at[i % table->y.count] : table->x.at[i],
                  table->values[i]);
    }
}

static const char *build(sim_table *table, const sim_doubles *points, sim_arena *arena)
{
    int bad_point;
    *table = (sim_table){.method = table->method, .outside = table->outside, .rank = table->rank};
    return sim_table_build(table, points->items, points->count / (table->rank + 1), arena, &bad_point);
}

/* Thinning, as Douglas and Peucker do it, but with the error of the table's own method. */

static void kept_points(const sim_table *table, const bool *kept, sim_doubles *points)
{
    points->count = 0;
    for (int i = 0; i < table->x.count; i++)
        if (kept[i])
            add_point(points, table->x.at[i], table->values[i]);
}

/* The ends, the jumps and the edges of gaps. */
static void keep_corners(const sim_table *table, bool *kept)
{
    kept[0] = kept[table->x.count - 1] = true;
    for (int i = 1; i < table->x.count; i++)
        if (table->x.at[i] == table->x.at[i - 1] || !isnan(table->values[i]) != !isnan(table->values[i - 1]))
            kept[i] = kept[i - 1] = true;
}

/* A step holds until the next, so the best choice is to keep each point that has moved too far. */
static void keep_steps(const sim_table *table, double tolerance, bool *kept)
{
    for (int i = 1, held = 0; i < table->x.count; i++) {
        kept[i] |= fabs(table->values[i] - table->values[held]) > tolerance;
        held = kept[i] ? i : held;
    }
}

/* Takes back the worst point between each two that are kept. Where that goes on for long, as in a zigzag, the
 * middle one comes back too, which bounds the number of rounds. False if none is beyond the tolerance. */
static bool take_back_worst(const sim_table *table, const sim_table *thinned, double tolerance, bool halves,
                            bool *kept)
{
    bool changed = false;
    double largest = tolerance;
    for (int i = 1, from = 0, worst = 0; i < table->x.count; i++) {
        double error = kept[i] ? 0 : fabs(sim_table_value(thinned, table->x.at[i], 0) - table->values[i]);
        if (error > largest) {
            largest = error;
            worst = i;
        }
        if (!kept[i])
            continue;
        if (worst > from)
            changed = kept[worst] = kept[halves ? from + (i - from) / 2 : worst] = true;
        largest = tolerance;
        from = i;
    }
    return changed;
}

static void thin(const sim_table *table, double tolerance, sim_doubles *points)
{
    enum { PATIENT_ROUNDS = 40 };
    bool *kept = SIM_NEW(bool, table->x.count);
    keep_corners(table, kept);
    if (table->method == SIM_TABLE_STEP)
        keep_steps(table, tolerance, kept);
    for (int round = 0, changed = true; changed; round++) {
        sim_arena arena = {0};
        sim_table thinned = *table;
        kept_points(table, kept, points);
        changed = !build(&thinned, points, &arena) &&
                  take_back_worst(table, &thinned, tolerance, round >= PATIENT_ROUNDS, kept);
        sim_arena_free(&arena);
    }
    free(kept);
}

/* The other edits */

static const char *set_point(const sim_table *table, sim_edit edit, sim_doubles *points, sim_arena *arena)
{
    int point = sim_axis_point_before(table->x, edit.a);
    if (table->x.at[point] != edit.a)
        return sim_arena_printf(arena, "there is no point at %s to set; a new one is inserted",
                                SIM_SPELL(edit.a));
    sim_table_points(table, points);
    points->items[2 * point + 1] = edit.b;
    return NULL;
}

static const char *insert_point(const sim_table *table, sim_edit edit, sim_doubles *points, sim_arena *arena)
{
    int before = sim_axis_point_before(table->x, edit.a), place = edit.a < table->x.at[0] ? 0 : before + 1;
    if (table->x.at[before] == edit.a)
        return sim_arena_printf(arena, "there is a point at %s already; its value can be set",
                                SIM_SPELL(edit.a));
    if (isnan(edit.b) && !sim_table_covers(table, edit.a, 0))
        return sim_arena_printf(arena, "%s is outside the table, so the new point needs a value",
                                SIM_SPELL(edit.a));
    for (int i = 0; i <= table->x.count; i++) {
        if (i == place)
            add_point(points, edit.a, isnan(edit.b) ? sim_table_value(table, edit.a, 0) : edit.b);
        if (i < table->x.count)
            add_point(points, table->x.at[i], table->values[i]);
    }
    return NULL;
}

static const char *delete_points(const sim_table *table, sim_edit edit, sim_doubles *points, sim_arena *arena)
{
    for (int i = 0; i < table->x.count; i++)
        if (table->x.at[i] < edit.a || table->x.at[i] > edit.b)
            add_point(points, table->x.at[i], table->values[i]);
    if (points->count < 2 * table->x.count)
        return NULL;
    return sim_arena_printf(arena,
                            edit.a == edit.b ? "there is no point at %s to delete"
                                             : "there is no point from %s to %s to delete",
                            SIM_SPELL(edit.a), SIM_SPELL(edit.b));
}

static void scale(const sim_table *table, sim_edit edit, sim_doubles *points)
{
    sim_table_points(table, points);
    for (int i = 0; i < points->count; i += table->rank + 1) {
        points->items[i] *= edit.a;
        points->items[i + table->rank] *= edit.b;
    }
}

const char *sim_table_rebuild(sim_table *table, sim_arena *arena)
{
    return sim_table_edit(table, (sim_edit){SIM_EDIT_SCALE, 1, 1}, arena);
}

const char *sim_table_edit(sim_table *table, sim_edit edit, sim_arena *arena)
{
    if (table->rank == 2 && edit.kind != SIM_EDIT_SCALE)
        return "a table in two dimensions can be scaled, but its points cannot be edited";
    sim_doubles points = {0};
    const char *fault = NULL;
    switch (edit.kind) {
    case SIM_EDIT_SET: fault = set_point(table, edit, &points, arena); break;
    case SIM_EDIT_INSERT: fault = insert_point(table, edit, &points, arena); break;
    case SIM_EDIT_DELETE: fault = delete_points(table, edit, &points, arena); break;
    case SIM_EDIT_SCALE: scale(table, edit, &points); break;
    case SIM_EDIT_THIN: thin(table, edit.a, &points); break;
    }
    fault = fault ? fault : build(table, &points, arena);
    free(points.items);
    return fault;
}
