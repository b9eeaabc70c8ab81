/* reader.h - the one reader of stashes and plain tables, row by row and without seeking. */
#ifndef SIM_DATA_READER_H
#define SIM_DATA_READER_H

#include "formats/stash/writer.h"
#include "libsim/base/column.h"
#include "libsim/base/diag.h"

#include <sha2.h>

/* What settles an ambiguous file. Zeroed, it leaves everything to be detected. */
typedef struct sim_data_hints {
    char decimal;         /* '.' or ',' */
    const char *dates;    /* "dmy" or "mdy" */
    const char *encoding; /* a name that iconv knows */
} sim_data_hints;

typedef struct sim_reader sim_reader;

/* Opens `path` ("-" is standard input) and reads up to the first row. Borrows `diag`; `hints` and `digest`,
 * which gets the unzipped bytes, may be NULL. NULL on failure; a file that cannot be opened is reported at
 * `wanted_at`. */
sim_reader *sim_reader_open(const char *path, sim_loc wanted_at, const sim_data_hints *hints,
                            SHA2_CTX *digest, sim_diag *diag);
void sim_reader_free(sim_reader *reader); /* accepts NULL */

bool sim_reader_is_stash(const sim_reader *reader);
int sim_reader_width(const sim_reader *reader);
const sim_column *sim_reader_columns(const sim_reader *reader);

typedef enum sim_read_status {
    SIM_READ_ROW,
    SIM_READ_END,   /* of a plain table, or of a stash with its end marker */
    SIM_READ_FAULT, /* cut, malformed or unreadable; the cause is in the diag, and only freeing is left */
} sim_read_status;

sim_read_status sim_reader_next(sim_reader *reader);
/* After SIM_READ_END. A plain table ends with SIM_STASH_OK. */
sim_stash_end sim_reader_ending(const sim_reader *reader);

/* The cells of the current row, valid until the next one. A gap is sim_missing().
 * A cell that is no number is reported, and gives false. */
bool sim_reader_number(sim_reader *reader, int column, double *value);
const char *sim_reader_text(sim_reader *reader, int column, size_t *length);
sim_loc sim_reader_loc(sim_reader *reader, int column);

#endif
