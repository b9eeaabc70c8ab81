#include "formats/data/dates.h"

#include "libsim/base/calendar.h"
#include "libsim/base/number.h"

#include <math.h>
#include <strings.h>

enum { MOST_DIGITS = 4, SECONDS_PER_DAY = 86400 };

typedef struct cursor {
    const char *at, *end;
} cursor;

/* A year, a day, or a month by number or by name. */
typedef struct part {
    int value, digits; /* no digits in a name */
} part;

static char peek(const cursor *text)
{
    return (char)(text->at < text->end ? *text->at : '\0');
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool take(cursor *text, const char *word)
{
    size_t length = strlen(word);
    bool found = (size_t)(text->end - text->at) >= length && strncasecmp(text->at, word, length) == 0;
    text->at += found ? length : 0;
    return found;
}

static part take_digits(cursor *text, int most)
{
    part number = {0};
    for (; number.digits < most && is_digit(peek(text)); number.digits++)
        number.value = 10 * number.value + (*text->at++ - '0');
    return number;
}

static bool take_part(cursor *text, part *found)
{
    static const char *const months[][2] = {{"jan", "uary"}, {"feb", "ruary"}, {"mar", "ch"},
                                            {"apr", "il"},   {"may", ""},      {"jun", "e"},
                                            {"jul", "y"},    {"aug", "ust"},   {"sep", "tember"},
                                            {"oct", "ober"}, {"nov", "ember"}, {"dec", "ember"}};
    *found = take_digits(text, MOST_DIGITS);
    if (found->digits)
        return found->digits != 3 && !is_digit(peek(text));
    for (int i = 0; i < SIM_LENGTH(months); i++) {
        if (take(text, months[i][0])) {
            if (!take(text, months[i][1]) && i == 8)
                take(text, "t");
            found->value = i + 1;
            return true;
        }
    }
    return false;
}

/* Gives the mark between two parts: a blank if there is only that, or nothing. */
static char take_joint(cursor *text)
{
    char mark = peek(text);
    bool is_mark = mark == '-' || mark == '/' || mark == '.' || mark == ',';
    text->at += is_mark;
    take(text, " ");
    return (char)(is_mark ? mark : ' ');
}

/* zone = "Z" | "UTC" | ("+" | "-") hh [[":"] mm]; gives the seconds ahead of UTC. */
static double take_zone(cursor *text)
{
    take(text, " ");
    if (take(text, "z") || take(text, "utc") || take(text, "gmt"))
        return 0;
    int sign = take(text, "+") ? 1 : take(text, "-") ? -1 : 0;
    if (!sign)
        return 0;
    part hours = take_digits(text, 2);
    take(text, ":");
    part minutes = take_digits(text, 2);
    bool is_valid = hours.digits == 2 && hours.value <= 14 && minutes.digits != 1 && minutes.value < 60;
    return is_valid ? sign * (3600.0 * hours.value + 60 * minutes.value) : NAN;
}

static double take_seconds(cursor *text)
{
    if (!take(text, ":"))
        return 0;
    part whole = take_digits(text, 2);
    double seconds = whole.value, place = 1;
    if (take(text, ".") || take(text, ","))
        while (is_digit(peek(text)))
            seconds += (place /= 10) * (*text->at++ - '0');
    return whole.digits == 2 && whole.value <= 60 ? seconds : NAN;
}

/* time = h ":" mm [":" ss ["." digits]] ["AM" | "PM"] [zone]; gives seconds, or NaN. */
static double take_time(cursor *text)
{
    part hours = take_digits(text, 2);
    part minutes = take(text, ":") ? take_digits(text, 2) : (part){0};
    double seconds = 60 * minutes.value + take_seconds(text);
    take(text, " ");
    bool is_afternoon = take(text, "pm"), has_twelve_hours = is_afternoon || take(text, "am");
    if (!hours.digits || minutes.digits != 2 || minutes.value > 59 || (has_twelve_hours && hours.value > 12))
        return NAN;
    seconds += 3600 * (has_twelve_hours ? hours.value % 12 + 12 * is_afternoon : hours.value);
    return seconds <= SECONDS_PER_DAY ? seconds - take_zone(text) : NAN;
}

static bool take_parts(cursor *text, part parts[3], char *joint)
{
    if (!take_part(text, &parts[0]))
        return false;
    *joint = take_joint(text);
    if (!take_part(text, &parts[1]))
        return false;
    char second_joint = take_joint(text);
    if (!take_part(text, &parts[2]) || !parts[2].digits || parts[1].digits == MOST_DIGITS)
        return false;
    if (!parts[0].digits || !parts[1].digits)
        return parts[0].digits || parts[1].digits;
    return *joint == second_joint && *joint != ' ' && *joint != ',';
}

static void arrange(const part parts[3], sim_date_readings *readings)
{
    int first = parts[0].value, second = parts[1].value, third = parts[2].value;
    if (parts[0].digits == MOST_DIGITS) {
        readings->day_first = readings->month_first = sim_date(first, second, third);
    } else if (parts[2].digits != MOST_DIGITS) {
        readings->has_short_year = true;
    } else {
        double day_first = sim_date(third, second, first), month_first = sim_date(third, first, second);
        readings->day_first = parts[0].digits ? day_first : month_first;
        readings->month_first = parts[1].digits ? month_first : day_first;
    }
}

bool sim_date_read(sim_span cell, sim_date_readings *readings)
{
    cursor text = {cell.text, cell.text + cell.length};
    part parts[3];
    char joint;
    if (!take_parts(&text, parts, &joint) || (parts[0].digits != MOST_DIGITS && parts[2].digits == 1))
        return false;
    double seconds = take(&text, "t") || take(&text, " ") || take(&text, ", ") ? take_time(&text) : 0;
    if (text.at != text.end)
        return false;
    *readings = (sim_date_readings){NAN, NAN, .is_dotted = joint == '.'};
    arrange(parts, readings);
    readings->day_first += seconds / SECONDS_PER_DAY;
    readings->month_first += seconds / SECONDS_PER_DAY;
    return true;
}

char *sim_date_write(char *out, double date)
{
    enum { SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR };
    double milliseconds = round(date * DAY), day = floor(milliseconds / DAY), year = sim_date_year(day);
    if (!(year >= 1000 && year <= 9999))
        return NULL;
    int time = (int)(milliseconds - day * DAY);
    int length = snprintf(out, SIM_NUMBER_ROOM, "%d-%02d-%02dT%02d:%02d:%02d.%03d", (int)year,
                          (int)sim_date_month(day), (int)sim_date_day(day), time / HOUR, time % HOUR / MINUTE,
                          time % MINUTE / SECOND, time % SECOND);
    if (time % SECOND == 0)
        return out + strcspn(out, time ? "." : "T");
    while (out[length - 1] == '0')
        length--;
    return out + length;
}
