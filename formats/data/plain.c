/* Plain tables: the layout and the habits of the columns are learnt from a sample, then rows stream. */
#include "formats/data/headings.h"
#include "formats/data/layout.h"
#include "formats/data/state.h"
#include "formats/stash/spelling.h"
#include "libsim/base/number.h"

enum { MIXED = '?', LATEST_LIKELY_DAY = 30000 };

static bool repeats_header(const sim_reader *reader, sim_span line)
{
    return line.length == reader->header.length && reader->has_header &&
           memcmp(line.text, reader->header.text, line.length) == 0;
}

/* A column keeps the first habit that it shows; for the file, a habit counts only if all cells agree. */
static void learn(char proven, char *column, char *file)
{
    if (!proven)
        return;
    if (!*column)
        *column = proven;
    *file = (char)(!*file || *file == proven ? proven : MIXED);
}

static char settled(char given, char column, char file)
{
    return (char)(given ? given : column ? column : file == MIXED ? 0 : file);
}

static sim_content commonest(const int counts[SIM_CONTENT_COUNT])
{
    int numbers = counts[SIM_CONTENT_NUMBER], dates = counts[SIM_CONTENT_DATE];
    if (counts[SIM_CONTENT_TEXT] > numbers + dates)
        return SIM_CONTENT_TEXT;
    return dates > numbers ? SIM_CONTENT_DATE : numbers ? SIM_CONTENT_NUMBER : SIM_CONTENT_GAP;
}

typedef struct tally {
    int counts[SIM_CONTENT_COUNT];
    sim_span first_number;
} tally;

static sim_habits tally_sample(sim_reader *reader, sim_lines sample, tally *tallies)
{
    sim_habits file = {0};
    sim_cells *cells = &reader->cells;
    while (sim_lines_next(&sample)) {
        if (sim_line_is_remark(sample.line) || repeats_header(reader, sample.line) ||
            !sim_cells_split_record(&sample, reader->plain.separator, cells) || cells->count < reader->width)
            continue;
        for (int i = 0; i < reader->width; i++) {
            sim_habits proven = {0}, *column = &reader->plain.habits[i];
            sim_content content = sim_cell_classify(cells->items[i], &proven);
            if (!tallies[i].counts[content]++ && content == SIM_CONTENT_NUMBER)
                tallies[i].first_number = cells->items[i];
            learn(proven.decimal, &column->decimal, &file.decimal);
            learn(proven.first, &column->first, &file.first);
        }
    }
    return file;
}

/* A spreadsheet counts days from 1900, and 20200304 is no count at all; as day numbers both lie past 2050. */
static void doubt_day_numbers(sim_reader *reader, int column, sim_span cell)
{
    const char *name = reader->columns[column].name;
    double value;
    if (sim_span_is_among((sim_span){name, strlen(name)}, "date datetime ") &&
        sim_number_read(cell.text, cell.text + cell.length, &value) && value > LATEST_LIKELY_DAY)
        sim_warning(reader->diag, sim_reader_loc(reader, column),
                    "this column holds numbers such as %s, which as dates count days from 1970; if they are "
                    "meant otherwise, write them as 2020-03-04",
                    SIM_SPELL(value));
}

static void learn_habits(sim_reader *reader, const sim_data_hints *hints)
{
    reader->plain.habits = SIM_ARENA_NEW(&reader->arena, sim_habits, reader->width);
    tally *tallies = SIM_NEW(tally, reader->width);
    sim_habits file = tally_sample(reader, sim_lines_sample(&reader->lines), tallies);
    for (int i = 0; i < reader->width; i++) {
        sim_habits *column = &reader->plain.habits[i];
        column->decimal = settled(hints->decimal, column->decimal, file.decimal);
        column->first = settled((char)(hints->dates ? hints->dates[0] : 0), column->first, file.first);
        /* Semicolons are the mark of places where 1.234 is over a thousand. */
        column->usual_point = reader->plain.separator != ';' && !file.decimal;
        column->content = commonest(tallies[i].counts);
        reader->columns[i].is_date = column->content == SIM_CONTENT_DATE;
        if (column->content == SIM_CONTENT_NUMBER)
            doubt_day_numbers(reader, i, tallies[i].first_number);
    }
    free(tallies);
}

/* The three below are about the current line, and give false at a fault. */
static bool is_no_stash(sim_reader *reader)
{
    sim_span line = reader->lines.line;
    const char *opening = memmem(line.text, line.length, SIM_STASH_OPENING, strlen(SIM_STASH_OPENING));
    if (!opening)
        return true;
    sim_reader_refuse(reader, (size_t)(opening - line.text),
                      "a stash starts here, but other text comes before it");
    return false;
}

static bool split_record(sim_reader *reader)
{
    if (sim_cells_split_record(&reader->lines, reader->plain.separator, &reader->cells))
        return true;
    sim_reader_refuse(reader, 0, "%s",
                      reader->lines.fault ? reader->lines.fault : "a quote in this line is never closed");
    return false;
}

