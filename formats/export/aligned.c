/* A table for people: rounded numbers in aligned columns. Rows are held back in batches to find the widths,
 * which can only grow from one batch to the next. */
#include "formats/export/export.h"

#include "libsim/base/number.h"

#include <math.h>

enum { BATCH_BYTES = 1 << 20, GAP = 2, DIGITS = 6, LONGEST_UNROUNDED = 10 };

typedef struct batch {
    sim_text cells; /* each ends in a NUL */
    int *widths;
    bool *holds_text;
} batch;

static int character_count(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

/* Control characters from a user's file must not reach the terminal. */
static void hold_cell(batch *held, int column, sim_span text)
{
    size_t start = held->cells.length;
    sim_text_append(&held->cells, text.text, text.length);
    for (char *at = held->cells.chars + start; at < held->cells.chars + held->cells.length; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7F)
            *at = ' ';
    int width = character_count(held->cells.chars + start);
    held->widths[column] = SIM_MAX(held->widths[column], width);
    sim_text_append(&held->cells, "", 1);
}

/* Short numbers stay as they are, so that close times can be told apart; so do the digits before the point.
 */
static char *write_rounded(char *out, double number)
{
    char *end = sim_number_write(out, number);
    if (end - out <= LONGEST_UNROUNDED)
        return end;
    bool is_large = fabs(number) >= 1e5 && fabs(number) < 1e15;
    return out + snprintf(out, SIM_NUMBER_ROOM, is_large ? "%.*f" : "%.*g", is_large ? 0 : DIGITS, number);
}

static void write_batch(sim_export *export)
{
    batch *held = export->held;
    const char *cell = held->cells.chars, *end = cell + held->cells.length;
    while (cell < end) {
        int blanks = 0;
        for (int i = 0; i < export->width; i++, cell += strlen(cell) + 1) {
            int padding = held->widths[i] - character_count(cell);
            blanks += held->holds_text[i] ? 0 : padding;
            for (; *cell && blanks; blanks--)
                sim_output_text(export->out, " ");
            sim_output_text(export->out, cell);
            blanks += GAP + (held->holds_text[i] ? padding : 0);
        }
        sim_output_text(export->out, "\n");
    }
    sim_text_truncate(&held->cells, 0);
}

static void hold_header(sim_export *export)
{
    batch *held = export->held = SIM_NEW(batch, 1);
    held->widths = SIM_NEW(int, export->width);
    held->holds_text = SIM_NEW(bool, export->width);
    bool has_units = false;
    for (int i = 0; i < export->width; i++) {
        hold_cell(held, i, sim_text_field(export->columns[i].name).text);
        has_units |= export->columns[i].unit != NULL;
    }
    sim_arena arena = {0};
    for (int i = 0; has_units && i < export->width; i++) {
        const char *unit = export->columns[i].unit;
        hold_cell(held, i, sim_text_field(unit ? sim_arena_printf(&arena, "[%s]", unit) : NULL).text);
    }
    sim_arena_free(&arena);
}

static void hold_row(sim_export *export, const sim_field *fields)
{
    batch *held = export->held;
    for (int i = 0; i < export->width; i++) {
        char number[SIM_NUMBER_ROOM];
        sim_span text = fields[i].text;
        if (fields[i].kind == SIM_FIELD_NUMBER) {
            char *end = sim_export_date(export, i, fields[i].number, number);
            text =
                (sim_span){number, (size_t)((end ? end : write_rounded(number, fields[i].number)) - number)};
        }
        held->holds_text[i] |= fields[i].kind != SIM_FIELD_NUMBER && text.length;
        hold_cell(held, i, text);
    }
    if (held->cells.length >= BATCH_BYTES)
        write_batch(export);
}

static void release(sim_export *export)
{
    batch *held = export->held;
    write_batch(export);
    free(held->cells.chars);
    free(held->widths);
    free(held->holds_text);
    free(held);
}

const sim_format sim_format_table = {
    .name = "table", .header = hold_header, .row = hold_row, .release = release};
