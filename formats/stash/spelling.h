/* spelling.h - how words and names stand in a stash, for its writer and its reader. */
#ifndef SIM_STASH_SPELLING_H
#define SIM_STASH_SPELLING_H

#include "formats/stash/writer.h"

#define SIM_STASH_OPENING "#stash\t"
enum { SIM_STASH_VERSION = 1 };
/* The word after #end, for each sim_stash_end. */
extern const char *const sim_stash_end_names[SIM_STASH_INTERRUPTED + 1];

/* Control characters become %XX, as do # and " in a cell, and a % that would read as one of these. */
typedef enum sim_stash_place { SIM_STASH_IN_NOTE, SIM_STASH_IN_CELL } sim_stash_place;
void sim_stash_escape(sim_output *out, const char *text, size_t length, sim_stash_place place);
/* In place; gives the new length. */
size_t sim_stash_unescape(char *text, size_t length);

/* Calls an unnamed third column "column3", and a second "x" "x.1", or the next such name that is free.
 * The new names live in `arena`. */
void sim_columns_name_uniquely(sim_column *columns, int count, sim_arena *arena);

#endif
