/* Each separator is tried on the first lines, and the one that gives the most orderly table wins.
 * A line that might be data is never taken for a title: it stays a row, so that its faults show. */
#include "formats/data/layout.h"

#include "formats/data/survey.h"

typedef struct trial {
    sim_layout layout;
    bool header_fits;
    double regularity; /* the share of rows that have the usual number of cells */
    double purity;     /* the share of values among the values and texts in the rows */
} trial;

static bool fits(const sim_survey *survey, const sim_surveyed_line *line)
{
    return line->count >= survey->usual_filled && line->filled <= survey->usual_count;
}

/* The first line that can only be a row. In a table of texts, that is the one after the first full line. */
static int find_sure_row(const sim_survey *survey)
{
    int fallback = -1;
    for (int i = 0; i < survey->lines.count; i++) {
        const sim_surveyed_line *line = &survey->lines.items[i];
        if (!survey->has_values && line->count == survey->usual_count && line->filled == survey->usual_filled)
            return i + 1;
        if (!line->values || !fits(survey, line))
            continue;
        if (!line->misfits)
            return i;
        fallback = fallback < 0 ? i : fallback;
    }
    return SIM_MAX(fallback, 0);
}

/* Names may be numbers, as in "depth,10,20", but the first is not. */
static int header_merit(const sim_survey *survey, const sim_surveyed_line *line)
{
    bool may_be =
        (survey->has_values ? line->misfits : line->texts) && !line->starts_with_value && fits(survey, line);
    return may_be ? 3 * line->texts + 2 * line->values + line->gaps : 0;
}

static bool seems_units_of(const sim_surveyed_line *line, const sim_surveyed_line *above)
{
    if (line->follows_empty_line || line->values > line->units || 2 * above->texts < line->texts)
        return false;
    return (above->starts_with_time_name && above->texts >= line->texts && !line->starts_with_time_name) ||
           (line->units > above->units && 2 * line->units >= line->texts);
}

/* It has texts where the rows have them, too. */
static bool may_be_faulty_row(const sim_surveyed_line *line)
{
    return line->misfits < line->texts;
}

/* The fullest line of names in the last paragraph above `row` that has one; -1 if none has. */
static int find_header(const sim_survey *survey, int row)
{
    const sim_surveyed_line *lines = survey->lines.items;
    int best = -1, best_merit = 0;
    for (int i = row - 1; i >= 0 && !(best >= 0 && lines[i + 1].follows_empty_line); i--) {
        int merit = header_merit(survey, &lines[i]);
        if (merit > best_merit || (merit && merit == best_merit && may_be_faulty_row(&lines[best]))) {
            best = i;
            best_merit = merit;
        }
    }
    if (best > 0 && header_merit(survey, &lines[best - 1]) && seems_units_of(&lines[best], &lines[best - 1]))
        return best - 1;
    return best;
}

/* A header of the wrong width is still a header: the rows then say that something is wrong. */
static int find_misfit_header(const sim_survey *survey, int row)
{
    const sim_surveyed_line *lines = survey->lines.items;
    return row > 0 && lines[row - 1].texts > 1 && !lines[row].follows_empty_line ? row - 1 : -1;
}

static bool is_units_row(const sim_surveyed_line *line)
{
    if (line->starts_with_value || line->has_numeral || (line->values && !line->misfits))
        return false;
    if (line->units >= line->texts + line->values + line->gaps)
        return true;
    return !line->values && line->misfits && (line->units || !may_be_faulty_row(line));
}

/* Gives the place of the first row. */
static int place_header(const sim_survey *survey, trial *result)
{
    const sim_surveyed_line *lines = survey->lines.items;
    sim_layout *layout = &result->layout;
    int sure_row = find_sure_row(survey), header = find_header(survey, sure_row), row = 0;
    result->header_fits = header >= 0;
    while (header < 0 && row < sure_row && !lines[row].starts_with_value &&
           !(lines[row].values + lines[row].gaps > 0 && fits(survey, &lines[row])))
        row++;
    if (header < 0 && row < survey->lines.count && (header = find_misfit_header(survey, row)) < 0) {
        layout->header = lines[row].comment_above;
        layout->width = survey->usual_filled;
        layout->may_hide_header = !layout->header && !lines[row].starts_with_value;
    }
    if (header < 0)
        return row;
    layout->header = lines[header].number;
    layout->width = SIM_MAX(lines[header].filled, result->header_fits ? survey->usual_filled : 0);
    row = header + 1;
    if (row < sure_row && is_units_row(&lines[row]))
        layout->units = lines[row++].number;
    return row;
}

