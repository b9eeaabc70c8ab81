#include "formats/plot/screen.h"

#include <math.h>
#include <string.h>

/* What is printed for a cell. SIM_INK stands for the terminal's own colours. */
typedef struct appearance {
    char text[sizeof((sim_screen_cell){0}.text)];
    sim_colour front, back;
    bool is_bold;
} appearance;

static const appearance BLANK = {" ", SIM_INK, SIM_INK, false};

static const char *rule_character(int rules, bool is_ascii)
{
    static const char *const lines[] = {" ", "│", "│", "│", "─", "┘", "┐", "┤",
                                        "─", "└", "┌", "├", "─", "┴", "┬", "┼"};
    bool is_upright = rules & (SIM_RULE_UP | SIM_RULE_DOWN),
         is_level = rules & (SIM_RULE_LEFT | SIM_RULE_RIGHT);
    return !is_ascii ? lines[rules] : is_upright && is_level ? "+" : is_upright ? "|" : "-";
}

static const char *shade_character(double level, bool is_ascii)
{
    static const char *const blocks[] = {"·", "░", "▒", "▓", "█"}, *const signs[] = {".", ":", "-", "=",
                                                                                     "+", "*", "#", "@"};
    int count = is_ascii ? SIM_LENGTH(signs) : SIM_LENGTH(blocks);
    return (is_ascii ? signs : blocks)[(int)fmin(fmax(level, 0) * count, count - 1)];
}

static const char *tile_character(const sim_screen_cell *cell, const sim_medium *medium, appearance *look)
{
    const sim_tile *tiles = cell->tiles;
    int heavier = !cell->has_tile[0] || (cell->has_tile[1] && tiles[1].weight > tiles[0].weight);
    if (medium->colours == SIM_NO_COLOUR)
        return shade_character(tiles[heavier].level, medium->is_ascii);
    if (medium->is_ascii) {
        look->back = tiles[heavier].colour;
        return " ";
    }
    look->front = tiles[!cell->has_tile[0]].colour;
    look->back = cell->has_tile[0] && cell->has_tile[1] ? tiles[1].colour : SIM_INK;
    return cell->has_tile[0] ? "▀" : "▄";
}

static appearance appearance_of(const sim_screen_cell *cell, const sim_medium *medium)
{
    appearance look = {.front = cell->colour, .back = SIM_INK, .is_bold = cell->is_bold};
    char braille[] = {'\xE2', (char)(0xA0 | cell->dots >> 6), (char)(0x80 | (cell->dots & 0x3F)), '\0'};
    const char *text = cell->filling;
    if (cell->text[0] || cell->is_covered)
        text = cell->text;
    else if (cell->dots)
        text = medium->is_ascii ? "*" : braille;
    else if (cell->rules)
        text = rule_character(cell->rules, medium->is_ascii);
    else if (cell->has_tile[0] || cell->has_tile[1])
        text = tile_character(cell, medium, &look);
    if (!text)
        return BLANK;
    snprintf(look.text, sizeof look.text, "%s", text);
    return look;
}

/* The nearest in the terminal's cube of colours, whose steps are 0, 95, 135, 175, 215 and 255. */
static int cube_index(sim_colour colour)
{
    int index = 0;
    for (int part = 0; part < 3; part++) {
        int amount = sim_colour_part(colour, part);
        index = 6 * index + (amount < 48 ? 0 : amount < 115 ? 1 : (amount - 35) / 40);
    }
    return 16 + index;
}

/* `layer` is 38 for the character and 48 for what is behind it. */
static void print_colour(sim_output *out, int layer, sim_colour colour, sim_colour_depth depth)
{
    if (colour == SIM_INK)
        return;
    colour = colour == SIM_MUTED ? 0x878787 : colour; /* as plain on black as on white */
    if (depth == SIM_ALL_COLOURS)
        sim_output_printf(out, ";%d;2;%d;%d;%d", layer, sim_colour_part(colour, 0),
                          sim_colour_part(colour, 1), sim_colour_part(colour, 2));
    else
        sim_output_printf(out, ";%d;5;%d", layer, cube_index(colour));
}

static void change_colours(sim_output *out, const appearance *from, const appearance *to,
                           sim_colour_depth depth)
{
    if (depth == SIM_NO_COLOUR ||
        (from->front == to->front && from->back == to->back && from->is_bold == to->is_bold))
        return;
    sim_output_text(out, to->is_bold ? "\033[0;1" : "\033[0");
    print_colour(out, 38, to->front, depth);
    print_colour(out, 48, to->back, depth);
    sim_output_text(out, "m");
}

static bool is_blank(appearance look)
{
    return strcmp(look.text, " ") == 0 && look.back == SIM_INK;
}

static void print_row(const sim_screen_cell *cells, int count, const sim_medium *medium, sim_output *out)
{
    while (count && is_blank(appearance_of(&cells[count - 1], medium)))
        count--;
    appearance current = BLANK;
    for (int i = 0; i < count; i++) {
        appearance look = appearance_of(&cells[i], medium);
        if (!is_blank(look) || current.back != SIM_INK) {
            change_colours(out, &current, &look, medium->colours);
            current = look;
        }
        sim_output_text(out, look.text);
    }
    change_colours(out, &current, &BLANK, medium->colours);
}

void sim_screen_print(const sim_screen *screen, const sim_medium *medium, sim_output *out)
{
    int rows = medium->row_limit ? SIM_MIN(screen->rows, medium->row_limit) : screen->rows;
    for (int row = 0; row < rows; row++) {
        sim_output_text(out, medium->overwrites ? "\033[K" : "");
        print_row(screen->cells + (ptrdiff_t)row * screen->columns, screen->columns, medium, out);
        sim_output_text(out, "\n");
    }
}
