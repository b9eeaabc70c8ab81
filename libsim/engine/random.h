/* random.h - one stream of random numbers for each seed and run, and the distributions, which are GSL's. */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include "libsim/base/ops.h"
#include "libsim/system/options.h"

/* A plain value: a copy goes on from the same place. */
typedef struct sim_random {
    sim_generator generator;
    uint64_t words[4];
} sim_random;

void sim_random_seed(sim_random *random, sim_generator generator, uint64_t seed, uint64_t run);
/* One of SIM_RANDOM_OPS; NaN if the distribution has no such parameters. */
double sim_random_draw(sim_random *random, sim_op op, double a, double b, double c);

#endif
