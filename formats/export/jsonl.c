/* JSON Lines: one object for each row. */
#include "formats/export/export.h"

#include "libsim/base/number.h"

#include <math.h>

static void write_string(sim_output *out, sim_span text)
{
    const char *start = text.text, *end = start + text.length;
    sim_output_text(out, "\"");
    for (const char *at = start; at < end; at++) {
        bool is_control = (unsigned char)*at < ' ';
        if (!is_control && *at != '"' && *at != '\\')
            continue;
        sim_output_write(out, start, (size_t)(at - start));
        sim_output_printf(out, is_control ? "\\u%04x" : "\\%c", *at);
        start = at + 1;
    }
    sim_output_write(out, start, (size_t)(end - start));
    sim_output_text(out, "\"");
}

/* JSON has no number for a gap, an infinity or a date. */
static void write_number(sim_export *export, int column, double number)
{
    char text[SIM_NUMBER_ROOM], *date_end = sim_export_date(export, column, number, text);
    sim_span spelled = {text, (size_t)((date_end ? date_end : sim_number_write(text, number)) - text)};
    if (isnan(number))
        sim_output_text(export->out, "null");
    else if (date_end || isinf(number))
        write_string(export->out, spelled);
    else
        sim_output_write(export->out, spelled.text, spelled.length);
}

static void write_row(sim_export *export, const sim_field *fields)
{
    for (int i = 0; i < export->width; i++) {
        sim_output_text(export->out, i ? "," : "{");
        write_string(export->out, sim_text_field(export->columns[i].name).text);
        sim_output_text(export->out, ":");
        if (fields[i].kind == SIM_FIELD_NUMBER)
            write_number(export, i, fields[i].number);
        else
            write_string(export->out, fields[i].text);
    }
    sim_output_text(export->out, "}\n");
}

const sim_format sim_format_jsonl = {.name = "jsonl", .extension = ".jsonl", .row = write_row};
