#include "formats/report/report.h"

#include <string.h>

static bool can_spell(const char *name, sim_diag *diag)
{
    size_t length = strlen(name);
    bool is_archive_member = strchr(name, '(') && name[length - 1] == ')';
    if (length && !strpbrk(name, "\n\t\\;=") && name[0] != '~' && name[length - 1] != '&' &&
        !is_archive_member)
        return true;
    sim_error(diag, SIM_NOWHERE, "a make rule cannot hold the file name '%s'", name);
    return false;
}

static void write_name(sim_output *out, const char *name, bool is_target)
{
    for (const char *c = name; *c; c++) {
        if (strchr(is_target ? " #:*?[%" : " #:*?[|", *c))
            sim_output_text(out, "\\");
        sim_output_write(out, *c == '$' ? "$$" : c, *c == '$' ? 2 : 1);
    }
}

bool sim_report_dependencies(sim_output *out, const char *target, const sim_tree *tree, sim_diag *diag)
{
    bool sound = can_spell(target, diag);
    SIM_EACH (file, tree->files)
        sound &= can_spell(*file, diag);
    if (!sound)
        return false;
    write_name(out, target, true);
    sim_output_text(out, ":");
    SIM_EACH (file, tree->files) {
        sim_output_text(out, " ");
        write_name(out, *file, false);
    }
    sim_output_text(out, "\n");
    /* So that make goes on when a file has been removed and is no longer needed. */
    for (int i = 1; i < tree->files.count; i++) {
        write_name(out, tree->files.items[i], true);
        sim_output_text(out, ":\n");
    }
    return true;
}
