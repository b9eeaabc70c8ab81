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
static void add_bands(sim_composer *composer, sim_panel *panel, const sim_plot_variable *curve,
                      const sim_trace *bands, sim_dress dress)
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
        sim_keys_add(&composer->figure->keys, curve->spreads[widest].label,
                     (sim_mark){SIM_MARK_BAND, sample, .tag = 0});
    }
}

static sim_mark add_run(sim_composer *composer, sim_panel *panel, const sim_series *series,
                        const sim_plot_variable *curve, sim_dress dress)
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
        sim_keys_add(&composer->figure->keys, curve->centre_label, sample);
    if (is_joined) {
        add_bands(composer, panel, curve, centre + 1, dress);
    } else if (curve->spread_count) {
        add_whiskers(panel, centre + 1, dress.pen.colour);
        sim_keys_add(&composer->figure->keys, curve->spreads[0].label,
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

/* A line for each value of the second parameter, or one for all. */
static void add_sorted_lines(sim_composer *composer, sim_panel *panel, sim_mark mark)
{
    const sim_scale *shades = &composer->figure->shades;
    sim_plot_point *points = SIM_ARENA_KEEP(&composer->figure->arena, mark.trace->points);
    int count = mark.trace->points.count;
    for (int i = 0; i < count; i++)
        points[i] = (sim_plot_point){points[i].x,
                                     points[i].y,
                                     points[i].y,
                                     points[i].y,
                                     mark.is_shaded ? fmin(points[i].shade, INFINITY) : 0,
                                     false};
    qsort(points, (size_t)count, sizeof *points, by_shade_then_x);
    for (int first = 0, next; first < count; first = next) {
        for (next = first + 1; next < count && points[next].shade == points[first].shade;)
            next++;
        sim_trace *line = SIM_ARENA_NEW(&composer->figure->arena, sim_trace, 1);
        line->points.items = points + first;
        line->points.count = next - first;
        points[first].starts = true;
        if (mark.is_shaded)
            mark.pen.colour =
                sim_colour_of_line(sim_extent_share(shades->extent, shades->view.log, points[first].shade));
        mark.trace = line;
        add_mark(panel, mark);
    }
}

static sim_mark add_endings(sim_composer *composer, sim_panel *panel, const sim_dataset *data,
                            const sim_plot_variable *curve, sim_dress dress)
{
    const sim_trace *trace = &data->endings.traces[curve - data->roles.curves.items];
    sim_mark points = points_of(trace, dress.pen, data->runs.count);
    sim_mark line = {SIM_MARK_LINE, dress.pen, dress.tag, .trace = trace};
    line.is_shaded = points.is_shaded = composer->figure->has_shades && sim_dataset_sweeps_a_plane(data);
    bool is_curve = sim_dataset_varied_count(data) == 1 && data->roles.sweep_x == data->roles.parameters[0] &&
                    steps_along(trace);
    if (is_curve && composer->request->kind != SIM_PLOT_POINTS)
        add_mark(panel, line);
    else if (composer->request->kind == SIM_PLOT_LINES)
        add_sorted_lines(composer, panel, line);
    else
        return add_mark(panel, points);
    if (trace->points.count <= MOST_JOINED_POINTS)
        add_mark(panel, points);
    return line;
}

sim_mark sim_compose_marks(sim_composer *composer, sim_panel *panel, const sim_series *series,
                           const sim_plot_variable *curve, sim_dress dress)
{
    return series->run ? add_run(composer, panel, series, curve, dress)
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
