#include "libsim/stats/moments.h"

#include <math.h>

void sim_moments_add(sim_moments *moments, double value)
{
    if (isnan(value))
        return;
    if (moments->count++ == 0)
        moments->least = moments->greatest = value;
    moments->least = value < moments->least ? value : moments->least;
    moments->greatest = value > moments->greatest ? value : moments->greatest;

    double sum = moments->sum + value;
    moments->lost +=
        fabs(moments->sum) >= fabs(value) ? moments->sum - sum + value : value - sum + moments->sum;
    moments->sum = sum;

    double step = value - moments->centre;
    moments->centre += step / moments->count;
    moments->squares += step * (value - moments->centre);
}

double sim_moments_sum(const sim_moments *moments)
{
    return isfinite(moments->sum) ? moments->sum + moments->lost : moments->sum;
}

/* The sum gives the better mean, unless it has overflowed. */
double sim_moments_mean(const sim_moments *moments)
{
    if (moments->count == 0)
        return NAN;
    if (isinf(moments->least) || isinf(moments->greatest))
        return moments->least + moments->greatest;
    if (!isfinite(moments->sum))
        return moments->centre;
    return fmin(fmax(sim_moments_sum(moments) / moments->count, moments->least), moments->greatest);
}

double sim_moments_sd(const sim_moments *moments)
{
    return moments->count > 1 ? sqrt(moments->squares / (moments->count - 1)) : NAN;
}

double sim_moments_min(const sim_moments *moments)
{
    return moments->count > 0 ? moments->least : NAN;
}

double sim_moments_max(const sim_moments *moments)
{
    return moments->count > 0 ? moments->greatest : NAN;
}
