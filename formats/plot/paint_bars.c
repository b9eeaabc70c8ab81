/* Paints bars, which lie on their side so that names and numbers can stand beside them. */
#include "formats/plot/layout.h"

double sim_bars_pitch(const sim_layout *layout, const sim_panel *panel)
{
    return panel->lane_count + (!layout->medium.kind->has_cells ? 0.5 : panel->lane_count > 1);
}

static const sim_plot_point *find_limits(const sim_panel *panel, const sim_mark *bars,
                                         const sim_plot_point *point)
{
    SIM_EACH (mark, panel->marks)
        if (mark->style == SIM_MARK_WHISKERS && mark->lane == bars->lane)
            SIM_EACH (limits, mark->trace->points)
                if (limits->x == point->x)
                    return limits;
    return NULL;
}

/* A value and its limits end at the same decimal place: that of the second digit of their distance. */
static sim_label rounded_like(double value, double distance, bool is_date)
{
    double digits = value != 0 && distance > 0 ? floor(log10(fabs(value))) - floor(log10(distance)) + 2 : 4;
    return sim_label_of(value, is_date, (int)fmin(fmax(digits, 1), 9));
}

const char *sim_bar_caption(const sim_panel *panel, const sim_mark *bars, const sim_plot_point *point,
                            sim_arena *arena)
{
    const sim_plot_point *limits = find_limits(panel, bars, point);
    double distance = limits ? limits->high - limits->low : 0;
    bool is_date = panel->x.is_date;
    sim_label value = rounded_like(point->y, distance, is_date);
    if (!limits)
        return sim_arena_printf(arena, "%s", value.text);
    return sim_arena_printf(arena, "%s (%s to %s)", value.text,
                            rounded_like(limits->low, distance, is_date).text,
                            rounded_like(limits->high, distance, is_date).text);
}

typedef struct bar_painter {
    sim_layout *layout;
    const sim_panel_place *place;
    sim_canvas *canvas;
    double lane, pitch, top;
} bar_painter;

static double place_within_frame(const bar_painter *paint, double value)
{
    return fmin(fmax(sim_ruler_place(&paint->place->x, value), paint->place->frame.left),
                paint->place->frame.right);
}

static void paint_bar(const bar_painter *paint, const sim_mark *bars, const sim_plot_point *point)
{
    const sim_panel_place *place = paint->place;
    sim_canvas *canvas = paint->canvas;
    double y = paint->top + (point->x - 1) * paint->pitch + (bars->lane + 0.5) * paint->lane;
    double base = place_within_frame(paint, 0), end = place_within_frame(paint, point->y),
           half = 0.46 * paint->lane;
    canvas->medium.kind->bar(canvas, (sim_box){fmin(base, end), y - half, fmax(base, end), y + half},
                             bars->pen);
    const sim_plot_point *limits = find_limits(place->panel, bars, point);
    if (limits && !canvas->medium.kind->has_cells)
        sim_paint_whisker(canvas, (sim_spot){place_within_frame(paint, limits->low), y},
                          (sim_spot){place_within_frame(paint, limits->high), y},
                          (sim_pen){SIM_INK, 1.2, 1, 0}, limits->low >= place->x.ruler.extent.low,
                          limits->high <= place->x.ruler.extent.high);
    double x = place->frame.right + 2 * paint->layout->measures->space;
    sim_canvas_write(canvas, (sim_spot){x, y},
                     sim_bar_caption(place->panel, bars, point, &paint->layout->arena),
                     (sim_lettering){.colour = SIM_MUTED}, place->cell.right - x);
}

void sim_paint_bars(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas)
{
    const sim_panel *panel = place->panel;
    const sim_measures *measures = layout->measures;
    bool has_cells = canvas->medium.kind->has_cells;
    double lanes = sim_bars_pitch(layout, panel);
    double lane = has_cells ? 1 : (place->frame.bottom - place->frame.top) / (panel->label_count * lanes);
    bar_painter paint = {layout, place,        canvas,
                         lane,   lane * lanes, place->frame.top + (has_cells ? 0 : lane / 4)};
    double x = place->frame.left - measures->axis - ceil(measures->space / 2);
    for (int i = 0; i < panel->label_count; i++)
        sim_canvas_write(
            canvas, (sim_spot){x, paint.top + i * paint.pitch + lane * panel->lane_count / 2 - 0.01},
            panel->labels[i], (sim_lettering){SIM_INK, SIM_ALIGN_END, false, false}, x - place->cell.left);
    SIM_EACH (mark, panel->marks)
        if (mark->style == SIM_MARK_BARS)
            SIM_EACH (point, mark->trace->points)
                paint_bar(&paint, mark, point);
}
