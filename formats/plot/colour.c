#include "formats/plot/colour.h"

#include "libsim/base/memory.h"

#include <math.h>

/* The hues of Okabe and Ito, with a lighter blue, a darker yellow and grey for black, to show on any
 * background. */
sim_colour sim_colour_nth(int place)
{
    static const sim_colour palette[SIM_PALETTE_SIZE] = {0x0A78C4, 0xD55E00, 0x009E73, 0xCC79A7,
                                                         0xE69F00, 0x56B4E9, 0x808080, 0xC9C02A};
    return palette[place % SIM_PALETTE_SIZE];
}

sim_colour sim_colour_of_area(double level)
{
    static const sim_colour stops[] = {0x2E0A58, 0x2E3E96, 0x2376A0, 0x1FA387, 0x7CCF55, 0xFAE62E};
    double place = fmin(fmax(level, 0), 1) * (SIM_LENGTH(stops) - 1);
    int below = SIM_MIN((int)place, SIM_LENGTH(stops) - 2);
    sim_colour colour = 0;
    for (int part = 0; part < 3; part++) {
        int from = sim_colour_part(stops[below], part), to = sim_colour_part(stops[below + 1], part);
        colour = colour << 8 | (sim_colour)lround(from + (to - from) * (place - below));
    }
    return colour;
}

sim_colour sim_colour_of_line(double level)
{
    return sim_colour_of_area(0.14 + 0.76 * fmin(fmax(level, 0), 1));
}
