/* The shortest decimal for a double, by R. Giulietti's Schubfach method.
 * The digits of computed numbers are as good as random, so the common path avoids branching on them. */
#include "libsim/base/number.h"

#include "libsim/base/number_powers.h"

#include <endian.h>
#include <math.h>
#include <stdlib.h>

enum {
    FRACTION_BITS = 52,
    EXPONENT_BIAS = 1075, /* for a whole significand */
    LEAST_PLAIN_EXPONENT = -4,
    GREATEST_PLAIN_EXPONENT = 15,
};
static const uint64_t TEN_TO_8 = 100000000, TEN_TO_16 = 10000000000000000, ZEROS = 0x3030303030303030;

/* digits * 10^exponent */
typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* The whole part of the product, made odd if it is inexact; that keeps comparisons with even numbers right.
 */
static uint64_t scale_to_odd(sim_uint128 power, uint64_t factor)
{
    sim_uint128 product = sim_power_times(power, factor);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* The arguments count quarters. From `least` to `most` lie at least one whole number and at most one multiple
 * of ten. That multiple is the shortest choice; without one, the whole number nearest to `exact` is taken. */
static uint64_t choose_digits(uint64_t least, uint64_t exact, uint64_t most)
{
    uint64_t below = exact / 4, tens = most / 40 * 10;
    bool above_is_nearer = exact % 4 + below % 2 > 2;
    uint64_t nearest = below + (uint64_t)((4 * below < least) | (above_is_nearer & (4 * below + 4 <= most)));
    uint64_t tens_mask = -(uint64_t)(4 * tens >= least);
    return (tens & tens_mask) | (nearest & ~tens_mask);
}

/* For the bits of a finite number above zero. */
static decimal shortest_decimal(uint64_t bits)
{
    int biased = (int)(bits >> FRACTION_BITS), twos = (biased ? biased : 1) - EXPONENT_BIAS;
    uint64_t fraction = bits & ((UINT64_C(1) << FRACTION_BITS) - 1);
    uint64_t quarters = 4 * (fraction | (uint64_t)(biased != 0) << FRACTION_BITS);
    bool lopsided = !fraction && biased > 1; /* below a power of two, doubles are twice as close */
    /* floor(log10()) of the interval that rounds to this number: log10(2) and log10(4/3), times 2^22. */
    int tens = (twos * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = twos + sim_power_log2(-tens) + 1;
    sim_uint128 power = sim_power_of_ten(-tens) + 1;
    uint64_t open_ends = fraction % 2; /* a tie reads back as the even neighbour */
    uint64_t least = scale_to_odd(power, (quarters - 2 + lopsided) << shift) + open_ends;
    uint64_t most = scale_to_odd(power, (quarters + 2) << shift) - open_ends;
    return (decimal){choose_digits(least, scale_to_odd(power, quarters << shift), most), tens};
}

/* Only subnormal numbers come with fewer than 16 digits. */
static decimal with_17_digits(decimal number)
{
    for (; number.digits < TEN_TO_16 / 10; number.exponent--)
        number.digits *= 10;
    bool one_short = number.digits < TEN_TO_16;
    return (decimal){number.digits * (1 + 9 * (uint64_t)one_short), number.exponent - one_short};
}

/* One digit in each byte, the first in the lowest. Halves, then quarters, are divided side by side:
 * 10486 / 2^20 stands for 1/100, and 103 / 2^10 for 1/10. */
static uint64_t eight_digits(uint32_t number)
{
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007F;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000F;
    return tens | (twos - 10 * tens) << 8;
}

static void put_eight(char *out, uint64_t digits)
{
    uint64_t chars = htole64(digits | ZEROS);
    memcpy(out, &chars, sizeof chars);
}

static void put_sixteen(char *out, sim_uint128 digits)
{
    put_eight(out, (uint64_t)digits);
    put_eight(out + 8, (uint64_t)(digits >> 64));
}

static char *write_small_whole(char *out, uint32_t number)
{
    if (number < 10) {
        *out = (char)('0' + number);
        return out + 1;
    }
    uint64_t digits = eight_digits(number);
    int zeros = __builtin_ctzll(digits) / 8;
    put_eight(out, digits >> 8 * zeros);
    return out + 8 - zeros;
}

static char *write_exponent(char *out, int exponent)
{
    int size = abs(exponent);
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    if (size >= 100)
        *out++ = (char)('0' + size / 100);
    *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

static int without_final_zeros(uint64_t digits)
{
    return digits ? 8 - __builtin_clzll(digits) / 8 : 0;
}

/* For a number with 17 digits: the first, and a tail of 16. */
static char *write_decimal(char *out, decimal number)
{
    uint32_t upper = (uint32_t)(number.digits / TEN_TO_8);
    uint64_t front = eight_digits(upper % (uint32_t)TEN_TO_8);
    uint64_t back = eight_digits((uint32_t)(number.digits % TEN_TO_8));
    sim_uint128 tail = (sim_uint128)back << 64 | front;
    int tail_length = back ? 8 + without_final_zeros(back) : without_final_zeros(front);
    int exponent = number.exponent + 16;
    bool plain = exponent >= LEAST_PLAIN_EXPONENT && exponent <= GREATEST_PLAIN_EXPONENT;
    bool below_one = plain && exponent < 0;
    if (below_one) {
        put_eight(out, 0);
        out[1] = '.';
        out += 1 - exponent;
    }
    out[0] = (char)('0' + upper / TEN_TO_8);
    put_sixteen(out + 1, tail);
    if (below_one)
        return out + 1 + tail_length;
    int before_point = plain ? exponent : 0;
    out[1 + before_point] = '.';
    put_sixteen(out + 2 + before_point, tail >> 8 * before_point);
    out += tail_length > before_point ? 2 + tail_length : 1 + before_point;
    return plain ? out : write_exponent(out, exponent);
}

char *sim_number_write(char *out, double value)
{
    if (isnan(value))
        return mempcpy(out, "NaN", 3);
    *out = '-';
    out += sim_bits(value) >> 63;
    double size = fabs(value);
    if (size < (double)TEN_TO_8 && size == (uint32_t)size)
        return write_small_whole(out, (uint32_t)size);
    if (isinf(size))
        return mempcpy(out, "Inf", 3);
    return write_decimal(out, with_17_digits(shortest_decimal(sim_bits(size))));
}

sim_number_text sim_number_spell(double value)
{
    sim_number_text spelled;
    *sim_number_write(spelled.text, value) = '\0';
    return spelled;
}
