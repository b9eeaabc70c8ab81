#include "formats/language.h"

#include "formats/io/bytes.h"
#include "formats/mdl/mdl.h"
#include "formats/stash/source.h"
#include "formats/stash/spelling.h"
#include "libsim/base/names.h"

#include <string.h>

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

static bool read_document(sim_tree *tree, const char *path, sim_account *document, sim_diag *diag)
{
    sim_text text = {0};
    bool sound =
        sim_account_read(document, path, SIM_NO_RUN, diag) && sim_stash_read_source(document, &text, diag);
    if (sound) {
        sim_bytes_hand_on(sim_bytes_of_text(sim_text_string(&text)));
        sound = sim_mdl_read(tree, sim_arena_printf(&tree->arena, "%s#source", document->name), NULL, diag);
        tree->files.count = 0;
        if (strcmp(path, "-") != 0)
            SIM_PUSH(tree->files, document->name);
    }
    free(text.chars);
    return sound;
}

bool sim_language_read(const sim_language *language, sim_tree *tree, const char *path,
                       const sim_data_hints *hints, sim_account *document, sim_diag *diag)
{
    sim_bytes *bytes = sim_bytes_open(path, SIM_NOWHERE, NULL, diag);
    if (!bytes)
        return false;
    bool is_stash = sim_bytes_start_with(bytes, SIM_STASH_OPENING) ||
                    sim_bytes_start_with(bytes, "\uFEFF" SIM_STASH_OPENING);
    sim_bytes_hand_on(bytes);
    return is_stash ? read_document(tree, path, document, diag)
                    : (language ? language : languages)->read(tree, path, hints, diag);
}
