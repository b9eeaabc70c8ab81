#include "formats/stash/writer.h"

#include "formats/stash/spelling.h"
#include "libsim/base/number.h"

enum { CELL_ROOM = SIM_NUMBER_ROOM + 1, CELLS_AT_ONCE = SIM_OUTPUT_ROOM / CELL_ROOM };

void sim_stash_begin(sim_output *out)
{
    sim_output_printf(out, SIM_STASH_OPENING "%d\n", SIM_STASH_VERSION);
}

static void write_field(sim_output *out, const char *before, const char *text, sim_stash_place place)
{
    sim_output_text(out, before);
    if (text)
        sim_stash_escape(out, text, strlen(text), place);
}

void sim_stash_note(sim_output *out, const char *key, ...)
{
    write_field(out, "#", key, SIM_STASH_IN_NOTE);
    va_list fields;
    va_start(fields, key);
    for (const char *field; (field = va_arg(fields, const char *));)
        write_field(out, "\t", field, SIM_STASH_IN_NOTE);
    va_end(fields);
    sim_output_text(out, "\n");
}

static void describe_column(sim_output *out, const sim_column *column)
{
    if (!(column->unit && *column->unit) && !(column->description && *column->description) &&
        !column->is_date)
        return;
    write_field(out, "#column\t", column->name, SIM_STASH_IN_CELL);
    write_field(out, "\t", column->unit, SIM_STASH_IN_NOTE);
    write_field(out, "\t", column->description, SIM_STASH_IN_NOTE);
    sim_output_text(out, column->is_date ? "\tdate\n" : "\n");
}

void sim_stash_header(sim_output *out, const sim_column *columns, int count)
{
    sim_arena arena = {0};
    sim_column *unique = sim_arena_copy(&arena, columns, count, sizeof *columns);
    sim_columns_name_uniquely(unique, count, &arena);
    for (int i = 0; i < count; i++)
        describe_column(out, &unique[i]);
    for (int i = 0; i < count; i++)
        write_field(out, i ? "\t" : "", unique[i].name, SIM_STASH_IN_CELL);
    sim_output_text(out, "\n");
    sim_arena_free(&arena);
}

void sim_stash_row(sim_output *out, const double *values, int count)
{
    for (int done = 0; done < count;) {
        int stop = done + SIM_MIN(count - done, CELLS_AT_ONCE);
        char *at = sim_output_reserve(out, (size_t)(stop - done) * CELL_ROOM);
        while (done < stop) {
            at = sim_number_write(at, values[done++]);
            *at++ = done < count ? '\t' : '\n';
        }
        sim_output_commit(out, at);
    }
}

void sim_stash_finish(sim_output *out, sim_stash_end end)
{
    sim_stash_note(out, "end", sim_stash_end_names[end], NULL);
}
