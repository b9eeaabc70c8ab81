/* Pictures as PNG and PDF. No other file needs Cairo. */
#include "formats/plot/canvas.h"

#include "formats/plot/glyphs.h"

#include <cairo-pdf.h>
#include <cairo.h>
#include <fontconfig/fontconfig.h>
#include <math.h>

static const double POINTS_PER_PIXEL = 0.75;

typedef struct cairo_canvas {
    sim_canvas base;
    cairo_surface_t *surface;
    cairo_t *context;
    bool lacks_glyph;
} cairo_canvas;

static cairo_t *context_with(sim_canvas *canvas, sim_colour colour, double opacity)
{
    cairo_t *context = ((cairo_canvas *)canvas)->context;
    cairo_set_source_rgba(context, sim_colour_part(colour, 0) / 255.0, sim_colour_part(colour, 1) / 255.0,
                          sim_colour_part(colour, 2) / 255.0, opacity);
    return context;
}

static cairo_status_t write_bytes(void *out, const unsigned char *bytes, unsigned length)
{
    sim_output_write(out, (const char *)bytes, length); /* which reports its own failure */
    return CAIRO_STATUS_SUCCESS;
}

static void begin_on(sim_canvas *canvas, cairo_surface_t *surface, double scale)
{
    cairo_canvas *self = (cairo_canvas *)canvas;
    self->surface = surface;
    self->context = cairo_create(surface);
    cairo_paint(context_with(canvas, SIM_PAPER, 1));
    cairo_scale(self->context, scale, scale);
    cairo_set_line_cap(self->context, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(self->context, CAIRO_LINE_JOIN_ROUND);
    cairo_select_font_face(self->context, SIM_FONT_FAMILY, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(self->context, options);
    cairo_font_options_destroy(options);
}

static void begin_png(sim_canvas *canvas)
{
    const sim_medium *medium = &canvas->medium;
    int width = (int)lround(medium->width * medium->zoom),
        height = (int)lround(medium->height * medium->zoom);
    begin_on(canvas, cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height), medium->zoom);
}

static void begin_pdf(sim_canvas *canvas)
{
    const sim_medium *medium = &canvas->medium;
    double scale = medium->zoom * POINTS_PER_PIXEL;
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(
        write_bytes, canvas->out, medium->width * scale, medium->height * scale);
    /* In place of the time of day, so that the same data give the same bytes. */
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, "1970-01-01T00:00:00Z");
    begin_on(canvas, surface, scale);
}

static cairo_t *trace_path(sim_canvas *canvas, const sim_spot *spots, int count, sim_pen pen)
{
    cairo_t *context = context_with(canvas, pen.colour, pen.opacity);
    for (int i = 0; i < count; i++)
        cairo_line_to(context, spots[i].x, spots[i].y);
    return context;
}

/* In pieces, since the time for one stroke grows with the number of its crossings. */
static void line(sim_canvas *canvas, const sim_spot *spots, int count, sim_pen pen)
{
    enum { PIECE = 256 };
    for (int first = 0; first + 1 < count; first += PIECE - 1) {
        cairo_t *context = trace_path(canvas, spots + first, SIM_MIN(PIECE, count - first), pen);
        cairo_set_line_width(context, pen.width);
        cairo_stroke(context);
    }
}

static void area(sim_canvas *canvas, const sim_spot *corners, int count, sim_pen pen)
{
    cairo_fill(trace_path(canvas, corners, count, pen));
}

static void dot(sim_canvas *canvas, sim_spot centre, sim_pen pen)
{
    cairo_t *context = context_with(canvas, pen.colour, pen.opacity);
    cairo_arc(context, centre.x, centre.y, pen.width / 2, 0, 2 * M_PI);
    cairo_fill_preserve(context);
    cairo_set_line_width(context, 1);
    if (pen.width >= SIM_LEAST_RIMMED_DOT)
        cairo_stroke(context_with(canvas, SIM_PAPER, 1));
    cairo_new_path(context);
}

static void tile(sim_canvas *canvas, sim_box box, sim_tile look)
{
    cairo_t *context = context_with(canvas, look.colour, 1);
    cairo_rectangle(context, box.left, box.top, box.right - box.left, box.bottom - box.top);
    cairo_fill(context);
}

static void check_glyphs(cairo_canvas *self, const char *string)
{
    for (const char *at = string; *at && !self->lacks_glyph;) {
        sim_glyph letter = sim_glyph_next(&at);
        cairo_glyph_t *glyphs = NULL;
        int count = 0;
        cairo_status_t status = cairo_scaled_font_text_to_glyphs(
            cairo_get_scaled_font(self->context), 0, 0, letter.bytes, -1, &glyphs, &count, NULL, NULL, NULL);
        self->lacks_glyph = status == CAIRO_STATUS_SUCCESS && count && !glyphs[0].index;
        if (self->lacks_glyph)
            sim_warning(self->base.diag, SIM_NOWHERE, "the font lacks '%s'; an SVG picture can show it",
                        letter.bytes);
        cairo_glyph_free(glyphs);
    }
}

static void text(sim_canvas *canvas, sim_spot at, const char *string, sim_lettering style)
{
    cairo_t *context = context_with(canvas, style.colour, 1);
    cairo_save(context);
    cairo_set_font_size(context, sim_font_size(style));
    cairo_translate(context, at.x, at.y);
    cairo_rotate(context, style.is_turned ? -M_PI / 2 : 0);
    check_glyphs((cairo_canvas *)canvas, string);
    cairo_text_extents_t extents;
    cairo_text_extents(context, string, &extents);
    cairo_move_to(context, -extents.x_advance * style.align / 2, sim_font_drop(style));
    cairo_show_text(context, string);
    cairo_new_path(context);
    cairo_restore(context);
}

static void finish_with(sim_canvas *canvas, cairo_status_t status)
{
    cairo_canvas *self = (cairo_canvas *)canvas;
    status = status ? status : cairo_status(self->context);
    cairo_destroy(self->context);
    cairo_surface_finish(self->surface);
    status = status ? status : cairo_surface_status(self->surface);
    if (status)
        sim_error(canvas->diag, SIM_NOWHERE, "cannot draw the picture: %s", cairo_status_to_string(status));
    cairo_surface_destroy(self->surface);
    /* Their caches of fonts would otherwise look like leaks. */
    cairo_debug_reset_static_data();
    FcFini();
}

static void finish_png(sim_canvas *canvas)
{
    finish_with(canvas, cairo_surface_write_to_png_stream(((cairo_canvas *)canvas)->surface, write_bytes,
                                                          canvas->out));
}

static void finish_pdf(sim_canvas *canvas)
{
    finish_with(canvas, CAIRO_STATUS_SUCCESS);
}

#define SHARED_STROKES                                                                                   \
    .size = sizeof(cairo_canvas), .line = line, .area = area, .dot = dot, .bar = sim_canvas_bar_as_area, \
    .tile = tile, .rule = sim_canvas_rule_as_line, .text = text

const sim_canvas_kind sim_png_canvas = {SHARED_STROKES, .begin = begin_png, .finish = finish_png};
const sim_canvas_kind sim_pdf_canvas = {SHARED_STROKES, .begin = begin_pdf, .finish = finish_pdf};
