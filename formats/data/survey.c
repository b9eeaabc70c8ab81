#include "formats/data/survey.h"

#include "formats/data/headings.h"
#include "formats/data/values.h"

enum { LINES_SURVEYED = 200 };

static void add_line(sim_survey *survey, const sim_cells *cells, sim_surveyed_line line)
{
    line.count = cells->count;
    line.filled = sim_cells_filled(cells);
    line.first_content = survey->contents.count;
    line.starts_with_time_name = sim_span_is_among(cells->items[0], "time t date datetime timestamp ");
    SIM_EACH (cell, *cells) {
        sim_content content = sim_cell_classify(*cell, NULL);
        if (sim_span_is(*cell, "N") && !line.values) /* in a header it is nitrogen, or a count */
            content = SIM_CONTENT_TEXT;
        bool is_value = content >= SIM_CONTENT_NUMBER;
        SIM_PUSH(survey->contents, (char)content);
        line.values += is_value;
        line.texts += content == SIM_CONTENT_TEXT;
        line.gaps += content == SIM_CONTENT_GAP && cell->length;
        bool is_unit = (!is_value || sim_span_is(*cell, "1")) && sim_heading_is_unit(*cell);
        line.units += is_unit;
        line.has_numeral |=
            content == SIM_CONTENT_TEXT && !is_unit && *cell->text >= '0' && *cell->text <= '9';
        line.starts_with_value |= is_value && cell == cells->items;
    }
    survey->has_values |= line.values > 0;
    SIM_PUSH(survey->lines, line);
}

/* The number of cells in a comment that could be a header, else 0. */
static int names_in_comment(sim_span line, char separator, sim_cells *cells)
{
    if (!sim_span_starts(line, "#") || !sim_cells_split(sim_span_from(line, 1), separator, cells))
        return 0;
    SIM_EACH (cell, *cells)
        if (sim_cell_classify(*cell, NULL) >= SIM_CONTENT_NUMBER)
            return 0;
    return sim_cells_filled(cells) ? cells->count : 0;
}

/* A line whose quote is never closed counts as one text. */
static void split_leniently(sim_lines *sample, char separator, sim_cells *cells)
{
    sim_lines before = *sample;
    if (sim_cells_split_record(sample, separator, cells))
        return;
    *sample = before;
    cells->count = 0;
    SIM_PUSH(*cells, sample->line);
}

static void add_lines(sim_survey *survey, sim_lines sample, char separator)
{
    sim_cells cells = {0};
    sim_surveyed_line line = {0};
    for (int names_above = 0; survey->lines.count < LINES_SURVEYED && sim_lines_next(&sample);) {
        if (sim_line_is_remark(sample.line)) {
            names_above = names_in_comment(sample.line, separator, &cells);
            continue;
        }
        split_leniently(&sample, separator, &cells);
        bool is_empty = !sim_cells_filled(&cells);
        line.number = sample.number;
        line.comment_above = names_above == cells.count ? sample.number - 1 : 0;
        if (!is_empty)
            add_line(survey, &cells, line);
        line.follows_empty_line = is_empty;
        names_above = 0;
    }
    free(cells.items);
}

static bool has_shape(const sim_survey *survey, const sim_surveyed_line *line, int count)
{
    return line->count == count && (line->values || !survey->has_values);
}

/* A tie goes to the later line, as titles come first. */
static void find_usual_shape(sim_survey *survey)
{
    int most = 1;
    SIM_EACH (line, survey->lines) {
        int alike = 0;
        SIM_EACH (other, survey->lines)
            alike += has_shape(survey, other, line->count);
        if (alike >= most && has_shape(survey, line, line->count)) {
            most = alike;
            survey->usual_count = line->count;
        }
    }
    SIM_EACH (line, survey->lines)
        if (has_shape(survey, line, survey->usual_count))
            survey->usual_filled = SIM_MAX(survey->usual_filled, line->filled);
}

static sim_content content_at(const sim_survey *survey, const sim_surveyed_line *line, int column)
{
    return column < line->count ? (sim_content)survey->contents.items[line->first_content + column]
                                : SIM_CONTENT_GAP;
}

static void count_misfits(sim_survey *survey, int column)
{
    int values = 0, texts = 0;
    SIM_EACH (line, survey->lines) {
        if (has_shape(survey, line, survey->usual_count)) {
            values += content_at(survey, line, column) >= SIM_CONTENT_NUMBER;
            texts += content_at(survey, line, column) == SIM_CONTENT_TEXT;
        }
    }
    if (values && values >= texts)
        SIM_EACH (line, survey->lines)
            line->misfits += content_at(survey, line, column) == SIM_CONTENT_TEXT;
}

void sim_survey_take(sim_survey *survey, sim_lines sample, char separator)
{
    *survey = (sim_survey){0};
    add_lines(survey, sample, separator);
    find_usual_shape(survey);
    for (int column = 0; column < survey->usual_filled; column++)
        count_misfits(survey, column);
}

void sim_survey_free(sim_survey *survey)
{
    free(survey->lines.items);
    free(survey->contents.items);
}
