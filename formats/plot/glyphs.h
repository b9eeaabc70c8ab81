/* glyphs.h - text from users, one safe character at a time. */
#ifndef SIM_PLOT_GLYPHS_H
#define SIM_PLOT_GLYPHS_H

#include <stdint.h>

typedef struct sim_glyph {
    uint32_t code;
    char bytes[5]; /* UTF-8, and a NUL */
    int cells;     /* 0, 1 or 2 */
} sim_glyph;

/* Moves *text, which is not at its end, past one character. A control character, a byte that is not UTF-8,
 * and anything else that could steer a terminal or break XML, comes out as '?'; a tab or line end as a blank.
 */
sim_glyph sim_glyph_next(const char **text);
/* The nearest in ASCII. */
const char *sim_glyph_in_ascii(const sim_glyph *glyph);
/* Its width in a broad sans-serif font, as a share of the font's size. */
double sim_glyph_width(const sim_glyph *glyph);

#endif
