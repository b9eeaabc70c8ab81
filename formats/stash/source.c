#include "formats/stash/source.h"

#include "formats/stash/spelling.h"

#include <string.h>

static const char VERSION[] = "1";

typedef struct digest {
    char text[sizeof "sha256:" + SHA256_DIGEST_STRING_LENGTH];
} digest;

static digest digest_of(const char *text)
{
    digest result = {"sha256:"};
    SHA256Data((const uint8_t *)text, strlen(text), result.text + strlen(result.text));
    return result;
}

void sim_stash_write_source(sim_output *out, const char *text)
{
    sim_stash_note(out, "document", VERSION, digest_of(text).text, NULL);
    while (*text) {
        size_t length = strcspn(text, "\n");
        sim_output_text(out, "#source\t");
        sim_stash_escape(out, text, length, SIM_STASH_IN_NOTE);
        sim_output_text(out, "\n");
        text += length + (text[length] == '\n');
    }
}

bool sim_stash_read_source(const sim_account *account, sim_text *text, sim_diag *diag)
{
    const sim_remark *mark = sim_account_find(account, "document", 2);
    SIM_EACH (note, account->notes)
        if (sim_remark_is(note, "source", 0))
            sim_text_printf(text, "%s\n", note->count ? note->fields[0] : "");
    if (!mark)
        sim_error(diag, SIM_NOWHERE,
                  "'%s' is a stash that holds no model; simrun --document writes one that does",
                  account->name);
    else if (account->is_joined)
        sim_error(diag, SIM_NOWHERE, "'%s' holds several stashes, and only one can be repeated",
                  account->name);
    else if (strcmp(mark->fields[0], VERSION) != 0)
        sim_error(diag, mark->loc,
                  "only version %s of a document can be read; this one needs a newer Simpipe", VERSION);
    else if (strcmp(mark->fields[1], digest_of(sim_text_string(text)).text) != 0)
        sim_error(diag, mark->loc,
                  "the model in this stash has been changed: its #source lines do not have this digest");
    else
        return true;
    return false;
}
