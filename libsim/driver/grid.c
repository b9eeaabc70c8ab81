#include "libsim/driver/grid.h"

static const double LARGEST_WHOLE = 0x1p53;

/* Whether `value` is the double nearest to some whole number over `divisor`. */
static bool is_fraction(double value, double divisor)
{
    return rint(value * divisor) / divisor == value;
}

/* A divisor that makes both whole: a power of ten, perhaps times a small number (thirds, hours). 0 if none.
 */
static double common_divisor(double a, double b, double largest)
{
    static const double factors[] = {1, 3, 7, 9, 27, 73, 1461};
    for (const double *factor = factors; factor < factors + sizeof factors / sizeof *factors; factor++) {
        double divisor = *factor;
        for (int digits = 0; digits <= (*factor == 1 ? 22 : 8) && largest * divisor < LARGEST_WHOLE;
             digits++) {
            if (is_fraction(a, divisor) && is_fraction(b, divisor))
                return divisor;
            divisor *= 10;
        }
    }
    return 0;
}

sim_grid sim_grid_stepping(double start, double step, double end)
{
    double divisor = common_divisor(start, step, fabs(start) + fabs(end) + step);
    return divisor != 0 ? (sim_grid){rint(start * divisor), rint(step * divisor), divisor}
                        : (sim_grid){start, step, 1};
}

sim_grid sim_grid_dividing(double start, double end, int parts)
{
    double divisor = common_divisor(start, end, (fabs(start) + fabs(end)) * parts);
    if (divisor == 0)
        return (sim_grid){start, end / parts - start / parts, 1};
    return (sim_grid){rint(start * divisor) * parts, rint(end * divisor) - rint(start * divisor),
                      divisor * parts};
}

sim_grid sim_grid_thinned(sim_grid grid, double factor)
{
    grid.stride *= factor;
    return grid;
}

double sim_grid_count_after(const sim_grid *grid, double now, double start)
{
    double count = floor((now * grid->divisor - grid->origin) / grid->stride) - 1;
    while (sim_time_reached(now, sim_grid_time(grid, count), start))
        count++;
    return count;
}
