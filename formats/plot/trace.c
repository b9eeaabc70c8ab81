#include "formats/plot/trace.h"

#include "libsim/base/index.h"

enum {
    FINEST_CELLS = 2048, /* more than a picture has pixels across */
    KEPT_PER_STRIP = 4,
    LANDMARKS = 5,
};

void sim_trace_measure(const sim_trace *trace, sim_view x_view, sim_view y_view, sim_extent *x, sim_extent *y)
{
    SIM_EACH (point, trace->points) {
        if (!sim_view_holds(x_view, point->x))
            continue;
        sim_extent_add(x, point->x);
        sim_extent_add(y, point->high);
        sim_extent_add(y, sim_view_can_place(y_view, point->low) ? point->low : point->y);
    }
}

/* What lies outside the view shares one cell on each side, so the detail goes to what is seen. */
typedef struct division {
    sim_extent extent;
    bool log;
    int cells;
} division;

static int cell_of(const division *axis, double value)
{
    if (value < axis->extent.low)
        return 0;
    if (value > axis->extent.high)
        return axis->cells + 1;
    return 1 + (int)fmin(sim_extent_share(axis->extent, axis->log, value) * axis->cells, axis->cells - 1);
}

static void divide(const sim_trace *trace, const sim_thinning *how, int cells, division *x, division *y)
{
    *x = (division){SIM_NO_EXTENT, how->x.log, cells};
    *y = (division){SIM_NO_EXTENT, how->y.log, cells};
    sim_trace_measure(trace, how->x, how->y, &x->extent, &y->extent);
    if (sim_extent_is_empty(x->extent)) /* the two sides of the view must still be told apart */
        x->extent = (sim_extent){fmin(how->x.low, how->x.high), fmin(how->x.low, how->x.high)};
    y->extent = (sim_extent){fmax(y->extent.low, how->y.low), fmin(y->extent.high, how->y.high)};
}

/* Moves the first, lowest, highest and last of points[first..last] down to `kept`, and gives the new count.
 * A gap inside the strip is narrower than a pixel, and closes. */
static int keep_corners(sim_plot_point *points, int first, int last, int kept)
{
    int lowest = first, highest = first;
    for (int i = first; i <= last; i++) {
        lowest = points[i].low < points[lowest].low ? i : lowest;
        highest = points[i].high > points[highest].high ? i : highest;
    }
    for (int i = first; i <= last; i++) {
        if (i != first && i != last && i != lowest && i != highest)
            continue;
        points[i].starts &= i == first;
        points[kept++] = points[i];
    }
    return kept;
}

/* For a curve that runs one way: four points in each narrow strip ink the same pixels as all of them. */
static void thin_by_strips(sim_trace *trace, const sim_thinning *how, int room)
{
    division x, y;
    divide(trace, how, room / KEPT_PER_STRIP, &x, &y);
    sim_plot_point *points = trace->points.items;
    int kept = 0;
    for (int first = 0, next; first < trace->points.count; first = next) {
        int strip = cell_of(&x, points[first].x);
        for (next = first + 1; next < trace->points.count && cell_of(&x, points[next].x) == strip;)
            next++;
        kept = keep_corners(points, first, next - 1, kept);
    }
    trace->points.count = kept;
}

/* The moves from cell to cell that are drawn already. A lone point is a move that stays in its cell. */
typedef struct move_set {
    SIM_VECTOR(uint64_t) moves;
    sim_index index;
} move_set;

static bool is_new_move(move_set *set, uint32_t from, uint32_t to)
{
    uint64_t move = (uint64_t)from << 32 | to;
    sim_probe probe = sim_index_probe(&set->index, move);
    for (int id; (id = sim_index_next(&probe)) >= 0;)
        if (id < set->moves.count && set->moves.items[id] == move)
            return false;
    sim_index_add(&set->index, move, set->moves.count);
    SIM_PUSH(set->moves, move);
    return true;
}

/* The outermost points, and the last, to which the next will be joined. */
typedef struct landmarks {
    int at[LANDMARKS];
} landmarks;

