#include "formats/plot/ruler.h"

#include "libsim/base/calendar.h"
#include "libsim/base/number.h"

#include <float.h>

/* A round step: `digits` times ten to the `exponent`. */
typedef struct step {
    int digits, exponent;
} step;

static const double MOST_STEPS = 8.5;
static const double SLACK = 1e-9; /* of a step, for rounding errors */

void sim_ticks_add(sim_ticks *ticks, double value, sim_label label)
{
    ticks->overflowed |= ticks->count == SIM_MAX_TICKS;
    if (ticks->overflowed)
        return;
    ticks->values[ticks->count] = value;
    ticks->labels[ticks->count++] = label;
}

/* 1.5e-07 becomes 1.5e-7, and 2e+06 becomes 2e6. */
static sim_label tidy_exponent(sim_label label)
{
    char *mark = strchr(label.text, 'e');
    if (mark)
        snprintf(mark, (size_t)(label.text + sizeof label.text - mark), "e%ld", strtol(mark + 1, NULL, 10));
    return label;
}

sim_label sim_label_of(double value, bool is_date, int digits)
{
    if (is_date && !isnan(sim_date_year(value)))
        return sim_label_of_date(value);
    sim_label label;
    snprintf(label.text, sizeof label.text, "%.*e", digits - 1, value + 0.0);
    double rounded = strtod(label.text, NULL);
    if (!isfinite(rounded) || fabs(rounded) < 1e6 || digits >= DBL_DIG)
        snprintf(label.text, sizeof label.text, "%s", SIM_SPELL(isfinite(rounded) ? rounded : value));
    else
        snprintf(label.text, sizeof label.text, "%.*g", digits, value);
    return tidy_exponent(label);
}

/* By way of text, so that three tenths are 0.3. */
static double multiple(double count, step size)
{
    char text[64];
    snprintf(text, sizeof text, "%.0fe%d", count * size.digits + 0.0, size.exponent);
    return strtod(text, NULL);
}

/* 1, 2, 5, 10, 20 and so on; place 0 is 1. */
static step nth_step(int place)
{
    int exponent = (int)floor(place / 3.0);
    return (step){(int[]){1, 2, 5}[place - 3 * exponent], exponent};
}

/* All labels of an axis have the same form: plain with equally many decimals, or with an exponent. */
static sim_label linear_label(double value, step size, double largest)
{
    sim_label label = {"0"};
    int magnitude = value == 0 ? 0 : (int)floor(log10(fabs(value)) + SLACK);
    if (largest >= 1e-3 && (largest < 1e6 || (largest < 1e15 && size.exponent < 4)))
        snprintf(label.text, sizeof label.text, "%.*f", SIM_MAX(-size.exponent, 0), value);
    else if (value != 0)
        snprintf(label.text, sizeof label.text, "%.*e",
                 SIM_MIN(SIM_MAX(magnitude - size.exponent, 0), DBL_DIG), value);
    return tidy_exponent(label);
}

static void make_linear_ticks(sim_ticks *ticks, sim_extent extent, step size)
{
    double length = multiple(1, size), first = ceil(extent.low / length - SLACK);
    double count = floor(extent.high / length + SLACK) - first + 1;
    *ticks = (sim_ticks){.overflowed = !(count <= SIM_MAX_TICKS)};
    for (int i = 0; !ticks->overflowed && i < count; i++) {
        double value = multiple(first + i, size);
        sim_ticks_add(ticks, value, linear_label(value, size, fmax(fabs(extent.low), fabs(extent.high))));
    }
}

/* Coarseness 0 has 1, 2 and 5 in each decade, 1 has 1 and 3, and the rest have ever fewer decades. */
static void make_log_ticks(sim_ticks *ticks, sim_extent extent, int coarseness)
{
    static const int digits[][4] = {{1, 2, 5}, {1, 3}, {1}};
    int stride = coarseness < 2 ? 1 : (int)multiple(1, nth_step(coarseness - 2));
    bool is_plain = extent.low > 1e-4 && extent.high < 1e6;
    *ticks = (sim_ticks){0};
    for (int exponent = (int)floor(log10(extent.low)); exponent <= log10(extent.high) + SLACK; exponent++)
        for (const int *digit = digits[SIM_MIN(coarseness, 2)]; *digit && exponent % stride == 0; digit++) {
            double value = multiple(1, (step){*digit, exponent});
            sim_label label = sim_label_of(value, false, 1);
            if (!is_plain && exponent)
                snprintf(label.text, sizeof label.text, "%de%d", *digit, exponent);
            if (value >= extent.low * (1 - SLACK) && value * (1 - SLACK) <= extent.high)
                sim_ticks_add(ticks, value, label);
        }
}

