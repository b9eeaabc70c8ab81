/* number.h - doubles to and from text, whatever the locale. */
#ifndef SIM_NUMBER_H
#define SIM_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The room that sim_number_write() needs; it may scribble past the end of the number. */
enum { SIM_NUMBER_ROOM = 48 };

/* Writes the shortest text that reads back to `value` and gives its end; no NUL follows.
 * NaN, Inf and -Inf are spelled so. */
char *sim_number_write(char *out, double value);

typedef struct sim_number_text {
    char text[SIM_NUMBER_ROOM];
} sim_number_text;
sim_number_text sim_number_spell(double value);
/* For messages: printf("%s", SIM_SPELL(x)). Valid to the end of the statement. */
#define SIM_SPELL(value) (sim_number_spell(value).text)

/* Reads the decimal number, NaN or Inf that starts at `text`, correctly rounded, and gives its end;
 * NULL if there is none. It reads nothing at or past `end`. Too large a number gives an infinity. */
const char *sim_number_read(const char *text, const char *end, double *value);
/* The same for a whole string. */
bool sim_number_parse(const char *text, double *value);

/* A missing value is a NaN with a mark, which arithmetic passes on. */
#define SIM_MISSING_BITS UINT64_C(0x7FF8000000004D53)

static inline double sim_missing(void)
{
    uint64_t bits = SIM_MISSING_BITS;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint64_t sim_bits(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline bool sim_is_missing(double value)
{
    return sim_bits(value) << 1 == SIM_MISSING_BITS << 1;
}

#endif
