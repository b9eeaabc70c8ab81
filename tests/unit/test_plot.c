/* Thinning, heat-map cells, ticks and safe text, each against what went in. */
#include "formats/plot/glyphs.h"
#include "formats/plot/ruler.h"
#include "libsim/base/calendar.h"
#include "libsim/base/text.h"
#include "tests/unit/check.h"

#include <float.h>
#include <string.h>

enum { MILLION = 1000000 };

static void add(sim_trace *trace, double x, double y, const sim_thinning *how)
{
    sim_trace_add(trace, (sim_plot_point){x, y, y, y, 0, false}, how);
}

static bool holds(const sim_trace *trace, double x, double y)
{
    SIM_EACH (point, trace->points)
        if (point->x == x && point->y == y)
            return true;
    return false;
}

static void every_spike_survives_thinning(void)
{
    sim_thinning how = {SIM_WHOLE_VIEW, SIM_WHOLE_VIEW, 4096, true};
    sim_trace trace = {0};
    for (int i = 0; i < MILLION; i++)
        add(&trace, i, i % 9973 == 0 ? (i % 2 ? -2.0 - i : 2.0 + i) : sin(i), &how);
    CHECK(trace.points.capacity <= 2 * 4096);
    for (int i = 0; i < MILLION; i += 9973)
        CHECK_MSG(holds(&trace, i, i % 2 ? -2.0 - i : 2.0 + i), "the spike at %d is lost", i);
    CHECK(holds(&trace, MILLION - 1, sin(MILLION - 1)));
    sim_trace_free(&trace);
}

static void a_wide_gap_survives_thinning(void)
{
    sim_thinning how = {SIM_WHOLE_VIEW, SIM_WHOLE_VIEW, 1024, true};
    sim_trace trace = {0};
    for (int i = 0; i < 100000; i++)
        add(&trace, i, i >= 30000 && i < 40000 ? NAN : 1, &how);
    SIM_EACH (point, trace.points)
        CHECK(point->starts == (point->x == 0 || point->x == 40000));
    CHECK(holds(&trace, 29999, 1) && holds(&trace, 40000, 1));
    sim_trace_free(&trace);
}

static void a_narrow_view_keeps_all_its_points(void)
{
    sim_thinning how = {{50000, 50100, false}, SIM_WHOLE_VIEW, 1024, true};
    sim_trace trace = {0};
    for (int i = 0; i < 100000; i++)
        add(&trace, i, sin(i), &how);
    for (int i = 49999; i <= 50101; i++)
        CHECK(holds(&trace, i, sin(i)));
    sim_trace_free(&trace);
}

/* Joining the extremes of long stretches would draw chords across the circle. */
static void an_orbit_stays_on_its_circle(void)
{
    sim_thinning how = {SIM_WHOLE_VIEW, SIM_WHOLE_VIEW, 4096, true};
    sim_trace trace = {0};
    for (int i = 0; i < 300000; i++)
        add(&trace, cos(i * 0.01), sin(i * 0.01), &how);
    double longest = 0, total = 0;
    for (int i = 1; i < trace.points.count; i++) {
        const sim_plot_point *to = &trace.points.items[i];
        double length = to->starts ? 0 : hypot(to->x - to[-1].x, to->y - to[-1].y);
        longest = fmax(longest, length);
        total += length;
    }
    CHECK(trace.points.count <= 4096);
    CHECK_MSG(longest < 0.15, "a segment is %g long", longest);
    CHECK(total > 2 * M_PI);
    sim_trace_free(&trace);
}

static void a_cloud_keeps_its_middle_and_its_outlier(void)
{
    sim_thinning how = {SIM_WHOLE_VIEW, SIM_WHOLE_VIEW, 4096, false};
    sim_trace trace = {0};
    uint64_t state = 1;
    for (int i = 0; i < 200000; i++) {
        double x = (double)(check_random(&state) % 1000), y = (double)(check_random(&state) % 1000);
        add(&trace, i == 77777 ? 500 : x, i == 77777 ? 1100 : y, &how);
    }
    int in_middle = 0;
    SIM_EACH (point, trace.points)
        in_middle += fabs(point->x - 500) < 250 && fabs(point->y - 500) < 250;
    CHECK_NEAR((double)in_middle / trace.points.count, 0.25, 0.05);
    CHECK(holds(&trace, 500, 1100));
    sim_trace_free(&trace);
}

static int bin_of(const sim_bins *bins, double value)
{
    int place = 0;
    while (place + 1 < bins->spans.count && bins->spans.items[place].high < value)
        place++;
    return place;
}

static void merged_cells_keep_a_peak_in_its_place(void)
{
    sim_mosaic map = {0};
    for (int x = 1499; x >= 0; x--)
        for (int y = 0; y < 700; y++)
            sim_mosaic_add(&map, x, y, x == 1234 && y == 567 ? 9 : 1);
    CHECK(map.x.spans.count == 375 && map.y.spans.count == 350); /* by fours and by twos */
    CHECK(map.columns.items[bin_of(&map.x, 1234)][bin_of(&map.y, 567)].high == 9);
    CHECK(map.columns.items[bin_of(&map.x, 1240)][bin_of(&map.y, 567)].high == 1);
    CHECK(sim_mosaic_is_grid(&map) && sim_mosaic_has_shared_cells(&map));
    sim_mosaic_free(&map);
}

