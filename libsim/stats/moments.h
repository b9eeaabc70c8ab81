/* moments.h - count, sum, mean, spread and range of numbers that are seen once, in constant memory. */
#ifndef SIM_MOMENTS_H
#define SIM_MOMENTS_H

/* Starts zeroed. */
typedef struct sim_moments {
    double count, least, greatest;
    double sum, lost;       /* what rounding took from the sum is kept beside it (Neumaier) */
    double centre, squares; /* the running mean, and the squares about it (Welford) */
} sim_moments;

/* NaN is a gap, and is left out. */
void sim_moments_add(sim_moments *moments, double value);

double sim_moments_sum(const sim_moments *moments);
/* These give NaN where there are too few values. */
double sim_moments_mean(const sim_moments *moments);
double sim_moments_sd(const sim_moments *moments); /* of a sample: over n - 1 */
double sim_moments_min(const sim_moments *moments);
double sim_moments_max(const sim_moments *moments);

#endif
