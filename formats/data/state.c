#include "formats/data/state.h"

enum { DROPS_SHOWN = 10 };

sim_loc sim_reader_place(sim_reader *reader, size_t offset)
{
    reader->source.text = reader->lines.line.text;
    reader->source.length = reader->lines.line.length;
    reader->source.first_line = reader->lines.number;
    return (sim_loc){&reader->source, offset};
}

sim_read_event sim_reader_refuse(sim_reader *reader, size_t offset, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    sim_diag_report(reader->diag, SIM_ERROR, sim_reader_place(reader, offset), format, args);
    va_end(args);
    return reader->outcome = SIM_MET_FAULT;
}

bool sim_reader_bear(sim_reader *reader, size_t offset, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    sim_diag_report(reader->diag, reader->salvages ? SIM_WARNING : SIM_ERROR,
                    sim_reader_place(reader, offset), format, args);
    va_end(args);
    reader->found_damage = true;
    if (!reader->salvages)
        reader->outcome = SIM_MET_FAULT;
    return reader->salvages;
}

bool sim_reader_check_row(sim_reader *reader, int filled)
{
    sim_span line = reader->lines.line;
    int count = reader->cells.count, width = reader->width;
    const char *damage = reader->salvages ? memchr(line.text, SIM_DAMAGE_MARK, line.length) : NULL;
    if (count >= width && filled <= width && !damage)
        return true;
    if (++reader->rows_dropped > DROPS_SHOWN)
        return false;
    if (damage) {
        sim_reader_bear(reader, (size_t)(damage - line.text), "this row is damaged");
        return false;
    }
    size_t offset = count < width ? line.length : (size_t)(reader->cells.items[width].text - line.text);
    count = count < width ? count : filled;
    sim_reader_bear(reader, offset, "this row has %d cell%s, but %s %d", count, count == 1 ? "" : "s",
                    reader->has_header ? "the header has" : "the others have", width);
    return false;
}

bool sim_reader_keep_header(sim_reader *reader)
{
    if (reader->cells.count > SIM_MAX_COLUMNS) {
        sim_reader_refuse(reader, 0, "this line has more than the limit of %d columns", SIM_MAX_COLUMNS);
        return false;
    }
    sim_span line = reader->lines.line;
    reader->header = (sim_span){sim_arena_string(&reader->arena, line.text, line.length), line.length};
    reader->header_number = reader->lines.number;
    SIM_EACH (cell, reader->cells)
        SIM_PUSH(reader->header_cells,
                 (sim_span){reader->header.text + (cell->text - line.text), cell->length});
    return true;
}
