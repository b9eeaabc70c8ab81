#include "formats/plot/medium.h"

#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const sim_size PLAIN_WINDOW = {80, 24}, PAGE = {900, 560};
enum { PROMPT_ROWS = 2, NARROWEST = 20, WIDEST = 1000 };

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

/* By its name, since the locale itself need not be installed where a terminal is reached over the network. */
static bool locale_is_utf8(void)
{
    const char *name = variable("LC_ALL")     ? variable("LC_ALL")
                       : variable("LC_CTYPE") ? variable("LC_CTYPE")
                                              : variable("LANG");
    return name && (strcasestr(name, "utf-8") || strcasestr(name, "utf8"));
}

static sim_colour_depth colour_depth(void)
{
    const char *terminal = variable("TERM"), *depth = variable("COLORTERM");
    if (variable("NO_COLOR") || (terminal && strcmp(terminal, "dumb") == 0))
        return SIM_NO_COLOUR;
    return depth && (strcmp(depth, "truecolor") == 0 || strcmp(depth, "24bit") == 0) ? SIM_ALL_COLOURS
                                                                                     : SIM_256_COLOURS;
}

static sim_size window_size(void)
{
    struct winsize window;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || !window.ws_col || !window.ws_row)
        return PLAIN_WINDOW;
    return (sim_size){SIM_MIN(SIM_MAX(window.ws_col, NARROWEST), WIDEST), SIM_MIN(window.ws_row, WIDEST)};
}

int sim_window_rows(void)
{
    return SIM_MAX(window_size().height - 1, 1);
}

sim_medium sim_medium_of_cells(sim_size size, bool is_terminal)
{
    sim_size window = is_terminal ? window_size() : PLAIN_WINDOW;
    int width = size.width ? size.width : window.width;
    /* A tall window would stretch the picture: a cell is twice as high as it is wide. */
    int height = size.height ? size.height : SIM_MIN(window.height - PROMPT_ROWS, SIM_MAX(width * 2 / 5, 22));
    return (sim_medium){.kind = &sim_terminal_canvas,
                        .width = width,
                        .height = height,
                        .keeps_height = size.height > 0,
                        .colours = is_terminal ? colour_depth() : SIM_NO_COLOUR,
                        .is_ascii = !locale_is_utf8()};
}

/* A picture larger than the page is the page magnified, so that its lettering stays in proportion. */
sim_medium sim_medium_of_pixels(const sim_canvas_kind *kind, sim_size size, double density)
{
    sim_medium medium = {kind, PAGE.width, PAGE.height, .zoom = density, .colours = SIM_ALL_COLOURS};
    if (size.width) {
        medium.zoom = fmax(1, fmin(size.width / medium.width, size.height / medium.height));
        medium.width = size.width / medium.zoom;
        medium.height = size.height / medium.zoom;
        medium.keeps_height = true;
    }
    return medium;
}
