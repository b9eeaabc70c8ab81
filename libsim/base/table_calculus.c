#include "libsim/base/table_calculus.h"

#include "libsim/base/number.h"

#include <math.h>

static double value_at(const sim_table *table, double x)
{
    return sim_table_value(table, x, 0);
}

/* Within one piece. The midpoint rule is exact for a line, and Milne's for a cubic; neither looks at the
 * ends, where there may be a jump. */
static double area(const sim_table *table, double from, double to)
{
    double width = to - from, middle = value_at(table, from + width / 2);
    if (width == 0)
        return 0;
    if (!table->slope_x)
        return width * middle;
    return width * (2 * (value_at(table, from + width / 4) + value_at(table, to - width / 4)) - middle) / 3;
}

const double *sim_table_areas(const sim_table *table, sim_arena *arena)
{
    double *areas = SIM_ARENA_NEW(arena, double, table->x.count);
    for (int i = 1; i < table->x.count; i++)
        areas[i] = areas[i - 1] + area(table, table->x.at[i - 1], table->x.at[i]);
    return areas;
}

double sim_table_integral(const sim_table *table, const double *areas, double x)
{
    int last = table->x.count - 1;
    double start = table->x.at[0], period = table->x.at[last] - start, whole_periods = 0;
    if (table->outside == SIM_TABLE_PERIODIC && (x < start || x > table->x.at[last])) {
        double turns = floor((x - start) / period);
        whole_periods = turns * areas[last];
        x -= turns * period;
    }
    int point = sim_axis_point_before(table->x, x);
    return whole_periods + areas[point] + area(table, table->x.at[point], x);
}

/* The inverse */

static double direction(const sim_table *table)
{
    return table->values[table->x.count - 1] < table->values[0] ? -1 : 1;
}

/* Over a piece of width 1, the slope of a cubic is b + 2cs + 3ds^2. Its least is at an end or at the vertex.
 */
static bool cubic_turns(const sim_table *table, int piece)
{
    static const double ROUNDING = 1e-12;
    double sign = direction(table), width = table->x.at[piece + 1] - table->x.at[piece];
    double rise = sign * (table->values[piece + 1] - table->values[piece]);
    double b = sign * width * table->slope_x[piece], e = sign * width * table->slope_x[piece + 1];
    double c = 3 * rise - 2 * b - e, d = b + e - 2 * rise, least = fmin(b, e);
    if (d > 0 && -c > 0 && -c < 3 * d)
        least = b - c * c / (3 * d);
    return least < -ROUNDING * fabs(table->values[table->x.count - 1] - table->values[0]);
}

const char *sim_table_check_inverse(const sim_table *table, sim_arena *arena)
{
    const double *x = table->x.at, *y = table->values;
    for (int i = 0; i < table->x.count; i++)
        if (isnan(y[i]))
            return sim_arena_printf(arena, "its value at %s is missing", SIM_SPELL(x[i]));
    double heading = 0;
    for (int i = 0; i + 1 < table->x.count; i++) {
        double step = (y[i + 1] > y[i]) - (y[i + 1] < y[i]);
        if (step * heading < 0)
            return sim_arena_printf(arena, "it turns at %s", SIM_SPELL(x[i]));
        heading = step != 0 ? step : heading;
    }
    for (int i = 0; table->slope_x && i + 1 < table->x.count; i++)
        if (cubic_turns(table, i))
            return sim_arena_printf(arena,
                                    "the spline turns between %s and %s, which the method steffen would not",
                                    SIM_SPELL(x[i]), SIM_SPELL(x[i + 1]));
    return heading == 0 ? "it is constant" : NULL;
}

static bool reaches(const sim_table *table, double value, double y)
{
    return direction(table) * value >= direction(table) * y;
}

/* Bisection to the last bit: it needs no tolerance, and is safe where the slope is 0. */
static double solve_cubic(const sim_table *table, double low, double high, double y)
{
    for (double middle; (middle = low + (high - low) / 2) > low && middle < high;)
        *(reaches(table, value_at(table, middle), y) ? &high : &low) = middle;
    return high;
}

static bool solve_outside(const sim_table *table, int end, double y, double *x)
{
    double slope = sim_table_slope_x(table, end ? INFINITY : -INFINITY, 0);
    if (table->outside != SIM_TABLE_EXTEND || !(slope * direction(table) > 0))
        return false;
    *x = table->x.at[end] + (y - table->values[end]) / slope;
    return true;
}

bool sim_table_inverse(const sim_table *table, double y, double *x)
{
    const double *at = table->x.at, *values = table->values;
    int low = 0, high = table->x.count - 1;
    *x = isnan(y) ? y : at[0];
    if (isnan(y) || y == values[0])
        return true;
    if (reaches(table, values[0], y) || !reaches(table, values[high], y))
        return solve_outside(table, reaches(table, values[0], y) ? 0 : high, y, x);
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(reaches(table, values[middle], y) ? &high : &low) = middle;
    }
    if (y == values[high] || table->method == SIM_TABLE_STEP)
        *x = at[high];
    else if (table->slope_x)
        *x = solve_cubic(table, at[low], at[high], y);
    else
        *x = at[low] + (y - values[low]) / (values[high] - values[low]) * (at[high] - at[low]);
    return true;
}
