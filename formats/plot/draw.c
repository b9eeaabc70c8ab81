/* Draws all that surrounds the data: titles, axes and scales of colours. */
#include "formats/plot/layout.h"

static void draw_grid(const sim_panel_place *place, sim_canvas *canvas)
{
    sim_box frame = place->frame;
    for (int i = 0; i < place->x.ruler.ticks.count; i++) {
        double x = sim_ruler_place(&place->x, place->x.ruler.ticks.values[i]);
        canvas->medium.kind->rule(canvas, (sim_spot){x, frame.top}, (sim_spot){x, frame.bottom}, SIM_FAINT);
    }
    for (int i = 0; i < place->y.ruler.ticks.count; i++) {
        double y = sim_ruler_place(&place->y, place->y.ruler.ticks.values[i]);
        canvas->medium.kind->rule(canvas, (sim_spot){frame.left, y}, (sim_spot){frame.right, y}, SIM_FAINT);
    }
}

/* A tick at the very end of a frame belongs to the last character cell within it. */
static double tick_place(const sim_placed_ruler *ruler, int tick)
{
    double place = sim_ruler_place(ruler, ruler->ruler.ticks.values[tick]);
    return fmin(fmax(place, fmin(ruler->from, ruler->to)), fmax(ruler->from, ruler->to) - 1e-6);
}

static void draw_x_axis(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas)
{
    const sim_measures *measures = layout->measures;
    const sim_ticks *ticks = &place->x.ruler.ticks;
    sim_box frame = place->frame;
    sim_lettering centred = {SIM_INK, SIM_ALIGN_MIDDLE, false, false};
    double y = frame.bottom + measures->rule_offset,
           text_y = frame.bottom + measures->axis + measures->line / 2;
    double free_from = place->cell.left - measures->margin,
           end = fmin(place->cell.right + 2 * measures->space, layout->medium.width - measures->margin / 2);
    canvas->medium.kind->rule(canvas, (sim_spot){frame.left - measures->rule_offset, y},
                              (sim_spot){frame.right, y}, SIM_MUTED);
    for (int i = 0; i < ticks->count; i++) {
        double x = tick_place(&place->x, i),
               half = sim_text_width(&layout->medium, ticks->labels[i].text, centred) / 2;
        canvas->medium.kind->rule(canvas, (sim_spot){x, y}, (sim_spot){x, y + measures->tick}, SIM_MUTED);
        x = canvas->medium.kind->has_cells ? floor(x) + 0.5 : x;
        x = fmax(fmin(x, end - half), place->cell.left + half);
        if (!place->labels_x || x - half < free_from)
            continue;
        sim_canvas_write(canvas, (sim_spot){x, text_y}, ticks->labels[i].text, centred, INFINITY);
        free_from = x + half + measures->space;
    }
    if (place->names_x)
        sim_canvas_write(canvas, (sim_spot){(frame.left + frame.right) / 2, text_y + measures->line},
                         sim_scale_caption(layout, &place->panel->x, frame.right - frame.left), centred,
                         frame.right - frame.left);
}

/* The axis runs along `edge`; `side` is -1 if its labels are to the left of that, and 1 if to the right. */
static void draw_upright_ticks(const sim_layout *layout, const sim_placed_ruler *ruler, double edge,
                               double side, sim_canvas *canvas)
{
    const sim_measures *measures = layout->measures;
    sim_lettering style = {SIM_INK, side < 0 ? SIM_ALIGN_END : SIM_ALIGN_START, false, false};
    double x = edge + side * measures->rule_offset, previous = INFINITY;
    for (int i = 0; i < ruler->ruler.ticks.count; i++) {
        double y = tick_place(ruler, i);
        if (previous - y < 0.99 * measures->line)
            continue;
        canvas->medium.kind->rule(canvas, (sim_spot){x, y}, (sim_spot){x + side * measures->tick, y},
                                  SIM_MUTED);
        sim_canvas_write(canvas, (sim_spot){edge + side * (measures->axis + ceil(measures->space / 2)), y},
                         ruler->ruler.ticks.labels[i].text, style, INFINITY);
        previous = y;
    }
}

