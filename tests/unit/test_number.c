/* Numbers to and from text, against the C library's printf() and strtod(). */
#include "libsim/base/memory.h"
#include "libsim/base/number.h"
#include "libsim/base/text.h"
#include "tests/unit/check.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

enum { SAMPLES = 500000 };

static double from_bits(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void check_reads(const char *text)
{
    double got = 0, want = strtod(text, NULL);
    CHECK_MSG(sim_number_parse(text, &got) && sim_bits(got) == sim_bits(want), "%.60s gave %a, not %a", text,
              got, want);
}

/* Gives the power of ten that goes with the digits, which have no final zero. */
static int significant_digits(const char *text, unsigned long long *digits)
{
    int exponent = 0;
    bool after_point = false;
    for (*digits = 0; *text && *text != 'e'; text++) {
        if (*text >= '0') {
            *digits = *digits * 10 + (unsigned)(*text - '0');
            exponent -= after_point;
        }
        after_point |= *text == '.';
    }
    for (; *digits && *digits % 10 == 0; *digits /= 10)
        exponent++;
    return exponent + (*text ? (int)strtol(text + 1, NULL, 10) : 0);
}

static bool reads_back(unsigned long long digits, int exponent, double value)
{
    char text[64];
    snprintf(text, sizeof text, "%llue%d", digits, exponent);
    return strtod(text, NULL) == fabs(value);
}

/* If any shorter text read back, so would one of the two on either side of ours. */
static void check_writes(double value)
{
    if (!isfinite(value) || value == 0)
        return;
    sim_number_text spelled = sim_number_spell(value);
    const char *text = spelled.text;
    CHECK_MSG(strtod(text, NULL) == value, "%a was written as %s", value, text);
    check_reads(text);
    unsigned long long digits, nearest;
    int exponent = significant_digits(text, &digits);
    CHECK_MSG(!reads_back(digits / 10, exponent + 1, value) &&
                  !reads_back(digits / 10 + 1, exponent + 1, value),
              "%s is not the shortest", text);
    char rounded[64];
    snprintf(rounded, sizeof rounded, "%.*e", snprintf(NULL, 0, "%llu", digits) - 1, value);
    significant_digits(rounded, &nearest);
    CHECK_MSG(nearest == digits || strtod(rounded, NULL) != value, "%s is nearer than %s", rounded, text);
}

static void spells_as_the_manual_says(void)
{
    static const char *const texts[] = {"0",
                                        "-0",
                                        "1",
                                        "-7",
                                        "10",
                                        "0.3",
                                        "0.0001",
                                        "1e-05",
                                        "1e-07",
                                        "12.5",
                                        "1000000",
                                        "99999999",
                                        "100000000",
                                        "123456789012",
                                        "1e+16",
                                        "1e+23",
                                        "5e-324",
                                        "1.5e+300",
                                        "NaN",
                                        "Inf",
                                        "-Inf",
                                        "-0.025",
                                        "9007199254740992",
                                        "0.30000000000000004",
                                        "1.7976931348623157e+308",
                                        "2.2250738585072014e-308",
                                        "1234567890123456.8",
                                        "-0.00012345678901234567"};
    for (int i = 0; i < SIM_LENGTH(texts); i++)
        CHECK_TEXT(SIM_SPELL(strtod(texts[i], NULL)), texts[i]);
    CHECK_TEXT(SIM_SPELL(-sim_missing()), "NaN");
}

static void writes_random_bits_and_subnormals(void)
{
    uint64_t seed = 1;
    for (int i = 0; i < SAMPLES; i++) {
        check_writes(from_bits(check_random(&seed)));
        if (i % 10 == 0)
            check_writes(from_bits(i < 10000 ? (uint64_t)i / 10 : check_random(&seed) >> (12 + i / 10 % 52)));
    }
}

static void check_with_neighbours(double value)
{
    check_writes(nextafter(value, 0));
    check_writes(value);
    check_writes(nextafter(value, INFINITY));
}

static void writes_powers_of_two_and_ten(void)
{
    for (int exponent = -1074; exponent <= 1023; exponent++)
        check_with_neighbours(ldexp(1, exponent));
    for (int exponent = -345; exponent <= 330; exponent++) {
        for (int digit = 1; digit <= 9; digit++) {
            char text[32];
            snprintf(text, sizeof text, "%de%d", digit, exponent);
            check_reads(text);
            check_with_neighbours(strtod(text, NULL));
        }
    }
}

static void handles_decimals_of_every_length(void)
{
    uint64_t seed = 2;
    for (int i = 0; i < 2 * SAMPLES; i++) {
        char text[64];
        unsigned long long digits = check_random(&seed) >> i % 64;
        int reach = i % 7 ? 20 : 340, exponent = (int)(check_random(&seed) % (uint64_t)(2 * reach)) - reach;
        snprintf(text, sizeof text, "%llue%d", digits, exponent);
        check_reads(text);
        check_writes(strtod(text, NULL));
    }
}

/* Where long double is wider than double, it holds the midpoint of two doubles exactly. */
static void reads_midpoints(void)
{
    uint64_t seed = 3;
    for (int i = 0; i < SAMPLES / 50; i++) {
        uint64_t bits = check_random(&seed);
        double below = i % 2 ? from_bits(bits % sim_bits(DBL_MAX)) : (double)(bits >> i % 16);
        long double midpoint = ((long double)below + nextafter(below, INFINITY)) / 2;
        char text[1024];
        snprintf(text, sizeof text, "%.*Le", 15 + i % 5, midpoint);
        check_reads(text);
        snprintf(text, sizeof text, "%.900Le", midpoint);
        check_reads(text);
        strchr(text, 'e')[-1] = '1';
        check_reads(text);
    }
}

static void reads_extreme_texts(void)
{
    static const char *const texts[] = {"1e99999999999999999999999",
                                        "1e-99999999999999999999999",
                                        "0e999999",
                                        "-0.000",
                                        "+.5",
                                        "5.",
                                        "1E5",
                                        "1.7976931348623158e308",
                                        "1.7976931348623159e308",
                                        "2.4703282292062328e-324",
                                        "-infinity",
                                        "2.2250738585072011e-308",
                                        "18446744073709551616",
                                        "9007199254740993",
                                        "000000000000000000000012.5"};
    for (int i = 0; i < SIM_LENGTH(texts); i++)
        check_reads(texts[i]);
    sim_text text = {0};
    sim_text_printf(&text, "0.%0100000de100001", 25);
    check_reads(text.chars);
    free(text.chars);
}

static void stops_where_the_number_ends(void)
{
    static const struct {
        const char *text;
        int length;
    } cases[] = {{"", -1},  {"-", -1},  {".", -1},   {"e5", -1},   {" 1", -1},   {"-.e1", -1},    {"in", -1},
                 {"1e", 1}, {"1e+", 1}, {"0x10", 1}, {"1.5.2", 3}, {"infin", 3}, {"1234567,8", 7}};
    double value;
    for (int i = 0; i < SIM_LENGTH(cases); i++) {
        const char *text = cases[i].text, *end = sim_number_read(text, text + strlen(text), &value);
        CHECK_MSG((end ? end - text : -1) == cases[i].length, "'%s'", text);
    }
    const char *digits = "1234567890123";
    CHECK(sim_number_read(digits, digits + 7, &value) == digits + 7 && value == 1234567);
    CHECK(!sim_number_parse("1 ", &value));
}

int main(void)
{
    RUN(spells_as_the_manual_says);
    RUN(writes_random_bits_and_subnormals);
    RUN(writes_powers_of_two_and_ten);
    RUN(handles_decimals_of_every_length);
    RUN(reads_midpoints);
    RUN(reads_extreme_texts);
    RUN(stops_where_the_number_ends);
    return check_finish();
}
