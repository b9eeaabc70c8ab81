#include "formats/plot/canvas.h"

#include "formats/plot/glyphs.h"
#include "libsim/base/text.h"

#include <math.h>
#include <string.h>

double sim_font_size(sim_lettering style)
{
    return style.is_title ? 17 : 13;
}

double sim_font_drop(sim_lettering style)
{
    return 0.36 * sim_font_size(style);
}

void sim_canvas_bar_as_area(sim_canvas *canvas, sim_box box, sim_pen pen)
{
    sim_spot corners[] = {
        {box.left, box.top}, {box.right, box.top}, {box.right, box.bottom}, {box.left, box.bottom}};
    canvas->medium.kind->area(canvas, corners, SIM_LENGTH(corners), pen);
}

void sim_canvas_rule_as_line(sim_canvas *canvas, sim_spot from, sim_spot to, sim_colour colour)
{
    canvas->medium.kind->line(canvas, (sim_spot[]){from, to}, 2, (sim_pen){colour, 1, 1, 0});
}

static double glyph_width(const sim_medium *medium, const sim_glyph *glyph, sim_lettering style)
{
    if (!medium->kind->has_cells)
        return sim_glyph_width(glyph) * sim_font_size(style);
    return medium->is_ascii ? (double)strlen(sim_glyph_in_ascii(glyph)) : glyph->cells;
}

double sim_text_width(const sim_medium *medium, const char *text, sim_lettering style)
{
    double width = 0;
    while (text && *text) {
        sim_glyph glyph = sim_glyph_next(&text);
        width += glyph_width(medium, &glyph, style);
    }
    return width;
}

/* The one way by which text reaches a canvas, so each gets only safe UTF-8. */
void sim_canvas_write(sim_canvas *canvas, sim_spot at, const char *text, sim_lettering style, double room)
{
    const sim_medium *medium = &canvas->medium;
    bool is_cut = sim_text_width(medium, text, style) > room + 0.01;
    room = is_cut ? room - sim_text_width(medium, "…", style) : INFINITY;
    sim_text safe = {0};
    while (text && *text) {
        sim_glyph glyph = sim_glyph_next(&text);
        room -= glyph_width(medium, &glyph, style);
        if (room < 0)
            break;
        sim_text_add(&safe, medium->is_ascii ? sim_glyph_in_ascii(&glyph) : glyph.bytes);
    }
    if (is_cut && safe.length)
        sim_text_add(&safe, medium->is_ascii ? "..." : "…");
    if (safe.length)
        medium->kind->text(canvas, at, safe.chars, style);
    free(safe.chars);
}