static bool take_header(sim_reader *reader)
{
    if (sim_line_is_remark(reader->lines.line))
        sim_cells_split(sim_span_from(reader->lines.line, 1), reader->plain.separator, &reader->cells);
    else if (!split_record(reader))
        return false;
    reader->has_header = true;
    sim_headings_name(&reader->cells, reader->columns, reader->width, &reader->arena);
    return sim_reader_keep_header(reader);
}

static bool take_line_above_rows(sim_reader *reader, const sim_layout *layout)
{
    long number = reader->lines.number;
    if (!is_no_stash(reader) || (number == layout->header && !take_header(reader)))
        return false;
    if (number == layout->units && split_record(reader))
        sim_headings_add_units(&reader->cells, reader->columns, reader->width, &reader->arena);
    if (number == layout->skipped_numbers)
        sim_warning(reader->diag, sim_reader_place(reader, 0),
                    "these numbers are skipped, because the table seems to start at line %ld",
                    layout->header ? layout->header : layout->first_row);
    return reader->outcome != SIM_MET_FAULT;
}

static void voice_doubts(sim_reader *reader, const sim_layout *layout)
{
    if (layout->comma_is_ambiguous)
        sim_reader_refuse(reader, 0,
                          "this is ambiguous: it may be one number or two; give --decimal comma for one "
                          "column, or --decimal point for two");
    else if (layout->may_hide_header)
        sim_warning(reader->diag, sim_reader_place(reader, 0),
                    "this line is read as data, not as a header, because it has numbers where the rows do");
    if (sim_decoder_has_doubts(reader->lines.decoder))
        sim_warning(
            reader->diag, SIM_NOWHERE,
            "'%s' is not UTF-8, and is read as Windows-1252; if its words look wrong, give --encoding",
            reader->source.name);
}

static bool reach_first_row(sim_reader *reader, const sim_layout *layout)
{
    sim_lines *lines = &reader->lines;
    while (sim_lines_next(lines)) {
        if (layout->width && lines->number >= layout->first_row) {
            voice_doubts(reader, layout);
            sim_lines_back(lines);
            break;
        }
        if (!take_line_above_rows(reader, layout))
            return false;
    }
    if (!layout->width)
        sim_reader_refuse(reader, 0, "%s", lines->fault ? lines->fault : "there is no table here");
    return reader->outcome != SIM_MET_FAULT;
}

bool sim_plain_start(sim_reader *reader, const sim_data_hints *hints)
{
    sim_layout layout = sim_layout_find(sim_lines_sample(&reader->lines), hints->decimal);
    if (layout.width > SIM_MAX_COLUMNS) {
        sim_error(reader->diag, SIM_NOWHERE, "'%s' has more than the limit of %d columns",
                  reader->source.name, SIM_MAX_COLUMNS);
        return false;
    }
    if (hints->holds_settings) {
        layout.first_row = layout.units ? layout.units : layout.first_row;
        layout.units = 0;
        layout.may_hide_header = false;
    }
    reader->plain.separator = layout.separator;
    reader->width = layout.width;
    reader->columns = SIM_ARENA_NEW(&reader->arena, sim_column, layout.width);
    if (!reach_first_row(reader, &layout))
        return false;
    if (!reader->has_header)
        sim_headings_name(&(sim_cells){0}, reader->columns, reader->width, &reader->arena);
    learn_habits(reader, hints);
    return true;
}

/* A tool that does not look at the first column would take such a row for data. */
static bool skips_summary(sim_reader *reader)
{
    sim_span first = reader->cells.items[0];
    if (!first.length || first.text[0] < 'A' || reader->plain.habits[0].content < SIM_CONTENT_NUMBER ||
        !sim_span_is_among(first, "total totals sum mean average "))
        return false;
    sim_warning(reader->diag, sim_reader_place(reader, 0), "this row sums up others, and is skipped");
    return true;
}

static bool take_row(sim_reader *reader)
{
    if (sim_line_is_remark(reader->lines.line)) {
        is_no_stash(reader);
        return false;
    }
    if (!split_record(reader) || repeats_header(reader, reader->lines.line))
        return false;
    int filled = sim_cells_filled(&reader->cells);
    return filled && !skips_summary(reader) && sim_reader_check_row(reader, filled);
}

sim_read_event sim_plain_step(sim_reader *reader)
{
    sim_lines *lines = &reader->lines;
    while (reader->outcome != SIM_MET_FAULT && sim_lines_next(lines))
        if (take_row(reader))
            return SIM_MET_ROW;
    if (reader->outcome != SIM_MET_FAULT && lines->fault)
        sim_reader_bear(reader, lines->line.length, "%s", lines->fault);
    return reader->outcome == SIM_MET_FAULT ? SIM_MET_FAULT : SIM_MET_END;
}
