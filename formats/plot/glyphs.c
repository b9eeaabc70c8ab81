#include "formats/plot/glyphs.h"

#include "libsim/base/memory.h"

#include <stdbool.h>
#include <string.h>

typedef struct code_range {
    uint32_t first, last;
} code_range;

/* Controls, marks that change the direction of writing, surrogates, and what is no character. */
static const code_range unsafe[] = {{0, 0x1F},        {0x7F, 0x9F},          {0x200E, 0x200F},
                                    {0x2028, 0x202E}, {0x2066, 0x2069},      {0xD800, 0xDFFF},
                                    {0xFFFE, 0xFFFF}, {0x110000, UINT32_MAX}};
/* Not wcwidth(), since the picture must not depend on the locales that are installed. */
static const code_range combining[] = {{0x300, 0x36F},   {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF},
                                       {0x200B, 0x200D}, {0x20D0, 0x20FF}, {0xFE00, 0xFE0F}};
static const code_range wide[] = {{0x1100, 0x115F}, {0x2E80, 0xA4CF}, {0xAC00, 0xD7A3},   {0xF900, 0xFAFF},
                                  {0xFF01, 0xFF60}, {0xFFE0, 0xFFE6}, {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFF}};

static bool is_among(uint32_t code, const code_range *ranges, int count)
{
    for (int i = 0; i < count; i++)
        if (ranges[i].first <= code && code <= ranges[i].last)
            return true;
    return false;
}

/* Gives 0 for bytes that are not UTF-8. */
static uint32_t decode(const char **text)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t code = (unsigned char)*(*text)++;
    if (code < 0x80)
        return code;
    if (code < 0xC0 || code >= 0xF8)
        return 0;
    int following = 1 + (code >= 0xE0) + (code >= 0xF0);
    code &= 0x3FU >> following;
    for (int i = 0; i < following; i++) {
        if ((**text & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (uint32_t)(*(*text)++ & 0x3F);
    }
    return code >= least[following] ? code : 0;
}

sim_glyph sim_glyph_next(const char **text)
{
    const char *start = *text;
    sim_glyph glyph = {.code = decode(text)};
    if (glyph.code == '\t' || glyph.code == '\n')
        return (sim_glyph){' ', " ", 1};
    if (is_among(glyph.code, unsafe, SIM_LENGTH(unsafe)))
        return (sim_glyph){'?', "?", 1};
    memcpy(glyph.bytes, start, (size_t)(*text - start));
    glyph.cells = 1 + is_among(glyph.code, wide, SIM_LENGTH(wide)) -
                  is_among(glyph.code, combining, SIM_LENGTH(combining));
    return glyph;
}

const char *sim_glyph_in_ascii(const sim_glyph *glyph)
{
    static const char *const pairs[][2] = {{"±", "+-"}, {"…", "..."}, {"°", "deg"}, {"µ", "u"}, {"μ", "u"},
                                           {"²", "^2"}, {"³", "^3"},  {"·", "*"},   {"×", "x"}, {"−", "-"}};
    if (glyph->code < 0x80)
        return glyph->bytes;
    for (int i = 0; i < SIM_LENGTH(pairs); i++)
        if (strcmp(glyph->bytes, pairs[i][0]) == 0)
            return pairs[i][1];
    return glyph->cells ? "?" : "";
}

double sim_glyph_width(const sim_glyph *glyph)
{
    if (glyph->code >= 0x80)
        return glyph->cells == 1 ? 0.75 : glyph->cells / 2.0;
    char letter = glyph->bytes[0];
    if (strchr(" .,:;!|'/ijlIJ", letter))
        return 0.31;
    if (strchr("()[]-frt", letter))
        return 0.39;
    if (strchr("mwMW%@=+<>^~#&", letter))
        return 0.89;
    return letter >= 'A' && letter <= 'Z' ? 0.71 : letter >= 'a' ? 0.61 : 0.64;
}
