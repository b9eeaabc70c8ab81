/* Pictures as SVG, in which text stays text. */
#include "formats/plot/canvas.h"

#include "libsim/base/number.h"

#include <math.h>

static sim_number_text spell(double length)
{
    return sim_number_spell(round(length * 100) / 100 + 0.0);
}
#define LENGTH(value) (spell(value).text)

static void begin(sim_canvas *canvas)
{
    const sim_medium *medium = &canvas->medium;
    sim_output_printf(
        canvas->out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%s\" height=\"%s\" viewBox=\"0 0 %s %s\"\n"
        "  font-family=\"" SIM_FONT_FAMILY ", Helvetica, Arial, sans-serif\" font-size=\"%s\"\n"
        "  stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#%06x\"/>\n",
        LENGTH(round(medium->width * medium->zoom)), LENGTH(round(medium->height * medium->zoom)),
        LENGTH(medium->width), LENGTH(medium->height), LENGTH(sim_font_size((sim_lettering){0})), SIM_PAPER);
}

static void write_spots(sim_output *out, const char *element, const sim_spot *spots, int count)
{
    sim_output_printf(out, "<%s points=\"", element);
    for (int i = 0; i < count; i++) {
        sim_output_text(out, i ? " " : "");
        sim_output_text(out, LENGTH(spots[i].x));
        sim_output_text(out, ",");
        sim_output_text(out, LENGTH(spots[i].y));
    }
    sim_output_text(out, "\"");
}

/* `paint` is "fill" or "stroke". Ends the element. */
static void write_paint(sim_output *out, const char *paint, sim_pen pen)
{
    sim_output_printf(out, " %s=\"#%06x\"", paint, pen.colour);
    if (pen.opacity < 1)
        sim_output_printf(out, " %s-opacity=\"%s\"", paint, LENGTH(pen.opacity));
    sim_output_text(out, "/>\n");
}

static void line(sim_canvas *canvas, const sim_spot *spots, int count, sim_pen pen)
{
    write_spots(canvas->out, "polyline", spots, count);
    sim_output_printf(canvas->out, " fill=\"none\" stroke-width=\"%s\"", LENGTH(pen.width));
    write_paint(canvas->out, "stroke", pen);
}

static void area(sim_canvas *canvas, const sim_spot *corners, int count, sim_pen pen)
{
    write_spots(canvas->out, "polygon", corners, count);
    write_paint(canvas->out, "fill", pen);
}

static void dot(sim_canvas *canvas, sim_spot centre, sim_pen pen)
{
    sim_output_printf(canvas->out, "<circle cx=\"%s\" cy=\"%s\" r=\"%s\"", LENGTH(centre.x), LENGTH(centre.y),
                      LENGTH(pen.width / 2));
    if (pen.width >= SIM_LEAST_RIMMED_DOT)
        sim_output_printf(canvas->out, " stroke=\"#%06x\"", SIM_PAPER);
    write_paint(canvas->out, "fill", pen);
}

static void tile(sim_canvas *canvas, sim_box box, sim_tile look)
{
    sim_output_printf(canvas->out, "<rect x=\"%s\" y=\"%s\" width=\"%s\" height=\"%s\" fill=\"#%06x\"/>\n",
                      LENGTH(box.left), LENGTH(box.top), LENGTH(box.right - box.left),
                      LENGTH(box.bottom - box.top), look.colour);
}

static void write_escaped(sim_output *out, const char *text)
{
    for (; *text; text++) {
        switch (*text) {
        case '<': sim_output_text(out, "&lt;"); break;
        case '>': sim_output_text(out, "&gt;"); break;
        case '&': sim_output_text(out, "&amp;"); break;
        default: sim_output_write(out, text, 1);
        }
    }
}

static void text(sim_canvas *canvas, sim_spot at, const char *string, sim_lettering style)
{
    static const char *const anchors[] = {"start", "middle", "end"};
    sim_output *out = canvas->out;
    sim_output_printf(out, "<text x=\"%s\" y=\"%s\" dy=\"%s\" text-anchor=\"%s\" fill=\"#%06x\"",
                      LENGTH(at.x), LENGTH(at.y), LENGTH(sim_font_drop(style)), anchors[style.align],
                      style.colour);
    if (style.is_title)
        sim_output_printf(out, " font-size=\"%s\"", LENGTH(sim_font_size(style)));
    if (style.is_turned)
        sim_output_printf(out, " transform=\"rotate(-90 %s %s)\"", LENGTH(at.x), LENGTH(at.y));
    sim_output_text(out, ">");
    write_escaped(out, string);
    sim_output_text(out, "</text>\n");
}

static void finish(sim_canvas *canvas)
{
    sim_output_text(canvas->out, "</svg>\n");
}

const sim_canvas_kind sim_svg_canvas = {.size = sizeof(sim_canvas),
                                        .begin = begin,
                                        .line = line,
                                        .area = area,
                                        .dot = dot,
                                        .bar = sim_canvas_bar_as_area,
                                        .tile = tile,
                                        .rule = sim_canvas_rule_as_line,
                                        .text = text,
                                        .finish = finish};