static void draw_turned_caption(sim_layout *layout, const sim_scale *scale, double x, sim_box beside,
                                sim_canvas *canvas)
{
    if (canvas->medium.kind->has_cells)
        return;
    double height = beside.bottom - beside.top, line = layout->measures->line;
    const char *caption = sim_scale_caption(layout, scale, height);
    sim_lettering style = {.colour = SIM_INK, .align = SIM_ALIGN_MIDDLE};
    style.is_turned = sim_text_width(&layout->medium, caption, style) > line; /* a turned u reads as n */
    sim_canvas_write(canvas, (sim_spot){x, beside.top + height / 2}, caption, style, height + 2 * line);
}

static void draw_y_axis(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas)
{
    const sim_measures *measures = layout->measures;
    sim_box frame = place->frame;
    double x = frame.left - measures->rule_offset;
    canvas->medium.kind->rule(canvas, (sim_spot){x, frame.top},
                              (sim_spot){x, frame.bottom + measures->rule_offset}, SIM_MUTED);
    draw_upright_ticks(layout, &place->y, frame.left, -1, canvas);
    draw_turned_caption(layout, &place->panel->y, place->cell.left + measures->line / 2, frame, canvas);
}

static void draw_colour_bar(sim_layout *layout, const sim_colour_bar *bar, sim_colour (*colour_of)(double),
                            double right, sim_canvas *canvas)
{
    if (!bar->scale)
        return;
    sim_box box = bar->box;
    double height = box.bottom - box.top, offset = layout->measures->rule_offset;
    int slices = canvas->medium.kind->has_cells ? 2 * (int)height : 64;
    for (int i = 0; i < slices; i++) {
        sim_box slice = {box.left, box.bottom - height * (i + 1) / slices, box.right,
                         box.bottom - height * i / slices};
        double level = ((slice.top + slice.bottom) / 2 - bar->ruler.from) / (bar->ruler.to - bar->ruler.from);
        sim_paint_tile(canvas, slice, box, (sim_tile){colour_of(level), level, 0});
    }
    canvas->medium.kind->rule(canvas, (sim_spot){box.right + offset, box.top},
                              (sim_spot){box.right + offset, box.bottom}, SIM_MUTED);
    draw_upright_ticks(layout, &bar->ruler, box.right, 1, canvas);
    draw_turned_caption(layout, bar->scale, right - layout->measures->line / 2, box, canvas);
}

static void draw_panel(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas)
{
    sim_spot corner = {canvas->medium.kind->has_cells ? place->cell.left : place->frame.left,
                       place->cell.top};
    sim_legend_set(layout, &place->heading, corner, place->cell.right, canvas);
    if (!place->panel->map)
        draw_grid(place, canvas);
    if (place->panel->map)
        sim_paint_map(place, canvas);
    else if (place->panel->labels)
        sim_paint_bars(layout, place, canvas);
    else
        sim_paint_data(layout, place, canvas);
    draw_x_axis(layout, place, canvas);
    draw_y_axis(layout, place, canvas);
    draw_colour_bar(layout, &place->bar, sim_colour_of_area, place->cell.right, canvas);
}

static void draw_layout(sim_layout *layout, sim_canvas *canvas)
{
    const sim_colour_bar *bar = &layout->bar;
    double right = layout->medium.width - layout->measures->margin;
    sim_canvas_write(canvas, (sim_spot){layout->text_left, layout->title_y}, layout->figure->title,
                     (sim_lettering){.colour = SIM_INK, .is_title = true}, right - layout->text_left);
    sim_legend_set(layout, &layout->legend, (sim_spot){layout->text_left, layout->legend_top}, right, canvas);
    for (int i = 0; i < layout->figure->panels.count; i++)
        draw_panel(layout, &layout->places[i], canvas);
    draw_colour_bar(layout, bar, sim_colour_of_line, right, canvas);
    if (bar->scale && canvas->medium.kind->has_cells)
        sim_canvas_write(canvas, (sim_spot){bar->box.left, bar->box.top - 0.5},
                         sim_scale_caption(layout, bar->scale, 0), (sim_lettering){.colour = SIM_INK},
                         right - bar->box.left);
}

double sim_figure_draw(const sim_figure *figure, sim_medium medium, sim_output *out, sim_diag *diag)
{
    sim_layout layout;
    sim_layout_make(&layout, figure, medium);
    sim_canvas *canvas = sim_alloc(1, medium.kind->size);
    *canvas = (sim_canvas){layout.medium, out, diag};
    medium.kind->begin(canvas);
    draw_layout(&layout, canvas);
    medium.kind->finish(canvas);
    free(canvas);
    sim_layout_free(&layout);
    return layout.medium.height;
}
