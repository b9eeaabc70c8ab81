/* 10^n has the same leading bits as 5^n, which is worked out exactly in a long integer. */
#include "libsim/base/number_powers.h"

#include <stdlib.h>

enum {
    LIMBS = 16,          /* 5^326 takes 757 bits; this leaves more than 128 on either side */
    FIVES_PER_LIMB = 27, /* 5^27 < 2^64 */
};

sim_power_slot sim_power_slots[SIM_GREATEST_POWER - SIM_LEAST_POWER + 1];

static void multiply(uint64_t *limbs, uint64_t factor)
{
    sim_uint128 carry = 0;
    for (int i = 0; i < LIMBS; i++) {
        carry += (sim_uint128)limbs[i] * factor;
        limbs[i] = (uint64_t)carry;
        carry >>= 64;
    }
}

/* Rounding down at each of several divisions gives the same as rounding down once. */
static void divide(uint64_t *limbs, uint64_t divisor)
{
    sim_uint128 rest = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
        rest = rest << 64 | limbs[i];
        limbs[i] = (uint64_t)(rest / divisor);
        rest %= divisor;
    }
}

static sim_uint128 leading_bits(const uint64_t *limbs)
{
    int top = LIMBS - 1;
    while (top > 2 && !limbs[top])
        top--;
    int shift = __builtin_clzll(limbs[top]);
    sim_uint128 upper = (sim_uint128)limbs[top] << 64 | limbs[top - 1];
    return upper << shift | (sim_uint128)limbs[top - 2] << shift >> 64;
}

void sim_power_fill(int exponent)
{
    uint64_t limbs[LIMBS] = {0};
    limbs[exponent < 0 ? LIMBS - 1 : 2] = 1;
    for (int fives = abs(exponent); fives > 0;) {
        uint64_t factor = 1;
        for (int i = 0; i < FIVES_PER_LIMB && fives > 0; i++, fives--)
            factor *= 5;
        (exponent < 0 ? divide : multiply)(limbs, factor);
    }
    sim_uint128 power = leading_bits(limbs);
    sim_power_slot *slot = &sim_power_slots[exponent - SIM_LEAST_POWER];
    atomic_store_explicit(&slot->low, (uint64_t)power, memory_order_relaxed);
    atomic_store_explicit(&slot->high, (uint64_t)(power >> 64), memory_order_release);
}
