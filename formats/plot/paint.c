/* Paints curves, bands and points, cut off at the frame. */
#include "formats/plot/layout.h"

typedef struct painter {
    const sim_layout *layout;
    const sim_panel_place *place;
    sim_canvas *canvas;
    sim_box clip;
    sim_spots path;
} painter;

static sim_spot spot_of(const painter *paint, double x, double y)
{
    return (sim_spot){sim_ruler_place(&paint->place->x, x), sim_ruler_place(&paint->place->y, y)};
}

/* How far a spot lies within one of the four sides of a box; below zero it is outside. */
static double depth(sim_box box, int side, sim_spot spot)
{
    return side == 0   ? spot.x - box.left
           : side == 1 ? box.right - spot.x
           : side == 2 ? spot.y - box.top
                       : box.bottom - spot.y;
}

static bool is_inside(sim_box box, sim_spot spot)
{
    return spot.x >= box.left && spot.x <= box.right && spot.y >= box.top && spot.y <= box.bottom;
}

static sim_spot crossing(sim_box box, int side, sim_spot a, sim_spot b)
{
    double share = depth(box, side, a) / (depth(box, side, a) - depth(box, side, b));
    return (sim_spot){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
}

/* False if nothing of the segment is left. */
static bool clip_segment(sim_box box, sim_spot *from, sim_spot *to)
{
    for (int side = 0; side < 4; side++) {
        bool from_is_out = depth(box, side, *from) < 0, to_is_out = depth(box, side, *to) < 0;
        if (from_is_out && to_is_out)
            return false;
        if (from_is_out || to_is_out)
            *(from_is_out ? from : to) = crossing(box, side, *from, *to);
    }
    return true;
}

/* Sutherland and Hodgman's way: one side at a time. */
static void clip_polygon(sim_box box, sim_spots *corners)
{
    for (int side = 0; side < 4; side++) {
        sim_spots kept = {0};
        for (int i = 0; i < corners->count; i++) {
            sim_spot a = corners->items[i], b = corners->items[(i + 1) % corners->count];
            if (depth(box, side, a) >= 0)
                SIM_PUSH(kept, a);
            if ((depth(box, side, a) < 0) != (depth(box, side, b) < 0))
                SIM_PUSH(kept, crossing(box, side, a, b));
        }
        free(corners->items);
        *corners = kept;
    }
}

static void paint_dot(const painter *paint, sim_spot spot, sim_pen pen)
{
    if (is_inside(paint->clip, spot))
        paint->canvas->medium.kind->dot(paint->canvas, spot, pen);
}

static void flush_line(painter *paint, sim_pen pen)
{
    if (paint->path.count > 1)
        paint->canvas->medium.kind->line(paint->canvas, paint->path.items, paint->path.count, pen);
    paint->path.count = 0;
}

/* A value between two gaps would be a line of no length, so it is a dot. */
static void paint_line(painter *paint, const sim_plot_point *points, int count, sim_pen pen)
{
    sim_spot previous = spot_of(paint, points[0].x, points[0].y);
    if (count == 1)
        paint_dot(paint, previous, (sim_pen){pen.colour, 2 * pen.width, pen.opacity, pen.pattern});
    for (int i = 1; i < count; i++) {
        sim_spot next = spot_of(paint, points[i].x, points[i].y), from = previous, to = next;
        if (clip_segment(paint->clip, &from, &to)) {
            if (!paint->path.count)
                SIM_PUSH(paint->path, from);
            SIM_PUSH(paint->path, to);
        }
        if (!is_inside(paint->clip, next))
            flush_line(paint, pen);
        previous = next;
    }
    flush_line(paint, pen);
}

void sim_paint_whisker(sim_canvas *canvas, sim_spot from, sim_spot to, sim_pen pen, bool caps_from,
                       bool caps_to)
{
    const sim_canvas_kind *kind = canvas->medium.kind;
    kind->line(canvas, (sim_spot[]){from, to}, 2, pen);
    sim_spot reach = from.y == to.y && from.x != to.x ? (sim_spot){0, 3.5} : (sim_spot){3.5, 0};
    for (int i = 0; i < 2 && !kind->has_cells; i++) {
        sim_spot end = i ? to : from;
        if (i ? caps_to : caps_from)
            kind->line(canvas,
                       (sim_spot[]){{end.x - reach.x, end.y - reach.y}, {end.x + reach.x, end.y + reach.y}},
                       2, pen);
    }
}

static void paint_whiskers(const painter *paint, const sim_plot_point *points, int count, sim_pen pen)
{
    for (int i = 0; i < count; i++) {
        sim_spot low = spot_of(paint, points[i].x, points[i].low),
                 high = spot_of(paint, points[i].x, points[i].high);
        bool caps_low = is_inside(paint->clip, low), caps_high = is_inside(paint->clip, high);
        if (clip_segment(paint->clip, &low, &high))
            sim_paint_whisker(paint->canvas, low, high, pen, caps_low, caps_high);
    }
}

static void paint_band(painter *paint, const sim_plot_point *points, int count, sim_pen pen)
{
    if (count == 1) {
        paint_whiskers(paint, points, 1, (sim_pen){pen.colour, 3, pen.opacity, 0});
        return;
    }
    for (int i = 0; i < count; i++)
        SIM_PUSH(paint->path, spot_of(paint, points[i].x, points[i].high));
    for (int i = count - 1; i >= 0; i--)
        SIM_PUSH(paint->path, spot_of(paint, points[i].x, points[i].low));
    clip_polygon(paint->clip, &paint->path);
    if (paint->path.count > 2)
        paint->canvas->medium.kind->area(paint->canvas, paint->path.items, paint->path.count, pen);
    paint->path.count = 0;
}

static void paint_points(const painter *paint, const sim_mark *mark, const sim_plot_point *points, int count)
{
    const sim_scale *shades = &paint->layout->figure->shades;
    sim_pen pen = mark->pen;
    for (int i = 0; i < count; i++) {
        if (mark->is_shaded)
            pen.colour = sim_scale_colour(shades, points[i].shade);
        paint_dot(paint, spot_of(paint, points[i].x, points[i].y), pen);
    }
}

static void paint_mark(painter *paint, const sim_mark *mark)
{
    const sim_plot_point *points = mark->trace->points.items;
    for (int first = 0, count; first < mark->trace->points.count; first += count) {
        for (count = 1; first + count < mark->trace->points.count && !points[first + count].starts;)
            count++;
        if (mark->style == SIM_MARK_LINE)
            paint_line(paint, points + first, count, mark->pen);
        else if (mark->style == SIM_MARK_BAND)
            paint_band(paint, points + first, count, mark->pen);
        else if (mark->style == SIM_MARK_WHISKERS)
            paint_whiskers(paint, points + first, count, mark->pen);
        else
            paint_points(paint, mark, points + first, count);
    }
}

void sim_paint_tag(sim_canvas *canvas, sim_spot at, char tag, sim_colour colour)
{
    if (!canvas->medium.kind->has_cells)
        canvas->medium.kind->dot(canvas, at, (sim_pen){SIM_PAPER, 13, 1, 0});
    at.y -= canvas->medium.kind->has_cells ? 0 : 1;
    sim_canvas_write(canvas, at, (char[]){tag, '\0'}, (sim_lettering){colour, SIM_ALIGN_MIDDLE, false, false},
                     INFINITY);
}

/* A few along each curve, staggered so that those of curves that run together do not hide each other. */
static void paint_tags(const painter *paint, const sim_mark *mark, int tag_count)
{
    int count = mark->trace->points.count, copies = tag_count > 4 ? 2 : 3;
    for (int i = 0; i < copies && count; i++) {
        double share = (i + (mark->tag - 'a' + 0.6) / (tag_count + 0.2)) / copies;
        const sim_plot_point *point = &mark->trace->points.items[(int)(share * count)];
        sim_spot spot = spot_of(paint, point->x, point->y);
        if (is_inside(paint->clip, spot))
            sim_paint_tag(paint->canvas, spot, mark->tag, mark->pen.colour);
    }
}

/* Data may pass the end of a ruler by a hair, or in a terminal by a part of the outer row. */
static sim_box clip_box(const sim_layout *layout, const sim_panel_place *place)
{
    double hair = layout->medium.kind->has_cells ? 0.49 : 0.001;
    return (sim_box){place->x.from - 0.001, place->y.to - hair, place->x.to + 0.001, place->y.from + hair};
}

void sim_paint_data(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas)
{
    painter paint = {layout, place, canvas, clip_box(layout, place), {0}};
    int tag_count = 0;
    SIM_EACH (mark, place->panel->marks)
        tag_count = SIM_MAX(tag_count, mark->tag - 'a' + 1);
    for (sim_mark_style style = SIM_MARK_BAND; style < SIM_MARK_NONE; style++) {
        SIM_EACH (mark, place->panel->marks)
            if (mark->style == style)
                paint_mark(&paint, mark);
        SIM_EACH (mark, place->panel->marks)
            if (style == SIM_MARK_LINE && mark->tag && layout->shows_tags)
                paint_tags(&paint, mark, tag_count);
    }
    free(paint.path.items);
}
