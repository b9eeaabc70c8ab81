/* Ticks that fall on whole minutes, days, Mondays, months or years. */
#include "formats/plot/ruler.h"

#include "libsim/base/calendar.h"

enum { MINUTE = 60, HOUR = 3600, DAY = 86400, FIRST_MONDAY = 4 /* 1970-01-05 */ };

static sim_label time_of_day(int second)
{
    sim_label label;
    int length = snprintf(label.text, sizeof label.text, "%02d:%02d", second / HOUR, second / MINUTE % 60);
    if (second % MINUTE)
        snprintf(label.text + length, sizeof label.text - (size_t)length, ":%02d", second % MINUTE);
    return label;
}

static int second_of_day(double date)
{
    double seconds = round(date * DAY);
    return (int)(seconds - floor(seconds / DAY) * DAY);
}

sim_label sim_label_of_date(double date)
{
    int second = second_of_day(date);
    double day = floor(round(date * DAY) / DAY);
    sim_label label;
    snprintf(label.text, sizeof label.text, "%04.0f-%02.0f-%02.0f%s%.8s", sim_date_year(day),
             sim_date_month(day), sim_date_day(day), second ? " " : "",
             second ? time_of_day(second).text : "");
    return label;
}

/* The date stands at each midnight; if there is none, at the first tick. */
static void add_by_seconds(sim_ticks *ticks, sim_extent extent, int seconds)
{
    double origin = seconds >= 7 * DAY ? FIRST_MONDAY : 0, length = (double)seconds / DAY;
    double first = ceil((extent.low - origin) / length - 1e-6);
    bool has_date = ceil(extent.low) <= extent.high;
    for (int i = 0; !ticks->overflowed && (first + i - 1e-6) * length + origin <= extent.high; i++) {
        double date = (first + i) * seconds / DAY + origin;
        int second = second_of_day(date);
        sim_ticks_add(ticks, date, second && (has_date || i) ? time_of_day(second) : sim_label_of_date(date));
    }
}

static void add_by_months(sim_ticks *ticks, sim_extent extent, int months)
{
    double first = floor(12 * sim_date_year(extent.low) / months);
    for (int i = 0; !ticks->overflowed; i++) {
        double count = (first + i) * months, year = floor(count / 12), month = count - 12 * year + 1;
        double date = sim_date(year, month, 1);
        if (date > extent.high || (isnan(date) && i))
            return;
        sim_label label;
        if (months < 12)
            snprintf(label.text, sizeof label.text, "%04.0f-%02.0f", year, month);
        else
            snprintf(label.text, sizeof label.text, "%.0f", year);
        if (date >= extent.low)
            sim_ticks_add(ticks, date, label);
    }
}

bool sim_ticks_for_dates(sim_ticks *ticks, sim_extent extent, int coarseness)
{
    static const int seconds[] = {1,      2,          5,          15,          30,
                                  MINUTE, 2 * MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE,
                                  HOUR,   2 * HOUR,   3 * HOUR,   6 * HOUR,    12 * HOUR,
                                  DAY,    2 * DAY,    4 * DAY,    7 * DAY,     14 * DAY};
    static const int months[] = {1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 60000};
    *ticks = (sim_ticks){0};
    if (isnan(sim_date_year(extent.low) + sim_date_year(extent.high)) ||
        coarseness >= SIM_LENGTH(seconds) + SIM_LENGTH(months))
        return false;
    if (coarseness < SIM_LENGTH(seconds))
        add_by_seconds(ticks, extent, seconds[coarseness]);
    else
        add_by_months(ticks, extent, months[coarseness - SIM_LENGTH(seconds)]);
    return true;
}