static bool ticks_fit(const sim_ruler *ruler, sim_ruler_room room)
{
    const sim_ticks *ticks = &ruler->ticks;
    double spacing = fmax(room.spacing, room.length / (ruler->log ? 2 * MOST_STEPS : MOST_STEPS));
    for (int i = 1; i < ticks->count; i++) {
        double distance = room.length * (sim_extent_share(ruler->extent, ruler->log, ticks->values[i]) -
                                         sim_extent_share(ruler->extent, ruler->log, ticks->values[i - 1]));
        double widths = sim_text_width(room.medium, ticks->labels[i].text, (sim_lettering){0}) +
                        sim_text_width(room.medium, ticks->labels[i - 1].text, (sim_lettering){0});
        if (distance < spacing - SLACK || (room.label_gap > 0 && distance < widths / 2 + room.label_gap))
            return false;
    }
    return !ticks->overflowed;
}

/* Offers go from fine to coarse. Two ticks that crowd are better than one, which gives no scale.
 * Gives whether the search is over. */
static bool offer(sim_ruler *best, const sim_ruler *candidate, sim_ruler_room room)
{
    if (candidate->ticks.overflowed)
        return false;
    if (candidate->ticks.count < 2 && best->ticks.count)
        return true;
    *best = *candidate;
    return ticks_fit(candidate, room);
}

/* Moves the free ends out to the next tick, unless that leaves most of a step empty. */
static sim_extent widen(sim_extent extent, const sim_scale *scale, double length)
{
    double low = floor(extent.low / length + SLACK) * length,
           high = ceil(extent.high / length - SLACK) * length;
    if (!scale->is_tight && isnan(scale->view.low) && extent.low - low < 0.75 * length)
        extent.low = fmin(low, extent.low);
    if (!scale->is_tight && isnan(scale->view.high) && high - extent.high < 0.75 * length)
        extent.high = fmax(high, extent.high);
    return extent;
}

static int finest_step_place(sim_extent extent, const sim_scale *scale)
{
    int place = 3 * ((int)floor(log10(sim_extent_half(extent))) - 2);
    return scale->is_whole ? SIM_MAX(place, 0) : place;
}

enum { STEPS_TRIED = 12 };

static void fit_linear(sim_ruler *ruler, const sim_scale *scale, sim_ruler_room room)
{
    sim_extent extent = ruler->extent;
    int finest = finest_step_place(extent, scale);
    for (int place = finest; place < finest + STEPS_TRIED; place++) {
        sim_ruler candidate = {ruler->log ? extent : widen(extent, scale, multiple(1, nth_step(place))),
                               ruler->log,
                               {.count = 0}};
        make_linear_ticks(&candidate.ticks, candidate.extent, nth_step(place));
        if (offer(ruler, &candidate, room))
            return;
    }
}

/* Tries `rows` rows for each step. It scores by the share of the rows that the data fill, with a liking for
 * about four rows a step and for more than two ticks. */
static double try_rows(sim_ruler *ruler, sim_extent data, step size, int rows, double length)
{
    const double overshoot = 0.4; /* by which the data may pass the middle of an outer row */
    double row = multiple(1, size) / rows, first = floor(data.low / row + overshoot);
    double spare = length - (ceil(data.high / row - overshoot) - first);
    first -= fmin(floor(spare / 2), data.low >= 0 ? first : INFINITY);
    first = data.high <= 0 ? fmin(first, -length) : first;
    double filled = 2 * sim_extent_half(data) / row / length;
    ruler->extent = (sim_extent){first * row, (first + length) * row};
    if (!(spare >= 0 && filled > 0.4 && isfinite(sim_extent_half(ruler->extent))))
        return 0;
    make_linear_ticks(&ruler->ticks, ruler->extent, size);
    if (ruler->ticks.count < 2 || ruler->ticks.overflowed)
        return 0;
    return filled - 0.12 * fabs(log(rows / 3.5)) - 0.2 * (ruler->ticks.count == 2) -
           0.08 * (size.digits == 25);
}

