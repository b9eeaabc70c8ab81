/* The calendar against the C library's. */
#include "libsim/base/calendar.h"
#include "tests/unit/check.h"

#include <math.h>
#include <time.h>

static void check_day(int day)
{
    struct tm c;
    gmtime_r(&(time_t){(time_t)day * 86400}, &c);
    double evening = day + 0.75;
    CHECK_MSG(sim_date(c.tm_year + 1900, c.tm_mon + 1, c.tm_mday) == day &&
                  sim_date_year(evening) == c.tm_year + 1900 && sim_date_month(evening) == c.tm_mon + 1 &&
                  sim_date_day(evening) == c.tm_mday && sim_date_doy(evening) == c.tm_yday + 1 &&
                  sim_date_weekday(evening) == (c.tm_wday ? c.tm_wday : 7),
              "day %d", day);
}

static void every_day_of_eight_centuries(void)
{
    enum { DAYS_IN_400_YEARS = 146097 };
    for (int day = -DAYS_IN_400_YEARS; day <= DAYS_IN_400_YEARS; day++)
        check_day(day);
}

static void days_far_away_and_before_the_year_1(void)
{
    for (int day = -40000000; day <= 40000000; day += 997)
        check_day(day);
}

static void a_fraction_of_the_day_is_kept(void)
{
    CHECK(sim_date(1970, 1, 31.5) == 30.5 && sim_date(1969, 12, 31.25) == -0.75);
}

static void what_is_no_date_gives_nan(void)
{
    static const double dates[][3] = {{1900, 2, 29}, {2023, 2, 29}, {2024, 4, 31},  {2024, 13, 1},
                                      {2024, 0, 1},  {2024, 1, 0},  {2024, 1.5, 1}, {2024.5, 1, 1},
                                      {1e300, 1, 1}, {NAN, 1, 1},   {2024, NAN, 1}, {2024, 1, INFINITY}};
    static const double days[] = {NAN, INFINITY, -1e300};
    for (size_t i = 0; i < sizeof dates / sizeof *dates; i++)
        CHECK_MSG(isnan(sim_date(dates[i][0], dates[i][1], dates[i][2])), "date %zu", i);
    for (size_t i = 0; i < sizeof days / sizeof *days; i++)
        CHECK(isnan(sim_date_year(days[i])) && isnan(sim_date_month(days[i])) &&
              isnan(sim_date_day(days[i])) && isnan(sim_date_doy(days[i])) &&
              isnan(sim_date_weekday(days[i])));
}

int main(void)
{
    RUN(every_day_of_eight_centuries);
    RUN(days_far_away_and_before_the_year_1);
    RUN(a_fraction_of_the_day_is_kept);
    RUN(what_is_no_date_gives_nan);
    return check_finish();
}
