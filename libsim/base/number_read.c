/* The double nearest to a decimal, by the first of three ways that is sure of it: one exact floating-point
 * operation (Clinger), a 128-bit product (Eisel and Lemire), or strtod(). */
#include "libsim/base/number.h"

#include "libsim/base/number_powers.h"

#include <endian.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WORD_DIGITS = 19,     /* as many as always fit in 64 bits */
    DECIDING_DIGITS = 768 /* no midpoint between two doubles has more */
};
static const int64_t HUGE_EXPONENT = INT64_C(1) << 48; /* more than any text has digits to make up for */

/* digits * 10^exponent */
typedef struct numeral {
    const char *first, *end; /* the digits without leading zeros, perhaps with the point among them */
    uint64_t digits;         /* has overflowed if count > WORD_DIGITS */
    int64_t count, exponent;
} numeral;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Joins neighbouring digits, then pairs, then fours, side by side in one word. */
static bool read_eight_digits(const char *text, uint64_t *number)
{
    uint64_t word;
    memcpy(&word, text, sizeof word);
    word = le64toh(word) ^ 0x3030303030303030;
    if ((word | (word + 0x7676767676767676)) & 0x8080808080808080)
        return false;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    *number = (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
    return true;
}

static inline const char *scan_digits(const char *text, const char *end, numeral *number)
{
    if (!number->count) {
        while (text < end && *text == '0')
            text++;
        number->first = text;
    }
    const char *start = text;
    uint64_t digits = number->digits;
    for (uint64_t eight; end - text >= 8 && read_eight_digits(text, &eight); text += 8)
        digits = digits * 100000000 + eight;
    for (; text < end && is_digit(*text); text++)
        digits = digits * 10 + (uint64_t)(*text - '0');
    number->digits = digits;
    number->count += text - start;
    return number->end = text;
}

/* An 'e' without digits is not part of the number. */
static const char *scan_exponent(const char *text, const char *end, numeral *number)
{
    if (end - text < 2 || (*text != 'e' && *text != 'E'))
        return text;
    const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
    if (at == end || !is_digit(*at))
        return text;
    int64_t size = 0;
    for (; at < end && is_digit(*at); at++)
        if (size < HUGE_EXPONENT)
            size = size * 10 + (*at - '0');
    number->exponent += text[1] == '-' ? -size : size;
    return at;
}

static const char *scan_numeral(const char *text, const char *end, numeral *number)
{
    const char *at = scan_digits(text, end, number);
    bool has_point = at < end && *at == '.';
    if (has_point) {
        const char *fraction = at + 1;
        at = scan_digits(fraction, end, number);
        number->exponent = fraction - at;
    }
    return at - text > has_point ? scan_exponent(at, end, number) : NULL;
}

static bool convert_exactly(uint64_t digits, int64_t exponent, double *value)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (digits > UINT64_C(1) << 53 || exponent < -22 || exponent > 22)
        return false;
    *value = exponent < 0 ? (double)digits / powers[-exponent] : (double)digits * powers[exponent];
    return true;
}

/* The product is too small by less than 2 in its last place, so it decides unless it is that close to a
 * midpoint. Subnormal and overflowing results are left to strtod(). */
static bool convert_by_product(uint64_t digits, int64_t exponent, double *value)
{
    if (exponent < SIM_LEAST_POWER || exponent > SIM_GREATEST_POWER)
        return false;
    int zeros = __builtin_clzll(digits);
    sim_uint128 product = sim_power_times(sim_power_of_ten((int)exponent), digits << zeros);
    uint64_t high = (uint64_t)(product >> 64), low = (uint64_t)product;
    int dropped = 10 + (int)(high >> 63);
    uint64_t half = UINT64_C(1) << (dropped - 1), rest = high & (2 * half - 1);
    if ((low == 0 && rest == half) || (low == UINT64_MAX && rest == half - 1))
        return false;
    int biased = sim_power_log2((int)exponent) - zeros + dropped + 1076;
    if (biased < 1 || biased > 2046)
        return false;
    /* The significand's leading bit, and any carry from rounding, add to the exponent. */
    uint64_t bits = ((uint64_t)(biased - 1) << 52) + (high >> dropped) + (rest >= half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* strtod() gets the digits without a point, so the locale has no say. */
__attribute__((cold, noinline)) static double convert_slowly(const char *at, const char *end,
                                                             int64_t exponent)
{
    char text[DECIDING_DIGITS + 32];
    size_t length = 0;
    bool more = false;
    for (; at < end; at++) {
        if (*at == '.')
            continue;
        if (length < DECIDING_DIGITS) {
            text[length++] = *at;
        } else {
            more |= *at != '0';
            exponent++;
        }
    }
    snprintf(text + length, sizeof text - length, "%de%lld", more, (long long)exponent - 1);
    return strtod(text, NULL);
}

static double convert(const numeral *number)
{
    double value = 0;
    if (!number->count)
        return value;
    if (number->count <= WORD_DIGITS && (convert_exactly(number->digits, number->exponent, &value) ||
                                         convert_by_product(number->digits, number->exponent, &value)))
        return value;
    return convert_slowly(number->first, number->end, number->exponent);
}

static const char *read_word(const char *text, const char *end, double *value)
{
    static const char *const words[] = {"nan", "infinity", "inf"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        const char *at = text, *letter = words[i];
        for (; *letter && at < end && (*at | 0x20) == *letter; letter++)
            at++;
        if (!*letter) {
            *value = i == 0 ? NAN : INFINITY;
            return at;
        }
    }
    return NULL;
}

const char *sim_number_read(const char *text, const char *end, double *value)
{
    if (text >= end)
        return NULL;
    bool negative = *text == '-';
    text += negative || *text == '+';
    numeral number = {0};
    double size;
    const char *after = scan_numeral(text, end, &number);
    if (after)
        size = convert(&number);
    else if (!(after = read_word(text, end, &size)))
        return NULL;
    *value = negative ? -size : size;
    return after;
}

bool sim_number_parse(const char *text, double *value)
{
    const char *end = text + strlen(text);
    return sim_number_read(text, end, value) == end;
}
