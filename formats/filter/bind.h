/* bind.h - replaces whatever spells a column in an expression, such as u(3) or x.mean, by a plain name. */
#ifndef SIM_BIND_H
#define SIM_BIND_H

#include "formats/filter/heading.h"
#include "libsim/tree/tree.h"

typedef struct sim_binding {
    const sim_heading *heading;
    const char **inputs;  /* by column: the name made up for it, once it is used */
    const char **results; /* by column: the name to use instead, if it has been derived */
    sim_arena *arena;
    sim_diag *diag;
} sim_binding;

/* A whole array becomes a list. Unknown names are reported. */
const sim_expr *sim_bind(sim_binding *binding, const sim_expr *expr);

#endif
