/* medium.h - the size and the abilities of what a picture is drawn on. */
#ifndef SIM_PLOT_MEDIUM_H
#define SIM_PLOT_MEDIUM_H

#include "formats/plot/canvas.h"

/* In characters or pixels; 0 leaves it to be chosen. */
typedef struct sim_size {
    int width, height;
} sim_size;

/* Looks at the environment, and if `is_terminal` at the window of standard output as it is now. */
sim_medium sim_medium_of_cells(sim_size size, bool is_terminal);
/* `density` is the number of real pixels for each one of the layout, when no size is given. */
sim_medium sim_medium_of_pixels(const sim_canvas_kind *kind, sim_size size, double density);
/* The rows of the window of standard output that a picture can take without scrolling. */
int sim_window_rows(void);

#endif
