/* layout.h - where the parts of a figure go. One set of rules serves every medium; only the measures differ.
 */
#ifndef SIM_PLOT_LAYOUT_H
#define SIM_PLOT_LAYOUT_H

#include "formats/plot/ruler.h"

typedef struct sim_measures {
    double line;           /* the height of a line of text */
    double space;          /* about the width of a letter */
    double margin;         /* around the picture */
    double air;            /* between parts that lie above each other */
    double axis;           /* the thickness of an axis, with its ticks */
    double rule_offset;    /* from a frame to the line of its axis */
    double tick;           /* the length of a tick */
    double inset;          /* from a frame to the ends of its rulers */
    double swatch;         /* the width of a sample in a legend */
    double lane;           /* the thickness of a bar */
    sim_spot tick_spacing; /* the least */
    sim_spot good_frame;   /* a size below which a panel is cramped */
    double least_height;   /* of a frame */
} sim_measures;

/* A ruler and its place: a value at its low end lies at `from`, and one at its high end at `to`. */
typedef struct sim_placed_ruler {
    sim_ruler ruler;
    double from, to;
} sim_placed_ruler;

typedef struct sim_colour_bar {
    const sim_scale *scale; /* NULL if there is none */
    sim_box box;
    sim_placed_ruler ruler;
} sim_colour_bar;

typedef struct sim_panel_place {
    const sim_panel *panel;
    sim_box cell;  /* all of it, with its labels */
    sim_box frame; /* the part that holds data */
    sim_placed_ruler x, y;
    bool names_x, labels_x; /* false where the panel below does so for both */
    sim_keys heading;
    sim_colour_bar bar;
} sim_panel_place;

typedef struct sim_layout {
    const sim_figure *figure;
    sim_medium medium; /* with its final height */
    const sim_measures *measures;
    bool shows_tags;
    sim_keys legend; /* above all panels */
    double title_y, legend_top, text_left;
    sim_panel_place *places;
    int columns, rows;
    sim_colour_bar bar;
    sim_arena arena;
} sim_layout;

void sim_layout_make(sim_layout *layout, const sim_figure *figure, sim_medium medium);
void sim_layout_free(sim_layout *layout);

/* "name: description (unit)", or as much of that as there is. The description must fit into `room`. */
const char *sim_scale_caption(sim_layout *layout, const sim_scale *scale, double room);
/* Far outside the ruler it is a large number, but finite. */
double sim_ruler_place(const sim_placed_ruler *ruler, double value);

/* Sets keys in lines from `corner` to `right`, and gives the number of lines. With no canvas it only counts.
 */
int sim_legend_set(const sim_layout *layout, const sim_keys *keys, sim_spot corner, double right,
                   sim_canvas *canvas);
/* The height of one label's bars, with the gap below them, in lanes. */
double sim_bars_pitch(const sim_layout *layout, const sim_panel *panel);
/* What stands to the right of a bar: its value, and the limits that go with it. */
const char *sim_bar_caption(const sim_panel *panel, const sim_mark *bars, const sim_plot_point *point,
                            sim_arena *arena);

/* Draws what lies within the frame. */
void sim_paint_data(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas);
void sim_paint_map(const sim_panel_place *place, sim_canvas *canvas);
void sim_paint_bars(sim_layout *layout, const sim_panel_place *place, sim_canvas *canvas);
void sim_paint_tile(sim_canvas *canvas, sim_box box, sim_box frame, sim_tile tile);
void sim_paint_tag(sim_canvas *canvas, sim_spot at, char tag, sim_colour colour);
/* An error bar with its caps. */
void sim_paint_whisker(sim_canvas *canvas, sim_spot from, sim_spot to, sim_pen pen, bool caps_from,
                       bool caps_to);

#endif
