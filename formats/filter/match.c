/* The columns that a name on the command line stands for. */
#include "formats/filter/heading.h"

#include "libsim/base/names.h"
#include "libsim/base/number.h"

/* As a column would be named: without backquotes, and without blanks in its indices. Free it after use. */
static char *as_column_name(const char *name)
{
    char *plain = sim_string_copy(name), *out = plain;
    bool quoted = false;
    for (int depth = 0; *name; name++) {
        if (*name == '`' && !(quoted && name[1] == '`')) {
            quoted = !quoted;
            continue;
        }
        name += *name == '`';
        depth += quoted ? 0 : (*name == '(') - (*name == ')');
        if (quoted || depth <= 0 || (*name != ' ' && *name != '\n'))
            *out++ = *name;
    }
    *out = '\0';
    return plain;
}

static bool same_start(const char *a, const char *b, size_t length, bool exactly)
{
    if (exactly)
        return memcmp(a, b, length) == 0;
    char *first = sim_allocated(strndup(a, length)), *second = sim_allocated(strndup(b, length));
    bool alike = sim_names_alike(first, second);
    free(first);
    free(second);
    return alike;
}

static bool read_all(const char *text, const char *end, double *value)
{
    return sim_number_read(text, end, value) == end;
}

static bool range_holds(sim_span range, sim_span index)
{
    const char *dots = memmem(range.text, range.length, "..", 2);
    double low, high, value;
    return dots && read_all(range.text, dots, &low) && read_all(dots + 2, range.text + range.length, &high) &&
           read_all(index.text, index.text + index.length, &value) && value >= low && value <= high;
}

/* Piece by piece between brackets and commas; the name may go on with an index or a member. */
static bool covers(const char *pattern, const char *name, bool exactly)
{
    for (;;) {
        size_t wanted = strcspn(pattern, "(,)"), found = strcspn(name, "(,)");
        if (!pattern[wanted])
            return wanted <= found && same_start(pattern, name, wanted, exactly) &&
                   strchr("(.", name[wanted]);
        bool agrees = (wanted == found && same_start(pattern, name, wanted, exactly)) ||
                      range_holds((sim_span){pattern, wanted}, (sim_span){name, found});
        if (!agrees || pattern[wanted] != name[found])
            return false;
        pattern += wanted + 1;
        name += found + 1;
    }
}

static bool match_group(const sim_heading *heading, const char *pattern, bool exactly, sim_ints *places)
{
    int before = places->count;
    for (int i = 0; *pattern && i < heading->columns.count; i++)
        if (covers(pattern, heading->columns.items[i].name, exactly))
            SIM_PUSH(*places, i);
    return places->count > before;
}

static bool match_as_typed(const sim_heading *heading, const char *name, sim_ints *places)
{
    int place = sim_heading_find(heading, name), alike = 0;
    if (place < 0 && match_group(heading, name, true, places))
        return true;
    for (int i = 0, exact = place; exact < 0 && i < heading->columns.count; i++) {
        if (sim_names_alike(heading->columns.items[i].name, name)) {
            place = i;
            alike++;
        }
    }
    if (place < 0 && strcmp(name, "time") == 0 && heading->columns.count)
        place = heading->time;
    if (place < 0)
        return match_group(heading, name, false, places);
    if (alike <= 1)
        SIM_PUSH(*places, place);
    return alike <= 1;
}

bool sim_heading_match(const sim_heading *heading, const char *name, sim_ints *places)
{
    char *plain = as_column_name(name);
    bool found = match_as_typed(heading, name, places) ||
                 (strcmp(plain, name) != 0 && match_as_typed(heading, plain, places));
    free(plain);
    return found;
}

void sim_heading_report_unknown(const sim_heading *heading, const char *name, sim_loc loc, sim_diag *diag)
{
    char *plain = as_column_name(name);
    sim_columns_find(heading->columns.items, heading->columns.count, plain, heading->name, loc, diag);
    free(plain);
}
