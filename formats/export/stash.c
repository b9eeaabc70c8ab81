#include "formats/export/export.h"

#include "formats/stash/spelling.h"
#include "libsim/base/number.h"

static void write_header(sim_export *export)
{
    sim_stash_header(export->out, export->columns, export->width);
}

static void write_text(sim_output *out, const sim_field *field)
{
    if (field->kind == SIM_FIELD_TEXT)
        sim_stash_escape(out, field->text.text, field->text.length, SIM_STASH_IN_CELL);
    else
        sim_output_write(out, field->text.text, field->text.length);
}

/* Numbers and short spellings are put straight into the buffer, as many at a time as are sure to fit. */
static void write_row(sim_export *export, const sim_field *fields)
{
    enum { CELL_ROOM = SIM_NUMBER_ROOM + 1, ROOM = 16 * CELL_ROOM };
    char *at = sim_output_reserve(export->out, ROOM), *limit = at + ROOM - CELL_ROOM;
    for (const sim_field *field = fields, *end = fields + export->width; field < end; field++) {
        bool is_short = field->kind == SIM_FIELD_SPELLED && field->text.length < CELL_ROOM;
        bool is_direct = is_short || field->kind == SIM_FIELD_NUMBER;
        if (!is_direct || at > limit) {
            sim_output_commit(export->out, at);
            if (!is_direct)
                write_text(export->out, field);
            at = sim_output_reserve(export->out, ROOM);
            limit = at + ROOM - CELL_ROOM;
        }
        if (is_direct)
            at = is_short ? mempcpy(at, field->text.text, field->text.length)
                          : sim_number_write(at, field->number);
        *at++ = '\t';
    }
    at[-1] = '\n';
    sim_output_commit(export->out, at);
}

const sim_format sim_format_stash = {.name = "stash", .header = write_header, .row = write_row};
