/* writer.h - write a stash, as stash(5) describes it. Call these in the order in which they stand here. */
#ifndef SIM_STASH_WRITER_H
#define SIM_STASH_WRITER_H

#include "formats/io/output.h"
#include "libsim/base/column.h"

typedef enum sim_stash_end { SIM_STASH_OK, SIM_STASH_FAILED, SIM_STASH_INTERRUPTED } sim_stash_end;

void sim_stash_begin(sim_output *out);
/* A line "#key", then the fields up to a NULL, made safe for one line. Allowed anywhere before the end. */
__attribute__((sentinel)) void sim_stash_note(sim_output *out, const char *key, ...);
/* The #column lines, for those with a unit or a description, and the header. Names are made safe and unique.
 */
void sim_stash_header(sim_output *out, const sim_column *columns, int count);
void sim_stash_row(sim_output *out, const double *values, int count);
void sim_stash_finish(sim_output *out, sim_stash_end end);

#endif
