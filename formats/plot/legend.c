/* Keys stand in lines above the frames, so they hide no data. */
#include "formats/plot/layout.h"

static void draw_line_sample(const sim_layout *layout, sim_mark sample, sim_box box, sim_canvas *canvas)
{
    const sim_canvas_kind *kind = canvas->medium.kind;
    double y = (box.top + box.bottom) / 2;
    sim_spot ends[] = {{box.left, y}, {box.right, y}};
    if (kind->has_cells)
        sim_canvas_write(canvas, ends[0], canvas->medium.is_ascii ? "***" : "───",
                         (sim_lettering){.colour = sample.pen.colour}, INFINITY);
    else
        kind->line(canvas, ends, 2, (sim_pen){sample.pen.colour, 2.5, 1, 0});
    if (layout->shows_tags && sample.tag)
        sim_paint_tag(canvas, (sim_spot){(box.left + box.right) / 2, y}, sample.tag, sample.pen.colour);
}

static void draw_sample(const sim_layout *layout, sim_mark sample, sim_box box, sim_canvas *canvas)
{
    const sim_canvas_kind *kind = canvas->medium.kind;
    sim_spot middle = {(box.left + box.right) / 2, (box.top + box.bottom) / 2};
    switch (sample.style) {
    case SIM_MARK_LINE: draw_line_sample(layout, sample, box, canvas); break;
    case SIM_MARK_BARS:
    case SIM_MARK_BAND: kind->bar(canvas, box, sample.pen); break;
    case SIM_MARK_POINTS:
        kind->dot(canvas, middle, (sim_pen){sample.pen.colour, 8, 1, sample.pen.pattern});
        break;
    case SIM_MARK_WHISKERS:
        if (sample.lane && kind->has_cells) /* there the limits of a bar are given as numbers */
            sim_canvas_write(canvas, (sim_spot){box.left, middle.y}, "( )",
                             (sim_lettering){.colour = SIM_MUTED}, INFINITY);
        else if (sample.lane)
            sim_paint_whisker(canvas, (sim_spot){box.left, middle.y}, (sim_spot){box.right, middle.y},
                              sample.pen, true, true);
        else
            sim_paint_whisker(canvas, (sim_spot){middle.x, box.top}, (sim_spot){middle.x, box.bottom},
                              sample.pen, true, true);
        break;
    case SIM_MARK_NONE: break;
    }
}

int sim_legend_set(const sim_layout *layout, const sim_keys *keys, sim_spot corner, double right,
                   sim_canvas *canvas)
{
    const sim_measures *measures = layout->measures;
    int lines = keys->count > 0;
    double x = corner.x;
    SIM_EACH (key, *keys) {
        bool is_text = key->sample.style == SIM_MARK_NONE;
        sim_lettering style = {.colour = is_text ? key->sample.pen.colour : SIM_INK};
        double indent = is_text ? 0 : measures->swatch + measures->space;
        double width = indent + sim_text_width(&layout->medium, key->label, style);
        if (x > corner.x && x + width > right) {
            x = corner.x;
            lines++;
        }
        double y = corner.y + (lines - 0.5) * measures->line, half = 0.3 * measures->line;
        if (canvas) {
            draw_sample(layout, key->sample, (sim_box){x, y - half, x + measures->swatch, y + half}, canvas);
            sim_canvas_write(canvas, (sim_spot){x + indent, y}, key->label, style, right - x - indent);
        }
        x += width + (layout->medium.kind->has_cells ? 2 : 3) * measures->space;
    }
    return lines;
}
