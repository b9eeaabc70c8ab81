#include "libsim/stats/statistic.h"

#include "libsim/base/names.h"
#include "libsim/base/number.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <strings.h>

static const char *const plain_names[] = {"n", "mean", "sd", "min", "max"};

static void add_once(sim_statistic_vector *statistics, sim_statistic_kind kind, double percent,
                     const char *name)
{
    SIM_EACH (other, *statistics)
        if (strcmp(other->name, name) == 0)
            return;
    SIM_PUSH(*statistics, (sim_statistic){.kind = kind, .percent = percent, .name = name});
}

static bool read_percent(const char *name, const char *prefix, double *percent)
{
    size_t length = strlen(prefix);
    return strncasecmp(name, prefix, length) == 0 && sim_number_parse(name + length, percent) &&
           !signbit(*percent) && *percent <= 100;
}

void sim_statistics_add(sim_statistic_vector *statistics, const char *name, sim_arena *arena, sim_diag *diag)
{
    int plain = sim_names_find(name, plain_names, SIM_LENGTH(plain_names));
    double percent = 50;
    if (plain >= 0) {
        add_once(statistics, (sim_statistic_kind)plain, 0, plain_names[plain]);
    } else if (sim_names_alike(name, "median") || read_percent(name, "q", &percent)) {
        add_once(statistics, SIM_STAT_QUANTILE, percent, sim_arena_printf(arena, "q%s", SIM_SPELL(percent)));
    } else if (read_percent(name, "ci", &percent) && percent >= 1 && percent < 100) {
        add_once(statistics, SIM_STAT_LOW_LIMIT, percent,
                 sim_arena_printf(arena, "ci%s.low", SIM_SPELL(percent)));
        add_once(statistics, SIM_STAT_HIGH_LIMIT, percent,
                 sim_arena_printf(arena, "ci%s.high", SIM_SPELL(percent)));
    } else {
        sim_error(
            diag, SIM_NOWHERE,
            "unknown statistic '%s' (known: n, mean, sd, min, max, and with a percentage q0 to q100 and "
            "ci1 to below ci100)",
            name);
    }
}

bool sim_statistics_need_values(const sim_statistic_vector *statistics)
{
    SIM_EACH (statistic, *statistics)
        if (statistic->kind == SIM_STAT_QUANTILE)
            return true;
    return false;
}

/* Linear between the order statistics: type 7 of Hyndman and Fan. GSL's way of writing it gives NaN next to
 * an infinity, and does not give back the value between two equal ones. */
static double quantile(const double *sorted, double count, double percent)
{
    if (count == 0)
        return NAN;
    double place = percent * (count - 1) / 100, share = place - floor(place);
    const double *below = sorted + (size_t)place;
    if (share == 0 || below[0] == below[1])
        return below[0];
    double rise = below[1] - below[0];
    return isfinite(rise) ? below[0] + share * rise : (1 - share) * below[0] + share * below[1];
}

static double half_interval(sim_statistic *limit, const sim_moments *moments)
{
    if (moments->count < 2)
        return NAN;
    if (limit->count != moments->count)
        limit->factor = gsl_cdf_tdist_Qinv((100 - limit->percent) / 200, moments->count - 1);
    limit->count = moments->count;
    return limit->factor * sim_moments_sd(moments) / sqrt(moments->count);
}

double sim_statistic_value(sim_statistic *statistic, const sim_moments *moments, const double *sorted)
{
    switch (statistic->kind) {
    case SIM_STAT_COUNT: return moments->count;
    case SIM_STAT_MEAN: return sim_moments_mean(moments);
    case SIM_STAT_SD: return sim_moments_sd(moments);
    case SIM_STAT_MIN: return sim_moments_min(moments);
    case SIM_STAT_MAX: return sim_moments_max(moments);
    case SIM_STAT_QUANTILE: return quantile(sorted, moments->count, statistic->percent);
    case SIM_STAT_LOW_LIMIT: return sim_moments_mean(moments) - half_interval(statistic, moments);
    case SIM_STAT_HIGH_LIMIT: return sim_moments_mean(moments) + half_interval(statistic, moments);
    }
    return NAN;
}
