/* cells.h - split lines into cells. */
#ifndef SIM_DATA_CELLS_H
#define SIM_DATA_CELLS_H

#include "formats/data/lines.h"
#include "libsim/base/limits.h"

#include <string.h>

typedef SIM_VECTOR(sim_span) sim_cells;

/* Splitting stops one cell past this. */
enum { SIM_MAX_COLUMNS = 2 * SIM_MAX_VARIABLES };
/* A separator is a character, or one of these. */
enum { SIM_SPLIT_AT_BLANKS = ' ', SIM_SPLIT_NOWHERE = '\n' };

static inline bool sim_span_starts(sim_span span, const char *start)
{
    return span.length >= strlen(start) && memcmp(span.text, start, strlen(start)) == 0;
}

static inline bool sim_span_is(sim_span span, const char *text)
{
    return span.length == strlen(text) && sim_span_starts(span, text);
}

static inline sim_span sim_span_from(sim_span span, size_t offset)
{
    return (sim_span){span.text + offset, span.length - offset};
}

/* Whether it is one of `words`, which are in lower case with a blank after each, whatever its case. */
bool sim_span_is_among(sim_span span, const char *words);
/* Without the blanks around it, no-break spaces included. */
sim_span sim_span_trim(sim_span span);

/* As in a stash: no quotes and no trimming. */
void sim_cells_split_tabs(sim_span line, sim_cells *cells);
/* As in a plain table: cells are trimmed and lose their outer quotes. False if a quote is left open. */
bool sim_cells_split(sim_span line, char separator, sim_cells *cells);
/* The same for the current line, which is extended while a quote is open. */
bool sim_cells_split_record(sim_lines *lines, char separator, sim_cells *cells);
/* The number of cells up to the last that is not empty. */
int sim_cells_filled(const sim_cells *cells);
/* The text of a cell of a plain table with its doubled quotes undone, in `arena` if it has any. */
sim_span sim_cell_unquote(sim_span cell, sim_arena *arena);

/* Whether a line of a plain table is a comment, or a rule or fence drawn around the table. */
bool sim_line_is_remark(sim_span line);

#endif
