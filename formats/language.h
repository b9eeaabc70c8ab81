/* language.h - reads a model in whichever language it is written. */
#ifndef SIM_LANGUAGE_H
#define SIM_LANGUAGE_H

#include "formats/data/account.h"
#include "libsim/tree/tree.h"

typedef struct sim_language {
    const char *name;
    /* Fills a zeroed tree from `path` ("-" is standard input) and the files that it names. Faults go to
     * `diag`; false if too little was read for further checks. `hints`, for data files, may be NULL. */
    bool (*read)(sim_tree *tree, const char *path, const sim_data_hints *hints, sim_diag *diag);
} sim_language;

/* NULL gives the native language. An unknown name is reported, and gives NULL. */
const sim_language *sim_language_named(const char *name, sim_diag *diag);

/* Reads a model file, or the model in a documented stash, whose notes then go to `document`. `language` may
 * be NULL. */
bool sim_language_read(const sim_language *language, sim_tree *tree, const char *path,
                       const sim_data_hints *hints, sim_account *document, sim_diag *diag);

#endif