static const sim_medium pixels = {.kind = &sim_svg_canvas}, cells = {.kind = &sim_terminal_canvas};

static void check_labels(sim_scale scale, const char *wanted)
{
    sim_ruler ruler;
    sim_ruler_fit(&ruler, &scale, (sim_ruler_room){&pixels, 400, 64, 14, false});
    sim_text labels = {0};
    for (int i = 0; i < ruler.ticks.count; i++)
        sim_text_printf(&labels, "%s%s", i ? " " : "", ruler.ticks.labels[i].text);
    CHECK_TEXT(sim_text_string(&labels), wanted);
    free(labels.chars);
}

static sim_scale linear(double low, double high)
{
    return (sim_scale){.extent = {low, high}, .view = SIM_WHOLE_VIEW};
}

static void ticks_are_round(void)
{
    check_labels(linear(0.3, 97), "0 20 40 60 80 100");
    check_labels(linear(-0.19, 0.3), "-0.2 -0.1 0.0 0.1 0.2 0.3");
    check_labels(linear(-1e-12, 4e6), "0 1e6 2e6 3e6 4e6");
    check_labels(linear(1990, 2020), "1990 1995 2000 2005 2010 2015 2020");
    check_labels((sim_scale){.extent = {0.01, 1000}, .view = {NAN, NAN, true}}, "0.01 0.1 1 10 100 1000");
}

static void check_dates(double low, double high, const char *wanted)
{
    check_labels((sim_scale){.extent = {low, high}, .view = SIM_WHOLE_VIEW, .is_date = true}, wanted);
}

static void dates_have_ticks_of_the_calendar(void)
{
    check_dates(sim_date(2019, 12, 20), sim_date(2020, 4, 10), "2020-01 2020-02 2020-03 2020-04");
    check_dates(sim_date(1968, 5, 1), sim_date(1972, 2, 1), "1969 1970 1971 1972");
    check_dates(sim_date(2024, 1, 1), sim_date(2024, 1, 24), "2024-01-01 2024-01-08 2024-01-15 2024-01-22");
    check_dates(sim_date(2020, 2, 28.5), sim_date(2020, 2, 29.5), "12:00 18:00 2020-02-29 06:00 12:00");
}

static double random_number(uint64_t *state)
{
    static const double awkward[] = {0, 1, -1, DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1 + DBL_EPSILON};
    uint64_t pick = check_random(state) % 32, exponents = pick % 2 ? 12 : 600;
    double digits = (double)(check_random(state) % 2001) - 1000;
    return pick < 8 ? awkward[pick]
                    : digits * pow(10, (double)(check_random(state) % exponents) - 0.5 * (double)exponents);
}

/* Whatever the data, the ruler spans them, and each label reads back as the value of its tick. */
static void labels_are_true(void)
{
    uint64_t state = 7;
    for (int i = 0; i < 3000; i++) {
        double a = random_number(&state), b = i % 5 ? random_number(&state) : a * (1 - 1e-11);
        sim_scale scale = linear(fmin(a, b), fmax(a, b));
        scale.view.log = i % 3 == 0 && scale.extent.low > 0;
        sim_ruler ruler;
        sim_ruler_fit(&ruler, &scale,
                      i % 2 ? (sim_ruler_room){&cells, 12, 2, 0, true}
                            : (sim_ruler_room){&pixels, 400, 64, 14, false});
        double low = sim_extent_share(ruler.extent, ruler.log, scale.extent.low);
        double high = sim_extent_share(ruler.extent, ruler.log, scale.extent.high);
        CHECK_MSG(ruler.ticks.count >= 1 && low > -0.04 && high < 1.04, "no ruler for %g to %g", a, b);
        for (int k = 0; k < ruler.ticks.count; k++)
            CHECK_MSG(strtod(ruler.ticks.labels[k].text, NULL) == ruler.ticks.values[k], "%s stands at %.17g",
                      ruler.ticks.labels[k].text, ruler.ticks.values[k]);
    }
}

static void check_made_safe(const char *text, const char *wanted)
{
    sim_text safe = {0};
    while (*text)
        sim_text_add(&safe, sim_glyph_next(&text).bytes);
    CHECK_TEXT(sim_text_string(&safe), wanted);
    free(safe.chars);
}

static void unsafe_characters_are_replaced(void)
{
    check_made_safe("µg/m³ 水", "µg/m³ 水");
    check_made_safe("a\033[2J\tb\xC2\x9B", "a?[2J b?");
    check_made_safe("\xC0\x9B \xED\xA0\x80 \xEF\xBF\xBF \xE2\x82", "? ? ? ?");
}

int main(void)
{
    RUN(every_spike_survives_thinning);
    RUN(a_wide_gap_survives_thinning);
    RUN(a_narrow_view_keeps_all_its_points);
    RUN(an_orbit_stays_on_its_circle);
    RUN(a_cloud_keeps_its_middle_and_its_outlier);
    RUN(merged_cells_keep_a_peak_in_its_place);
    RUN(ticks_are_round);
    RUN(dates_have_ticks_of_the_calendar);
    RUN(labels_are_true);
    RUN(unsafe_characters_are_replaced);
    return check_finish();
}
