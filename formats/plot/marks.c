/* The lines, points and bands that stand for one variable. */
#include "formats/plot/composer.h"

enum { MOST_LARGE_POINTS = 150, MOST_JOINED_POINTS = 30 };
static const double BAND_OPACITY = 0.2;

static sim_mark add_mark(sim_panel *panel, sim_mark mark)
{
    sim_trace_measure(mark.trace, panel->x.view, panel->y.view, &panel->x.extent, &panel->y.extent);
    SIM_PUSH(panel->marks, mark);
    return mark;
}

/* A cloud needs finer dots than a few measurements do. */
static sim_mark points_of(const sim_trace *trace, sim_pen pen, long count)
{
    pen.width = count <= MOST_LARGE_POINTS ? 8 : count <= 3000 ? 4 : 2.5;
    pen.opacity = count <= MOST_LARGE_POINTS ? 1 : 0.7;
    return (sim_mark){SIM_MARK_POINTS, pen, .trace = trace};
}

static void add_whiskers(sim_panel *panel, const sim_trace *trace, sim_colour colour)
{
    add_mark(panel, (sim_mark){SIM_MARK_WHISKERS, {colour, 1.2, 1, 0}, .trace = trace});
}

static double mean_width(const sim_trace *band)
{
    double sum = 0;
    SIM_EACH (point, band->points)
        sum += point->high - point->low;
    return sum / SIM_MAX(band->points.count, 1);
}

/* The widest is painted first, and each darkens those around it; so do their keys. */
static void add_bands(sim_panel *panel, const sim_plot_variable *curve, const sim_trace *bands,
                      sim_dress dress)
{
    bool is_done[SIM_PLOT_MAX_SPREADS] = {0};
    for (int depth = 0; depth < curve->spread_count; depth++) {
        int widest = -1;
        for (int i = 0; i < curve->spread_count; i++)
            if (!is_done[i] && (widest < 0 || mean_width(&bands[i]) > mean_width(&bands[widest])))
                widest = i;
        is_done[widest] = true;
        add_mark(
            panel,
            (sim_mark){SIM_MARK_BAND, {dress.pen.colour, 0, BAND_OPACITY, depth}, .trace = &bands[widest]});
        sim_pen sample = {dress.key_colour, 0, 1 - pow(1 - BAND_OPACITY, depth + 1), depth};
        sim_keys_add(&panel->statistic_keys, curve->spreads[widest].label,
                     (sim_mark){SIM_MARK_BAND, sample, .tag = 0});
    }
}

static sim_mark add_run(sim_panel *panel, const sim_series *series, const sim_plot_variable *curve,
                        sim_dress dress)
{
    const sim_dataset *data = series->data;
    const sim_trace *centre = &series->run->traces[curve->first_trace];
    bool is_joined = data->thinning.joined && data->longest_run > 1;
    sim_mark mark = is_joined ? (sim_mark){SIM_MARK_LINE, dress.pen, dress.tag, .trace = centre}
                              : points_of(centre, dress.pen, data->rows);
    if (is_joined && centre->points.count > 2000)
        mark.pen.width = 1;
    sim_mark sample = {mark.style, {dress.key_colour, mark.pen.width, 1, 0}, .tag = 0};
    if (curve->centre_label)
        sim_keys_add(&panel->statistic_keys, curve->centre_label, sample);
    if (is_joined) {
        add_bands(panel, curve, centre + 1, dress);
    } else if (curve->spread_count) {
        add_whiskers(panel, centre + 1, dress.pen.colour);
        sim_keys_add(&panel->statistic_keys, curve->spreads[0].label,
                     (sim_mark){SIM_MARK_WHISKERS, {dress.key_colour, 1.2, 1, 0}, .tag = 0});
    }
    return add_mark(panel, mark);
}

/* Whether each run has its own x, in order, as in a sweep over a range. */
static bool steps_along(const sim_trace *trace)
{
    for (int i = 1; i < trace->points.count; i++)
        if (trace->points.items[i].x == trace->points.items[i - 1].x)
            return false;
    return !trace->cells && trace->rises != trace->falls;
}