/* Makes each step a whole number of rows, so that every label is true of the middle of its row. */
static void fit_to_rows(sim_ruler *ruler, const sim_scale *scale, sim_ruler_room room)
{
    sim_extent data = ruler->extent;
    double best = 0;
    int exponent = (int)floor(log10(sim_extent_half(data)));
    for (int i = 0; i < 4 * 4; i++) {
        step size = {(int[]){1, 2, 5, 25}[i % 4], exponent - 2 + i / 4};
        for (int rows = (int)room.spacing; rows <= room.length && !(scale->is_whole && size.exponent < 0);
             rows++) {
            sim_ruler candidate = {0};
            double score = try_rows(&candidate, data, size, rows, room.length);
            if (score > best)
                *ruler = candidate;
            best = fmax(best, score);
        }
    }
}

static void fit_log(sim_ruler *ruler, const sim_scale *scale, sim_ruler_room room)
{
    sim_extent decades = widen((sim_extent){log10(ruler->extent.low), log10(ruler->extent.high)}, scale, 1);
    sim_ruler candidate = {.log = true, .extent = ruler->extent};
    if (decades.low > DBL_MIN_10_EXP && decades.high < DBL_MAX_10_EXP)
        candidate.extent =
            sim_extent_join(ruler->extent, (sim_extent){pow(10, decades.low), pow(10, decades.high)});
    for (int coarseness = decades.high - decades.low > 3.5 ? 2 : 0; coarseness < STEPS_TRIED; coarseness++) {
        make_log_ticks(&candidate.ticks, candidate.extent, coarseness);
        if (offer(ruler, &candidate, room))
            return;
    }
}

static void fit_dates(sim_ruler *ruler, sim_ruler_room room)
{
    sim_ruler candidate = *ruler;
    for (int coarseness = 0; sim_ticks_for_dates(&candidate.ticks, candidate.extent, coarseness);
         coarseness++)
        if (offer(ruler, &candidate, room))
            return;
}

/* Values that differ only by rounding are one value, which gets room on both sides. */
static sim_extent open_up(sim_extent extent, const sim_scale *scale)
{
    double size = fmax(fabs(extent.low), fabs(extent.high));
    if (sim_extent_half(extent) > fmax(1e-13 * size, scale->view.log ? 0 : 1e-300))
        return extent;
    double margin = size < 1e-299 || scale->is_date || scale->is_whole ? 1 : size / 10;
    if (isnan(scale->view.low) || !isnan(scale->view.high))
        extent.low = scale->view.log ? fmax(extent.low / 2, DBL_TRUE_MIN)
                                     : fmax(extent.low - fmax(margin, size * 1e-9), -DBL_MAX);
    if (isnan(scale->view.high) || !isnan(scale->view.low))
        extent.high =
            fmin(scale->view.log ? extent.high * 2 : extent.high + fmax(margin, size * 1e-9), DBL_MAX);
    return extent;
}

sim_extent sim_scale_range(const sim_scale *scale)
{
    sim_view view = scale->view;
    sim_extent data = sim_extent_is_empty(scale->extent) ? (sim_extent){view.log, view.log} : scale->extent;
    sim_extent range = {isnan(view.low) ? fmin(data.low, view.high) : view.low,
                        isnan(view.high) ? fmax(data.high, view.low) : view.high};
    return open_up(range, scale);
}

void sim_ruler_fit(sim_ruler *ruler, const sim_scale *scale, sim_ruler_room room)
{
    *ruler = (sim_ruler){.extent = sim_scale_range(scale), .log = scale->view.log};
    bool is_free = !scale->is_tight && isnan(scale->view.low) && isnan(scale->view.high);
    if (ruler->log && ruler->extent.high > 8 * ruler->extent.low)
        fit_log(ruler, scale, room);
    else if (scale->is_date && !ruler->log)
        fit_dates(ruler, room);
    else if (room.has_whole_rows && is_free && !ruler->log)
        fit_to_rows(ruler, scale, room);
    if (!ruler->ticks.count)
        fit_linear(ruler, scale, room);
}
