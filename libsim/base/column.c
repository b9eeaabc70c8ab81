#include "libsim/base/column.h"

#include "libsim/base/names.h"

int sim_columns_find(const sim_column *columns, int count, const char *wanted, const char *file, sim_loc loc,
                     sim_diag *diag)
{
    const char **names = SIM_NEW(const char *, count);
    for (int i = 0; i < count; i++)
        names[i] = columns[i].name;
    int place = sim_names_find(wanted, names, count);
    free(names);
    if (place == SIM_NAME_AMBIGUOUS) {
        sim_error(diag, loc, "%s has several columns like '%s'; give its exact case", file, wanted);
    } else if (place == SIM_NAME_UNKNOWN) {
        sim_suggestion suggestion = {.wanted = wanted};
        for (int i = 0; i < count; i++)
            sim_suggestion_offer(&suggestion, columns[i].name);
        sim_error(diag, loc, "%s has no column '%s'%s", file, wanted, sim_suggestion_hint(&suggestion));
    }
    return SIM_MAX(place, -1);
}
