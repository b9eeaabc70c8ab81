/* Times on a grid, against the decimals that a person would write. */
#include "libsim/driver/grid.h"
#include "tests/unit/check.h"

#include <stdio.h>
#include <stdlib.h>

static double decimal(long digits, int places)
{
    char text[48];
    snprintf(text, sizeof text, "%lde-%d", digits, places);
    return strtod(text, NULL);
}

static void decimal_steps_give_the_nearest_doubles(void)
{
    uint64_t random = 1;
    for (int i = 0; i < 20000; i++) {
        int places = (int)(check_random(&random) % 10);
        long start = (long)(check_random(&random) % 4000001) - 2000000;
        long step = 1 + (long)(check_random(&random) % 999), count = (long)(check_random(&random) % 10000000);
        double from = decimal(start, places), wanted = decimal(start + count * step, places);
        sim_grid grid = sim_grid_stepping(from, decimal(step, places), wanted);
        CHECK_NEAR(sim_grid_time(&grid, (double)count), wanted, 0);
        CHECK_NEAR(sim_grid_count_after(&grid, wanted, from), (double)count + 1, 0);
    }
}

static void thirds_hours_and_days_of_a_year_meet_whole_numbers(void)
{
    static const int parts[] = {3, 7, 12, 24, 52, 60, 365, 1440, 86400};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        sim_grid grid = sim_grid_stepping(1990, 1.0 / parts[i], 2090);
        for (int whole = 0; whole <= 100; whole++)
            CHECK_NEAR(sim_grid_time(&grid, whole * parts[i]), 1990 + whole, 0);
    }
}

static void a_span_is_divided_into_decimals(void)
{
    sim_grid grid = sim_grid_dividing(-0.7, 2.6, 1000), thinned = sim_grid_thinned(grid, 10);
    for (int i = 0; i <= 1000; i++)
        CHECK_NEAR(sim_grid_time(&grid, i), decimal(33 * i - 7000, 4), 0);
    for (int i = 0; i <= 100; i++)
        CHECK_NEAR(sim_grid_time(&thinned, i), decimal(33 * i - 700, 3), 0);
}

static void any_other_span_ends_within_rounding(void)
{
    for (int power = -300; power <= 300; power++) {
        double end = M_PI * pow(10, power), start = -end / M_E;
        sim_grid grid = sim_grid_dividing(start, end, 100);
        CHECK(sim_grid_time(&grid, 0) == start && sim_same_time(sim_grid_time(&grid, 100), end, start));
    }
}

static void times_that_differ_by_rounding_are_one(void)
{
    sim_grid tenths = sim_grid_stepping(0, 0.1, 1);
    CHECK(sim_same_time(0.1 + 0.2, 0.3, 0) && sim_same_time(-0.3 + 0.1 + 0.2, 0, -0.3));
    CHECK(!sim_same_time(0.3, 0.3 + 1e-14, 0) && !sim_same_time(0, 1e-300, 0));
    CHECK(sim_grid_count_after(&tenths, nextafter(0.3, 0), 0) == 4);
    CHECK(sim_grid_count_after(&tenths, 0.3 - 1e-14, 0) == 3);
}

int main(void)
{
    RUN(decimal_steps_give_the_nearest_doubles);
    RUN(thirds_hours_and_days_of_a_year_meet_whole_numbers);
    RUN(a_span_is_divided_into_decimals);
    RUN(any_other_span_ends_within_rounding);
    RUN(times_that_differ_by_rounding_are_one);
    return check_finish();
}