static void judge_rows(const sim_survey *survey, int first_row, trial *result)
{
    double regular = 0, values = 0, texts = 0, rows = survey->lines.count - first_row;
    for (int i = 0; i < survey->lines.count; i++) {
        const sim_surveyed_line *line = &survey->lines.items[i];
        if (i >= first_row) {
            regular += fits(survey, line);
            values += line->values;
            texts += line->texts;
        } else if (line->values > 1 && !line->texts) {
            result->layout.skipped_numbers = line->number;
        }
    }
    result->regularity = rows > 0 ? regular / rows : 1;
    result->purity = values > 0 ? values / (values + texts) : 0;
}

static trial try_separator(sim_lines sample, char separator)
{
    trial result = {.layout.separator = separator};
    sim_survey survey;
    sim_survey_take(&survey, sample, separator);
    if (survey.lines.count) {
        int row = place_header(&survey, &result);
        result.layout.first_row =
            row < survey.lines.count ? survey.lines.items[row].number : SIM_LAST(survey.lines).number + 1;
        judge_rows(&survey, row, &result);
    }
    if (survey.usual_count < 2 && separator != SIM_SPLIT_NOWHERE)
        result.layout.width = 0;
    sim_survey_free(&survey);
    return result;
}

/* Any text splits into a table of texts, so one with values counts for far more. */
static double merit(const trial *result)
{
    double order = result->header_fits + 2 * result->regularity;
    return !result->layout.width ? -1 : result->purity > 0 ? 1 + order + result->purity : order / 4;
}

/* Tabs and semicolons are seldom there by chance; commas and blanks may lie within cells. */
static bool is_convincing(const trial *result)
{
    double needed = result->layout.separator == ',' ? 0.9 : 0.5;
    return result->layout.width && result->header_fits && result->purity > 0 && result->regularity >= needed;
}

static bool is_all_numbers(const trial *result)
{
    return result->layout.width && result->regularity > 0.5 && result->purity == 1;
}

/* One column is likely only if its name does not fall apart as its rows do. */
static bool one_column_is_better(const trial *split, const trial *whole)
{
    long name = whole->layout.header;
    bool name_splits = name && (split->header_fits || split->layout.first_row <= name);
    if (split->layout.width && split->purity > 0 && (name_splits || whole->purity < split->purity))
        return false;
    return merit(whole) > merit(split);
}

/* "1,5" and "1 500" make sense both as one number and as two. */
static sim_layout weigh_one_column(const trial *split, const trial *whole, char decimal)
{
    if (!is_all_numbers(split) || !is_all_numbers(whole))
        return one_column_is_better(split, whole) ? whole->layout : split->layout;
    if (split->layout.separator != ',')
        return split->layout;
    sim_layout layout = decimal == ',' ? whole->layout : split->layout;
    layout.comma_is_ambiguous = !decimal && whole->header_fits;
    return layout;
}

/* Excel takes "sep=;" on the first line as an order. */
static bool declares_separator(sim_lines *sample, char *separator)
{
    if (!sim_lines_next(sample) || sample->line.length < 5 || !sim_span_starts(sample->line, "sep="))
        return false;
    *separator = sample->line.text[4];
    return *separator > 0 && *separator != '"';
}

sim_layout sim_layout_find(sim_lines sample, char decimal)
{
    static const char separators[] = {'\t', ';', ',', SIM_SPLIT_AT_BLANKS, '|'};
    sim_lines rest = sample;
    char declared;
    trial best = declares_separator(&rest, &declared) ? try_separator(rest, declared) : (trial){0};
    if (best.layout.width)
        return best.layout;
    for (int i = 0; i < SIM_LENGTH(separators); i++) {
        trial result = try_separator(sample, separators[i]);
        if (is_convincing(&result))
            return result.layout;
        if (merit(&result) > merit(&best))
            best = result;
    }
    trial whole = try_separator(sample, SIM_SPLIT_NOWHERE);
    return weigh_one_column(&best, &whole, decimal);
}
