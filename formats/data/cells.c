#include "formats/data/cells.h"

#include <strings.h>

enum { MOST_QUOTED_LINES = 100 };

bool sim_span_is_among(sim_span span, const char *words)
{
    for (const char *end; (end = strchr(words, ' ')); words = end + 1)
        if ((size_t)(end - words) == span.length && strncasecmp(words, span.text, span.length) == 0)
            return true;
    return false;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

sim_span sim_span_trim(sim_span span)
{
    static const char no_break[] = "\u00A0";
    while (span.length && (is_blank(span.text[0]) || sim_span_starts(span, no_break)))
        span = sim_span_from(span, is_blank(span.text[0]) ? 1 : 2);
    while (span.length && (is_blank(span.text[span.length - 1]) ||
                           (span.length > 1 && sim_span_is(sim_span_from(span, span.length - 2), no_break))))
        span.length -= is_blank(span.text[span.length - 1]) ? 1 : 2;
    return span;
}

static sim_span between(const char *start, const char *end)
{
    return (sim_span){start, (size_t)(end - start)};
}

static const char *find_or_end(const char *at, const char *end, char wanted)
{
    const char *found = memchr(at, wanted, (size_t)(end - at));
    return found ? found : end;
}

void sim_cells_split_tabs(sim_span line, sim_cells *cells)
{
    const char *at = line.text, *end = at + line.length;
    for (cells->count = 0; cells->count <= SIM_MAX_COLUMNS; at++) {
        const char *start = at;
        at = find_or_end(at, end, '\t');
        SIM_PUSH(*cells, between(start, at));
        if (at == end)
            return;
    }
}

static const char *skip_blanks(const char *at, const char *end, char separator)
{
    while (at < end && (*at == ' ' || (*at == '\t' && separator != '\t')))
        at++;
    return at;
}

/* Between blanks, "mass (kg)" is one cell: a name with its unit. */
static const char *find_word_end(const char *at, const char *end)
{
    bool is_name = at < end && (unsigned char)*at >= 'A' && *at != '[';
    while (at < end && !is_blank(*at))
        at++;
    if (!is_name || end - at < 3 || at[0] != ' ' || (at[1] != '(' && at[1] != '['))
        return at;
    const char *limit = at + SIM_MIN(end - at, 64),
               *closer = find_or_end(at, limit, at[1] == '(' ? ')' : ']');
    return closer < limit && (closer + 1 == end || is_blank(closer[1])) ? closer + 1 : at;
}

static const char *find_cell_end(const char *at, const char *end, char separator)
{
    return separator == SIM_SPLIT_AT_BLANKS ? find_word_end(at, end) : find_or_end(at, end, separator);
}

static const char *find_closing_quote(const char *at, const char *end)
{
    while (end - (at = find_or_end(at, end, '"')) > 1 && at[1] == '"')
        at += 2;
    return at;
}

/* Gives the end of the cell, or NULL if its quote is open. With more after the closing quote, as in "1"5,
 * the cell keeps its quotes, and so cannot pass for a number. */
static const char *take_cell(const char *start, const char *end, char separator, sim_span *cell)
{
    const char *quote = start < end && *start == '"' ? find_closing_quote(start + 1, end) : NULL;
    if (quote == end)
        return NULL;
    const char *stop = find_cell_end(quote ? quote + 1 : start, end, separator);
    bool is_quoted = quote && skip_blanks(quote + 1, stop, separator) == stop;
    *cell = sim_span_trim(is_quoted ? between(start + 1, quote) : between(start, stop));
    return stop;
}

bool sim_cells_split(sim_span line, char separator, sim_cells *cells)
{
    const char *at = line.text, *end = at + line.length;
    for (cells->count = 0; cells->count <= SIM_MAX_COLUMNS; at++) {
        at = skip_blanks(at, end, separator);
        if (at == end && separator == SIM_SPLIT_AT_BLANKS)
            break;
        sim_span cell;
        if (!(at = take_cell(at, end, separator, &cell)))
            return false;
        SIM_PUSH(*cells, cell);
        if (at == end)
            break;
    }
    return true;
}

bool sim_cells_split_record(sim_lines *lines, char separator, sim_cells *cells)
{
    for (int count = 1; !sim_cells_split(lines->line, separator, cells); count++)
        if (count == MOST_QUOTED_LINES || !sim_lines_extend(lines))
            return false;
    return true;
}

int sim_cells_filled(const sim_cells *cells)
{
    int count = cells->count;
    while (count > 0 && !cells->items[count - 1].length)
        count--;
    return count;
}

sim_span sim_cell_unquote(sim_span cell, sim_arena *arena)
{
    if (!memmem(cell.text, cell.length, "\"\"", 2))
        return cell;
    char *text = sim_arena_string(arena, cell.text, cell.length);
    size_t length = 0;
    for (size_t i = 0; i < cell.length; i += sim_span_starts(sim_span_from(cell, i), "\"\"") ? 2 : 1)
        text[length++] = cell.text[i];
    return (sim_span){text, length};
}

static bool is_rule(sim_span line)
{
    for (size_t i = 0; i < line.length; i++)
        if (!strchr("-=+ \t,;", line.text[i]))
            return false;
    return memmem(line.text, line.length, "---", 3) || memmem(line.text, line.length, "===", 3);
}

/* What a spreadsheet puts in a cell that it cannot work out must not make the row vanish. */
static bool starts_with_error_value(sim_span line)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
    for (int i = 0; i < SIM_LENGTH(errors); i++)
        if (sim_span_starts(line, errors[i]))
            return true;
    return false;
}

bool sim_line_is_remark(sim_span line)
{
    line = sim_span_from(line, (size_t)(skip_blanks(line.text, line.text + line.length, '\t') - line.text));
    switch (line.length ? line.text[0] : 0) {
    case '#': return !starts_with_error_value(line);
    case '`': return sim_span_starts(line, "```");
    case '-':
    case '=': return is_rule(line);
    default: return false;
    }
}