static landmarks find_landmarks(const sim_plot_point *points, int count)
{
    int left = 0, right = 0, lowest = 0, highest = 0;
    for (int i = 0; i < count; i++) {
        left = points[i].x < points[left].x ? i : left;
        right = points[i].x > points[right].x ? i : right;
        lowest = points[i].low < points[lowest].low ? i : lowest;
        highest = points[i].high > points[highest].high ? i : highest;
    }
    return (landmarks){{left, right, lowest, highest, count - 1}};
}

static bool is_landmark(const landmarks *marks, int place)
{
    for (int i = 0; i < LANDMARKS; i++)
        if (marks->at[i] == place)
            return true;
    return false;
}

/* For an orbit or a cloud, where joining the corners of strips would draw lines that were never there:
 * drops each stretch that retraces an earlier one. */
static void drop_retraced(sim_trace *trace, const division *x, const division *y, bool joined)
{
    sim_plot_point *points = trace->points.items, anchor = {0};
    int count = trace->points.count, kept = 0;
    landmarks marks = find_landmarks(points, count);
    move_set drawn = {0};
    uint32_t anchor_cell = 0;
    bool anchor_is_kept = false;
    for (int i = 0; i < count; i++) {
        sim_plot_point point = points[i];
        uint32_t cell = (uint32_t)cell_of(x, point.x) << 16 | (uint32_t)cell_of(y, point.y);
        bool starts = !joined || point.starts, ends = !joined || i + 1 == count || points[i + 1].starts;
        bool must_stay = is_landmark(&marks, i);
        if (!starts && !ends && !must_stay && cell == anchor_cell)
            continue;
        bool stays =
            ((!starts || ends) && is_new_move(&drawn, starts ? cell : anchor_cell, cell)) || must_stay;
        if (stays && !starts && !anchor_is_kept)
            points[kept++] = anchor;
        if (stays)
            points[kept++] = point;
        anchor = point;
        anchor.starts = true;
        anchor_cell = cell;
        anchor_is_kept = stays;
    }
    trace->points.count = kept;
    free(drawn.moves.items);
    sim_index_free(&drawn.index);
}

static void thin_by_place(sim_trace *trace, const sim_thinning *how, int room)
{
    for (int cells = trace->cells ? trace->cells : FINEST_CELLS; cells && trace->points.count > room;
         cells = cells * 3 / 4) {
        division x, y;
        divide(trace, how, cells, &x, &y);
        drop_retraced(trace, &x, &y, how->joined);
        trace->cells = cells;
    }
}

static void thin_if_full(sim_trace *trace, const sim_thinning *how)
{
    bool runs_one_way = how->joined && !(trace->rises && trace->falls);
    int capacity = runs_one_way ? SIM_MIN(how->capacity, 2 * KEPT_PER_STRIP * FINEST_CELLS) : how->capacity;
    if (trace->points.count >= capacity)
        (runs_one_way ? thin_by_strips : thin_by_place)(trace, how, capacity / 2);
}

void sim_trace_add(sim_trace *trace, sim_plot_point point, const sim_thinning *how)
{
    if (!sim_view_can_place(how->x, point.x) || !sim_view_can_place(how->y, point.y)) {
        trace->has_gap_pending = true;
        return;
    }
    point.starts = trace->has_gap_pending || !trace->points.count;
    trace->has_gap_pending = false;
    if (trace->points.count) {
        trace->rises |= point.x > SIM_LAST(trace->points).x;
        trace->falls |= point.x < SIM_LAST(trace->points).x;
    }
    thin_if_full(trace, how);
    SIM_PUSH(trace->points, point);
}

void sim_trace_shrink(sim_trace *trace, const sim_thinning *how)
{
    thin_if_full(trace, how);
    if (trace->points.capacity <= how->capacity)
        return;
    trace->points.capacity = SIM_MAX(trace->points.count, 1);
    trace->points.items =
        sim_resize(trace->points.items, (size_t)trace->points.capacity, sizeof(sim_plot_point));
}

void sim_trace_free(sim_trace *trace)
{
    free(trace->points.items);
    *trace = (sim_trace){0};
}
