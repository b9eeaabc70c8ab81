/* Pictures in character cells. A Braille character holds two by four dots of a curve. */
#include "formats/plot/glyphs.h"
#include "formats/plot/screen.h"

#include <math.h>
#include <string.h>

enum { DOTS_ACROSS = 2, DOTS_DOWN = 4, PATTERNS = 4 };

typedef struct terminal_canvas {
    sim_canvas base;
    sim_screen screen;
    sim_screen_cell outside; /* takes what misses the screen */
} terminal_canvas;

static sim_screen_cell *cell_at(sim_canvas *canvas, double x, double y)
{
    terminal_canvas *self = (terminal_canvas *)canvas;
    if (!(x >= 0 && x < self->screen.columns && y >= 0 && y < self->screen.rows))
        return &self->outside;
    return &self->screen.cells[(int)y * self->screen.columns + (int)x];
}

static void begin(sim_canvas *canvas)
{
    int columns = (int)canvas->medium.width, rows = (int)canvas->medium.height;
    ((terminal_canvas *)canvas)->screen =
        (sim_screen){SIM_NEW(sim_screen_cell, columns * rows), columns, rows};
}

static void set_dot(sim_canvas *canvas, sim_spot spot, sim_colour colour)
{
    static const uint8_t bits[DOTS_DOWN][DOTS_ACROSS] = {
        {0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    if (!(spot.x >= 0 && spot.y >= 0 && isfinite(spot.y)))
        return;
    sim_screen_cell *cell = cell_at(canvas, spot.x, spot.y);
    cell->dots |= bits[(int)(fmod(spot.y, 1) * DOTS_DOWN)][(int)(fmod(spot.x, 1) * DOTS_ACROSS)];
    cell->colour = cell->text[0] ? cell->colour : colour;
}

static void line(sim_canvas *canvas, const sim_spot *spots, int count, sim_pen pen)
{
    for (int i = 1; i < count; i++) {
        sim_spot from = spots[i - 1], way = {spots[i].x - from.x, spots[i].y - from.y};
        int steps = (int)ceil(fmax(fmax(fabs(way.x) * DOTS_ACROSS, fabs(way.y) * DOTS_DOWN), 1));
        for (int step = 0; step <= steps; step++)
            set_dot(canvas, (sim_spot){from.x + way.x * step / steps, from.y + way.y * step / steps},
                    pen.colour);
    }
}

static void fill(sim_screen_cell *cell, const char *filling, sim_colour colour)
{
    cell->filling = filling;
    cell->colour = cell->dots || cell->text[0] ? cell->colour : colour;
}

static const char *shade_of(const sim_canvas *canvas, sim_pen pen)
{
    static const char *const shades[][PATTERNS] = {{"░", "▒", "▓", "█"}, {".", ":", "=", "#"}};
    return shades[canvas->medium.is_ascii][pen.pattern % PATTERNS];
}

/* An area is a band, so it has one stretch within `reach` of `x`. Gives that stretch's top and bottom. */
static sim_box stretch_at(const sim_spot *corners, int count, double x, double reach)
{
    sim_box stretch = {x, INFINITY, x, -INFINITY};
    for (int i = 0; i < count; i++) {
        sim_spot a = corners[i], b = corners[(i + 1) % count];
        bool crosses = (a.x <= x) != (b.x <= x);
        if (!crosses && fabs(a.x - x) > reach)
            continue;
        double y = crosses ? a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x) : a.y;
        stretch.top = fmin(stretch.top, y);
        stretch.bottom = fmax(stretch.bottom, y);
    }
    return stretch;
}

/* Cells are too coarse for a narrow band, so the outermost has dotted edges. */
static void area(sim_canvas *canvas, const sim_spot *corners, int count, sim_pen pen)
{
    const char *shade = shade_of(canvas, pen);
    for (int column = 0; column < canvas->medium.width; column++) {
        sim_box stretch = stretch_at(corners, count, column + 0.5, 0.5);
        if (stretch.top > stretch.bottom)
            continue;
        if (!pen.pattern && !canvas->medium.is_ascii) {
            sim_box edges = stretch_at(corners, count, column + 0.25, 0.25);
            set_dot(canvas, (sim_spot){edges.left, edges.top}, pen.colour);
            set_dot(canvas, (sim_spot){edges.left, edges.bottom}, pen.colour);
        }
        fill(cell_at(canvas, column, (stretch.top + stretch.bottom) / 2), shade, pen.colour);
        for (long row = lround(stretch.top); row < lround(stretch.bottom); row++)
            fill(cell_at(canvas, column, (double)row), shade, pen.colour);
    }
}

static void put(sim_screen_cell *cell, const char *text, sim_colour colour)
{
    snprintf(cell->text, sizeof cell->text, "%s", text);
    cell->colour = colour;
}

static void dot(sim_canvas *canvas, sim_spot centre, sim_pen pen)
{
    static const char *const symbols[][SIM_PALETTE_SIZE] = {{"●", "▲", "■", "◆", "○", "△", "□", "◇"},
                                                            {"o", "x", "#", "@", "O", "X", "%", "&"}};
    if (pen.width < SIM_LEAST_RIMMED_DOT)
        set_dot(canvas, centre, pen.colour);
    else
        put(cell_at(canvas, centre.x, centre.y),
            symbols[canvas->medium.is_ascii][pen.pattern % SIM_PALETTE_SIZE], pen.colour);
}

/* Solid bars end to an eighth of a cell. One that is not opaque is the sample of a band. */
static void bar(sim_canvas *canvas, sim_box box, sim_pen pen)
{
    static const char *const blocks[][PATTERNS] = {{"█", "░", "▓", "▒"}, {"#", "=", "%", ":"}};
    static const char *const eighths[] = {NULL, "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
    const sim_medium *medium = &canvas->medium;
    int pattern = medium->colours == SIM_NO_COLOUR ? pen.pattern % PATTERNS : 0;
    bool is_solid = !pattern && !medium->is_ascii;
    long first = lround(box.left), end = is_solid ? lround(box.right * 8) : 8 * lround(box.right);
    double y = (box.top + box.bottom) / 2;
    const char *block = pen.opacity < 1 ? shade_of(canvas, pen) : blocks[medium->is_ascii][pattern];
    for (long column = first; 8 * column < end; column++)
        fill(cell_at(canvas, (double)column, y), end - 8 * column >= 8 ? block : eighths[end - 8 * column],
             pen.colour);
}

/* The places whose middles lie from `from` to `to`; if there is none, the one that holds the stretch. */
static void covered(double from, double to, long *first, long *last)
{
    *first = lround(from);
    *last = lround(to) - 1;
    if (*first > *last)
        *first = *last = (long)floor((from + to) / 2);
}

static void tile(sim_canvas *canvas, sim_box box, sim_tile look)
{
    long left, right, top, bottom;
    covered(box.left, box.right, &left, &right);
    covered(2 * box.top, 2 * box.bottom, &top, &bottom);
    for (long half = SIM_MAX(top, 0); half <= bottom; half++)
        for (long column = left; column <= right; column++) {
            sim_screen_cell *cell = cell_at(canvas, (double)column, (double)half / 2);
            if (!cell->has_tile[half % 2] || look.weight > cell->tiles[half % 2].weight)
                cell->tiles[half % 2] = look;
            cell->has_tile[half % 2] = true;
        }
}

static void add_rule(sim_screen_cell *cell, int direction, sim_colour colour)
{
    cell->rules |= (uint8_t)direction;
    cell->colour = cell->text[0] || cell->dots ? cell->colour : colour;
}

/* Each half cell that it passes joins the middle of a cell to one side. There is no room for a grid. */
static void rule(sim_canvas *canvas, sim_spot from, sim_spot to, sim_colour colour)
{
    if (colour == SIM_FAINT)
        return;
    for (long half = lround(2 * fmin(from.x, to.x)); half < lround(2 * fmax(from.x, to.x)); half++)
        add_rule(cell_at(canvas, (double)half / 2, from.y), half % 2 ? SIM_RULE_RIGHT : SIM_RULE_LEFT,
                 colour);
    for (long half = lround(2 * fmin(from.y, to.y)); half < lround(2 * fmax(from.y, to.y)); half++)
        add_rule(cell_at(canvas, from.x, (double)half / 2), half % 2 ? SIM_RULE_DOWN : SIM_RULE_UP, colour);
}

static void text(sim_canvas *canvas, sim_spot at, const char *string, sim_lettering style)
{
    double x = ceil(at.x - sim_text_width(&canvas->medium, string, style) * style.align / 2 - 0.5);
    for (sim_screen_cell *cell = NULL; *string;) {
        sim_glyph glyph = sim_glyph_next(&string);
        if (glyph.cells) {
            cell = cell_at(canvas, x, at.y);
            *cell = (sim_screen_cell){.colour = style.colour, .is_bold = style.is_title};
        }
        if (cell && strlen(cell->text) + strlen(glyph.bytes) < sizeof cell->text)
            memcpy(cell->text + strlen(cell->text), glyph.bytes, strlen(glyph.bytes) + 1);
        if (glyph.cells == 2)
            *cell_at(canvas, x + 1, at.y) = (sim_screen_cell){.is_covered = true, .colour = style.colour};
        x += glyph.cells;
    }
}

static void finish(sim_canvas *canvas)
{
    sim_screen *screen = &((terminal_canvas *)canvas)->screen;
    sim_screen_print(screen, &canvas->medium, canvas->out);
    free(screen->cells);
}

const sim_canvas_kind sim_terminal_canvas = {
    true, sizeof(terminal_canvas), begin, line, area, dot, bar, tile, rule, text, finish};
