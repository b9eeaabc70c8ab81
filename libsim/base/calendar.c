#include "libsim/base/calendar.h"

#include <math.h>
#include <stdbool.h>

static const double FARTHEST_YEAR = 1e6, FARTHEST_DAY = 366e6;

static double year_start(double year)
{
    double before = year - 1;
    return 365 * before + floor(before / 4) - floor(before / 100) + floor(before / 400) - 719162;
}

/* `month` runs from 1 to 13. */
static double month_start(double year, int month)
{
    static const int days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    double start = year_start(year);
    bool leap = year_start(year + 1) - start > 365;
    return start + days_before[month - 1] + (leap && month > 2);
}

double sim_date(double year, double month, double day)
{
    if (!(fabs(year) <= FARTHEST_YEAR && month >= 1 && month <= 12 && day >= 1) || year != floor(year) ||
        month != floor(month))
        return NAN;
    double date = month_start(year, (int)month) + (day - 1);
    return date < month_start(year, (int)month + 1) ? date : NAN;
}

/* A NaN passes through, so that a missing value stays one. */
static double unknown(double date)
{
    return isnan(date) ? date : NAN;
}

double sim_date_year(double date)
{
    if (!(fabs(date) <= FARTHEST_DAY))
        return unknown(date);
    double year = 1970 + floor(date / 365.2425);
    return year - (date < year_start(year)) + (date >= year_start(year + 1));
}

double sim_date_month(double date)
{
    double year = sim_date_year(date);
    int month = 12;
    while (month > 1 && date < month_start(year, month))
        month--;
    return isnan(year) ? year : month;
}

double sim_date_day(double date)
{
    double month = sim_date_month(date);
    return isnan(month) ? month : floor(date) - month_start(sim_date_year(date), (int)month) + 1;
}

double sim_date_doy(double date)
{
    return floor(date) - year_start(sim_date_year(date)) + 1;
}

double sim_date_weekday(double date)
{
    if (!(fabs(date) <= FARTHEST_DAY))
        return unknown(date);
    double since_monday = floor(date) + 3;
    return since_monday - 7 * floor(since_monday / 7) + 1;
}
