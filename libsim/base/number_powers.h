/* number_powers.h - powers of ten to 128 bits, which both writing and reading numbers need. */
#ifndef SIM_NUMBER_POWERS_H
#define SIM_NUMBER_POWERS_H

#include <stdatomic.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 sim_uint128;

enum { SIM_LEAST_POWER = -326, SIM_GREATEST_POWER = 324 };

/* Filled on first use, as a run needs few. Threads that race store the same bits; `high` is stored last. */
typedef struct sim_power_slot {
    _Atomic uint64_t high, low;
} sim_power_slot;
extern sim_power_slot sim_power_slots[SIM_GREATEST_POWER - SIM_LEAST_POWER + 1];
__attribute__((cold)) void sim_power_fill(int exponent);

/* The leading 128 bits of 10^exponent, rounded down. */
static inline sim_uint128 sim_power_of_ten(int exponent)
{
    sim_power_slot *slot = &sim_power_slots[exponent - SIM_LEAST_POWER];
    uint64_t high;
    while (!(high = atomic_load_explicit(&slot->high, memory_order_acquire)))
        sim_power_fill(exponent);
    return (sim_uint128)high << 64 | atomic_load_explicit(&slot->low, memory_order_relaxed);
}

/* floor(log2(10^exponent)); the factor is log2(10) * 2^19. */
static inline int sim_power_log2(int exponent)
{
    return exponent * 1741647 >> 19;
}

/* The leading 128 bits of a 192-bit product. */
static inline sim_uint128 sim_power_times(sim_uint128 power, uint64_t factor)
{
    return (power >> 64) * factor + ((sim_uint128)(uint64_t)power * factor >> 64);
}

#endif
