/* The generators are ours, because GSL's take a seed of 32 bits: among the runs of a large sweep, some would
 * share a stream. */
#include "libsim/engine/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

static const uint64_t hill_factors[] = {171, 172, 170}, hill_moduli[] = {30269, 30307, 30323};
static const double LARGEST_COUNT = 2e9;

static uint64_t split_mix(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

void sim_random_seed(sim_random *random, sim_generator generator, uint64_t seed, uint64_t run)
{
    static const uint64_t classic_seeds[] = {1, 10000, 3000};
    uint64_t first = seed, second = split_mix(&first) ^ run;
    random->generator = generator;
    for (int i = 0; i < 4; i++)
        random->words[i] = split_mix(&second) + (i == 0 ? split_mix(&first) : 0);
    for (int i = 0; generator == SIM_WICHMANN_HILL && i < 3; i++)
        random->words[i] =
            seed == 1 && run == 1 ? classic_seeds[i] : 1 + random->words[i] % (hill_moduli[i] - 1);
}

static uint64_t rotate(uint64_t word, int bits)
{
    return word << bits | word >> (64 - bits);
}

/* Blackman and Vigna's xoshiro256++, or Wichmann and Hill's AS 183. */
static double next_uniform(void *state)
{
    sim_random *random = state;
    uint64_t *w = random->words;
    if (random->generator == SIM_WICHMANN_HILL) {
        double sum = 0;
        for (int i = 0; i < 3; i++) {
            w[i] = w[i] * hill_factors[i] % hill_moduli[i];
            sum += (double)w[i] / (double)hill_moduli[i];
        }
        return sum - floor(sum);
    }
    uint64_t result = rotate(w[0] + w[3], 23) + w[0], shifted = w[1] << 17;
    w[2] ^= w[0];
    w[3] ^= w[1];
    w[1] ^= w[2];
    w[0] ^= w[3];
    w[2] ^= shifted;
    w[3] = rotate(w[3], 45);
    return (double)(result >> 11) * 0x1p-53;
}

static unsigned long next_word(void *state)
{
    return (unsigned long)(next_uniform(state) * 0x1p32);
}

static double triangular(double u, double low, double mode, double high)
{
    if (u * (high - low) < mode - low)
        return low + sqrt(u * (high - low) * (mode - low));
    return high - sqrt((1 - u) * (high - low) * (high - mode));
}

/* Best and Fisher's rejection method, on 0 .. 2 pi. */
static double von_mises(const gsl_rng *rng, double mean, double kappa)
{
    double angle;
    if (kappa < 1e-7 || kappa > 1e7) {
        angle = kappa < 1 ? 2 * M_PI * gsl_rng_uniform(rng) : gsl_ran_gaussian_ziggurat(rng, 1 / sqrt(kappa));
    } else {
        double tau = 1 + sqrt(1 + 4 * kappa * kappa), rho = 2 * kappa / (tau + sqrt(2 * tau)),
               r = (1 + rho * rho) / (2 * rho), f, c;
        do {
            double z = cos(M_PI * gsl_rng_uniform(rng));
            f = (1 + r * z) / (r + z);
            c = kappa * (r - f);
        } while (log(c / gsl_rng_uniform_pos(rng)) + 1 < c);
        angle = copysign(acos(fmax(fmin(f, 1), -1)), gsl_rng_uniform(rng) - 0.5);
    }
    angle = fmod(mean + angle, 2 * M_PI);
    return angle < 0 ? angle + 2 * M_PI : angle;
}

/* GSL counts in 32 bits; past that the normal distribution is as good. */
static double poisson(const gsl_rng *rng, double mean)
{
    return mean <= LARGEST_COUNT ? gsl_ran_poisson(rng, mean)
                                 : rint(mean + gsl_ran_gaussian_ziggurat(rng, sqrt(mean)));
}

static double binomial(const gsl_rng *rng, double trials, double chance)
{
    if (trials <= LARGEST_COUNT)
        return gsl_ran_binomial(rng, chance, (unsigned)trials);
    double rarer = fmin(chance, 1 - chance), mean = trials * rarer;
    double count = rarer < 1e-5 ? poisson(rng, mean)
                                : rint(mean + gsl_ran_gaussian_ziggurat(rng, sqrt(mean * (1 - rarer))));
    return rarer == chance ? count : trials - count;
}

static double draw_count(const gsl_rng *rng, sim_op op, double a, double b)
{
    switch (op) {
    case SIM_OP_UNIFORM_INT:
        return a <= b && a == floor(a) && b == floor(b) ? a + floor((b - a + 1) * gsl_rng_uniform(rng)) : NAN;
    case SIM_OP_BERNOULLI: return a >= 0 && a <= 1 ? (double)gsl_ran_bernoulli(rng, a) : NAN;
    case SIM_OP_BINOMIAL: return a >= 0 && a == floor(a) && b >= 0 && b <= 1 ? binomial(rng, a, b) : NAN;
    case SIM_OP_POISSON: return a >= 0 ? poisson(rng, a) : NAN;
    case SIM_OP_GEOMETRIC:
        return a > 0 && a <= 1 ? 1 + floor(log(gsl_rng_uniform_pos(rng)) / log1p(-a)) : NAN;
    default: return a > 0 && b > 0 && b <= 1 ? poisson(rng, gsl_ran_gamma(rng, a, 1) * (1 - b) / b) : NAN;
    }
}

double sim_random_draw(sim_random *random, sim_op op, double a, double b, double c)
{
    static const gsl_rng_type type = {"simpipe", 0xFFFFFFFF, 0,           sizeof(sim_random),
                                      NULL,      next_word,  next_uniform};
    const gsl_rng *rng = &(gsl_rng){&type, random};
    if (!isfinite(a) || (sim_ops[op].arity > 1 && !isfinite(b)))
        return NAN;
    switch (op) {
    case SIM_OP_UNIFORM: return a <= b ? a + (b - a) * next_uniform(random) : NAN;
    case SIM_OP_NORMAL: return b >= 0 ? a + gsl_ran_gaussian_ziggurat(rng, b) : NAN;
    case SIM_OP_LOGNORMAL: return b >= 0 ? gsl_ran_lognormal(rng, a, b) : NAN;
    case SIM_OP_EXPONENTIAL: return a > 0 ? -log(1 - next_uniform(random)) / a : a == 0 ? INFINITY : NAN;
    case SIM_OP_GAMMA_DIST: return a > 0 && b > 0 ? gsl_ran_gamma(rng, a, b) : NAN;
    case SIM_OP_BETA: return a > 0 && b > 0 ? gsl_ran_beta(rng, a, b) : NAN;
    case SIM_OP_WEIBULL: return a > 0 && b > 0 ? gsl_ran_weibull(rng, b, a) : NAN;
    case SIM_OP_TRIANGULAR: return a <= b && b <= c ? triangular(next_uniform(random), a, b, c) : NAN;
    case SIM_OP_VONMISES: return b >= 0 ? von_mises(rng, a, b) : NAN;
    case SIM_OP_CHI_SQUARED: return a > 0 ? gsl_ran_chisq(rng, a) : NAN;
    case SIM_OP_STUDENT: return a > 0 ? gsl_ran_tdist(rng, a) : NAN;
    case SIM_OP_CAUCHY: return b > 0 ? a + gsl_ran_cauchy(rng, b) : NAN;
    case SIM_OP_LAPLACE: return b > 0 ? a + gsl_ran_laplace(rng, b) : NAN;
    case SIM_OP_PARETO: return a > 0 && b > 0 ? gsl_ran_pareto(rng, a, b) : NAN;
    default: return draw_count(rng, op, a, b);
    }
}
