/* canvas.h - the few strokes of which every picture is made, and the media that take them.
 * Lengths are in pixels, or in a terminal in character cells; y runs downwards. */
#ifndef SIM_PLOT_CANVAS_H
#define SIM_PLOT_CANVAS_H

#include "formats/io/output.h"
#include "formats/plot/colour.h"

typedef struct sim_spot {
    double x, y;
} sim_spot;
typedef SIM_VECTOR(sim_spot) sim_spots;

typedef struct sim_box {
    double left, top, right, bottom;
} sim_box;

typedef struct sim_pen {
    sim_colour colour;
    double width; /* of a line or a dot, in pixels */
    double opacity;
    int pattern; /* which of several characters stands for it in a terminal */
} sim_pen;

typedef enum sim_align { SIM_ALIGN_START, SIM_ALIGN_MIDDLE, SIM_ALIGN_END } sim_align;

typedef struct sim_lettering {
    sim_colour colour;
    sim_align align;
    bool is_title;
    bool is_turned; /* it reads upwards */
} sim_lettering;

typedef struct sim_tile {
    sim_colour colour;
    double level;  /* from 0 to 1, for where there is no colour */
    double weight; /* of the tiles that fall into one character cell, the heaviest shows */
} sim_tile;

typedef enum sim_colour_depth { SIM_NO_COLOUR, SIM_256_COLOURS, SIM_ALL_COLOURS } sim_colour_depth;

typedef struct sim_medium {
    const struct sim_canvas_kind *kind;
    double width, height; /* the layout may change the height */
    bool keeps_height;    /* then only if the panels cannot be drawn otherwise */
    double zoom;          /* real pixels for each one here */
    sim_colour_depth colours;
    bool is_ascii;
    bool overwrites; /* an earlier picture in the terminal */
    int row_limit;   /* unless it is 0, later rows are not printed */
} sim_medium;

/* Each kind of canvas starts with this. */
typedef struct sim_canvas {
    sim_medium medium;
    sim_output *out;
    sim_diag *diag;
} sim_canvas;

typedef struct sim_canvas_kind {
    bool has_cells;
    size_t size; /* of its state, which starts as a sim_canvas followed by zeros */
    void (*begin)(sim_canvas *canvas);
    void (*line)(sim_canvas *canvas, const sim_spot *spots, int count, sim_pen pen);
    void (*area)(sim_canvas *canvas, const sim_spot *corners, int count, sim_pen pen);
    void (*dot)(sim_canvas *canvas, sim_spot centre, sim_pen pen);
    void (*bar)(sim_canvas *canvas, sim_box box, sim_pen pen);
    void (*tile)(sim_canvas *canvas, sim_box box, sim_tile tile);
    /* An axis, a tick or a line of the grid: level or upright. */
    void (*rule)(sim_canvas *canvas, sim_spot from, sim_spot to, sim_colour colour);
    /* `at` is halfway up the line of text. */
    void (*text)(sim_canvas *canvas, sim_spot at, const char *text, sim_lettering style);
    /* Writes what is left and releases what begin() took. A failure is reported. */
    void (*finish)(sim_canvas *canvas);
} sim_canvas_kind;

extern const sim_canvas_kind sim_terminal_canvas, sim_svg_canvas, sim_png_canvas, sim_pdf_canvas;

/* What the media made of pixels share. */
#define SIM_FONT_FAMILY "DejaVu Sans"
enum { SIM_LEAST_RIMMED_DOT = 6 }; /* a dot this wide has a rim of paper, to stand out from a curve */
double sim_font_size(sim_lettering style);
/* From the middle of a line of text to the line on which the letters stand. */
double sim_font_drop(sim_lettering style);
void sim_canvas_bar_as_area(sim_canvas *canvas, sim_box box, sim_pen pen);
void sim_canvas_rule_as_line(sim_canvas *canvas, sim_spot from, sim_spot to, sim_colour colour);

double sim_text_width(const sim_medium *medium, const char *text, sim_lettering style);
/* Draws the text, if there is any, cut short with an ellipsis where it is wider than `room`. */
void sim_canvas_write(sim_canvas *canvas, sim_spot at, const char *text, sim_lettering style, double room);

#endif