static int by_shade_then_x(const void *left, const void *right)
{
    const sim_plot_point *a = left, *b = right;
    if (a->shade < b->shade || a->shade > b->shade)
        return a->shade < b->shade ? -1 : 1;
    return (a->x > b->x) - (a->x < b->x);
}

static sim_plot_point *sorted_points(sim_arena *arena, sim_mark mark, int *shade_count)
{
    sim_plot_point *points = SIM_ARENA_KEEP(arena, mark.trace->points);
    int count = mark.trace->points.count;
    for (int i = 0; i < count; i++)
        points[i].shade = mark.is_shaded ? fmin(points[i].shade, INFINITY) : 0; /* NaN has no order */
    qsort(points, (size_t)count, sizeof *points, by_shade_then_x);
    *shade_count = 0;
    for (int i = 0; i < count; i++) {
        points[i].starts = !i || points[i].shade != points[i - 1].shade;
        *shade_count += points[i].starts;
    }
    return points;
}

/* A line for each value of the second parameter, or one for all. A few have keys in place of the scale. */
static void add_sorted_lines(sim_composer *composer, sim_panel *panel, const sim_dataset *data, sim_mark mark)
{
    sim_figure *figure = composer->figure;
    int count = mark.trace->points.count, line_count;
    sim_plot_point *points = sorted_points(&figure->arena, mark, &line_count);
    for (int first = 0, next, place = 0; first < count; first = next, place++) {
        for (next = first + 1; next < count && !points[next].starts;)
            next++;
        sim_trace *line = SIM_ARENA_NEW(&figure->arena, sim_trace, 1);
        line->points.items = points + first;
        line->points.count = next - first;
        mark.trace = line;
        if (mark.is_shaded)
            mark.pen.colour = sim_scale_colour(&figure->shades, points[first].shade);
        if (mark.is_shaded && line_count <= SIM_PALETTE_SIZE) {
            const sim_column *parameter = &data->roles.columns[data->roles.sweep_y];
            mark.tag = (char)('a' + place);
            sim_keys_add(&panel->keys, sim_composer_setting(composer, parameter, points[first].shade), mark);
            figure->has_shades = false;
        }
        add_mark(panel, mark);
    }
}

static sim_mark add_endings(sim_composer *composer, sim_panel *panel, const sim_dataset *data,
                            const sim_plot_variable *curve, sim_dress dress)
{
    const sim_trace *trace = &data->endings.traces[curve - data->roles.curves.items];
    sim_mark points = points_of(trace, dress.pen, data->runs.count);
    sim_mark line = {SIM_MARK_LINE, dress.pen, dress.tag, .trace = trace};
    line.is_shaded = points.is_shaded = composer->figure->shades.name && sim_dataset_sweeps_a_plane(data);
    bool is_curve = sim_dataset_varied_count(data) == 1 && data->roles.sweep_x == data->roles.parameters[0] &&
                    steps_along(trace);
    if (is_curve && composer->request->kind != SIM_PLOT_POINTS)
        add_mark(panel, line);
    else if (composer->request->kind == SIM_PLOT_LINES)
        add_sorted_lines(composer, panel, data, line);
    else
        return add_mark(panel, points);
    points.pen.width = SIM_LEAST_RIMMED_DOT - 0.5; /* beads on the line */
    if (trace->points.count <= MOST_JOINED_POINTS)
        add_mark(panel, points);
    return line;
}

sim_mark sim_compose_marks(sim_composer *composer, sim_panel *panel, const sim_series *series,
                           const sim_plot_variable *curve, sim_dress dress)
{
    return series->run ? add_run(panel, series, curve, dress)
                       : add_endings(composer, panel, series->data, curve, dress);
}

sim_mark sim_compose_measured_marks(sim_composer *composer, sim_panel *panel, const sim_plot_variable *curve,
                                    sim_pen pen)
{
    const sim_dataset *measured = composer->data->measured;
    sim_mark mark = {0};
    SIM_EACH (run, measured->runs.kept) {
        const sim_trace *centre = &(*run)->traces[curve->first_trace];
        if (curve->spread_count)
            add_whiskers(panel, centre + 1, pen.colour);
        mark = add_mark(panel, points_of(centre, pen, measured->rows));
    }
    return mark;
}
