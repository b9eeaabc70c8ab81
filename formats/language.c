#include "formats/language.h"

#include "formats/mdl/mdl.h"
#include "libsim/base/names.h"

static const sim_language languages[] = {{"mdl", sim_mdl_read}};

const sim_language *sim_language_named(const char *name, sim_diag *diag)
{
    for (int i = 0; i < SIM_LENGTH(languages); i++)
        if (!name || sim_names_alike(name, languages[i].name))
            return &languages[i];
    sim_text known = {0};
    for (int i = 0; i < SIM_LENGTH(languages); i++)
        sim_text_printf(&known, i ? ", %s" : "%s", languages[i].name);
    sim_error(diag, SIM_NOWHERE, "unknown language '%s' (known: %s)", name, known.chars);
    free(known.chars);
    return NULL;
}
