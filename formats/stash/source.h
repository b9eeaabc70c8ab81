/* source.h - the text of a model in the header of a stash. */
#ifndef SIM_STASH_SOURCE_H
#define SIM_STASH_SOURCE_H

#include "formats/data/account.h"
#include "libsim/base/text.h"

/* The #document and #source lines. `text` ends with a line end. */
void sim_stash_write_source(sim_output *out, const char *text);
/* Appends that text. False, with a fault, if it is not there as it was written. */
bool sim_stash_read_source(const sim_account *account, sim_text *text, sim_diag *diag);

#endif
