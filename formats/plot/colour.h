/* colour.h - colours that readers with any common colour blindness can tell apart. */
#ifndef SIM_PLOT_COLOUR_H
#define SIM_PLOT_COLOUR_H

#include <stdint.h>

typedef uint32_t sim_colour; /* 0xRRGGBB */

/* A terminal shows ink in its own colour for text, which may be light on dark. */
enum { SIM_INK = 0x222222, SIM_MUTED = 0x707070, SIM_FAINT = 0xE6E6E6, SIM_PAPER = 0xFFFFFF };
enum { SIM_PALETTE_SIZE = 8 };

/* For things in no order. They repeat after SIM_PALETTE_SIZE. */
sim_colour sim_colour_nth(int place);
/* For amounts from 0 to 1: ever lighter, from violet through green to yellow. */
sim_colour sim_colour_of_area(double level);
/* The same without its ends, in which a thin line would be lost on black or on white. */
sim_colour sim_colour_of_line(double level);

/* 0 is red, 1 green and 2 blue. */
static inline int sim_colour_part(sim_colour colour, int part)
{
    return (int)(colour >> (16 - 8 * part) & 0xFF);
}

#endif
