/* CSV as RFC 4180 has it, but with LF line ends; and the same with tabs. */
#include "formats/export/export.h"

#include "libsim/base/number.h"

#include <math.h>

static char separator_of(const sim_export *export)
{
    return export->format == &sim_format_csv ? ',' : '\t';
}

static bool looks_like_formula(sim_span text)
{
    size_t first = 0;
    while (first < text.length && text.text[first] == ' ')
        first++;
    double number;
    const char *end = text.text + text.length;
    return first < text.length && strchr("=+-@\t\r\n", text.text[first]) &&
           !(sim_number_read(text.text, end, &number) == end && isfinite(number));
}

/* Some spreadsheets split at semicolons, and many readers take # for the start of a comment. */
static bool needs_quotes(sim_span text, char separator)
{
    for (size_t i = 0; i < text.length; i++)
        if (text.text[i] == separator || strchr("\"\t\r\n;#", text.text[i]))
            return true;
    return false;
}

/* Quotes do not keep a spreadsheet from working out a formula; an apostrophe does. */
static void write_text(sim_export *export, sim_span text)
{
    bool is_quoted = needs_quotes(text, separator_of(export));
    sim_output_text(export->out, is_quoted ? "\"" : "");
    sim_output_text(export->out, looks_like_formula(text) ? "'" : "");
    for (const char *quote; (quote = memchr(text.text, '"', text.length));) {
        size_t length = (size_t)(quote - text.text) + 1;
        sim_output_write(export->out, text.text, length);
        sim_output_text(export->out, "\"");
        text = (sim_span){quote + 1, text.length - length};
    }
    sim_output_write(export->out, text.text, text.length);
    sim_output_text(export->out, is_quoted ? "\"" : "");
}

static void write_field(sim_export *export, int column, const sim_field *field)
{
    if (field->kind != SIM_FIELD_NUMBER)
        write_text(export, field->text);
    char *at = sim_output_reserve(export->out, SIM_NUMBER_ROOM + 1);
    if (field->kind == SIM_FIELD_NUMBER) {
        char *end = sim_export_date(export, column, field->number, at);
        at = end ? end : sim_number_write(at, field->number);
    }
    *at++ = (char)(column + 1 < export->width ? separator_of(export) : '\n');
    sim_output_commit(export->out, at);
}

static void write_header(sim_export *export)
{
    for (int i = 0; i < export->width; i++) {
        sim_field name = sim_text_field(export->columns[i].name);
        write_field(export, i, &name);
    }
}

static void write_row(sim_export *export, const sim_field *fields)
{
    for (int i = 0; i < export->width; i++)
        write_field(export, i, &fields[i]);
}

const sim_format sim_format_csv = {
    .name = "csv", .extension = ".csv", .header = write_header, .row = write_row};
/* No extension selects it: a stash is tab-separated too, and says more. */
const sim_format sim_format_tsv = {.name = "tsv", .header = write_header, .row = write_row};
