/* screen.h - a grid of character cells, and how it is printed. */
#ifndef SIM_PLOT_SCREEN_H
#define SIM_PLOT_SCREEN_H

#include "formats/plot/canvas.h"

enum { SIM_RULE_UP = 1, SIM_RULE_DOWN = 2, SIM_RULE_LEFT = 4, SIM_RULE_RIGHT = 8 };

/* It shows the first of these that it has: text, dots, rules, tiles, a filling. */
typedef struct sim_screen_cell {
    char text[12];
    bool is_covered; /* by a wide character to its left */
    bool is_bold;
    uint8_t dots; /* as in a Braille character */
    uint8_t rules;
    bool has_tile[2]; /* in its upper and its lower half */
    sim_tile tiles[2];
    const char *filling;
    sim_colour colour;
} sim_screen_cell;

typedef struct sim_screen {
    sim_screen_cell *cells; /* row by row */
    int columns, rows;
} sim_screen;

void sim_screen_print(const sim_screen *screen, const sim_medium *medium, sim_output *out);

#endif
