#include "formats/data/values.h"

#include "formats/data/cells.h"
#include "formats/data/dates.h"
#include "libsim/base/number.h"

#include <math.h>

enum { LONGEST_RESPELLED = 128 };

/* A cell under each of two habits; NaN where it makes no sense. */
typedef struct readings {
    double value[2];
    const char *habits; /* their two letters */
} readings;

bool sim_cell_is_gap(sim_span cell)
{
    return !cell.length ||
           sim_span_is_among(cell, "na n nan -nan n/a #n/a <na> null none missing - -- . – — ");
}

static bool is_digit(sim_span text, size_t place)
{
    return place < text.length && text.text[place] >= '0' && text.text[place] <= '9';
}

static size_t copy_digits(sim_span *text, char **out)
{
    size_t count = 0;
    while (is_digit(*text, count))
        *(*out)++ = text->text[count++];
    *text = sim_span_from(*text, count);
    return count;
}

static bool take(sim_span *text, const char *mark)
{
    bool found = sim_span_starts(*text, mark);
    *text = sim_span_from(*text, found ? strlen(mark) : 0);
    return found;
}

static void copy_sign(sim_span *text, char **out)
{
    if (take(text, "-") || take(text, "\u2212"))
        *(*out)++ = '-';
    else
        take(text, "+");
}

/* Thousands may be set apart, by one mark throughout and in strict threes. */
static bool copy_whole_part(sim_span *text, char decimal, char **out)
{
    const char *marks[] = {decimal == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
    bool starts_with_zero = sim_span_starts(*text, "0");
    size_t count = copy_digits(text, out);
    if (count < 1 || count > 3 || starts_with_zero)
        return true;
    for (int i = 0; i < SIM_LENGTH(marks); i++) {
        if (sim_span_starts(*text, marks[i])) {
            while (take(text, marks[i]))
                if (copy_digits(text, out) != 3)
                    return false;
            break;
        }
    }
    return true;
}

static bool read_whole(const char *text, const char *end, double *value)
{
    return sim_number_read(text, end, value) == end;
}

/* Respells the cell as sim_number_read() wants it. NaN if it is no number with this decimal mark. */
static double read_number(sim_span cell, char decimal)
{
    char text[LONGEST_RESPELLED], *out = text;
    double value;
    if (read_whole(cell.text, cell.text + cell.length, &value) &&
        (decimal == '.' || !memchr(cell.text, '.', cell.length)))
        return value;
    if (cell.length > sizeof text)
        return NAN;
    copy_sign(&cell, &out);
    if (!copy_whole_part(&cell, decimal, &out))
        return NAN;
    if (take(&cell, decimal == '.' ? "." : ",")) {
        *out++ = '.';
        if (!copy_digits(&cell, &out) && decimal == ',')
            return NAN;
    }
    if (take(&cell, "e") || take(&cell, "E") || take(&cell, "d") || take(&cell, "D")) {
        *out++ = 'e';
        copy_sign(&cell, &out);
        copy_digits(&cell, &out);
    }
    return !cell.length && read_whole(text, out, &value) ? value : NAN;
}

static readings number_readings(sim_span cell)
{
    return (readings){{read_number(cell, '.'), read_number(cell, ',')}, ".,"};
}

static readings date_readings(const sim_date_readings *date)
{
    return (readings){{date->day_first, date->month_first}, "dm"};
}

static bool makes_sense(readings both)
{
    return !isnan(both.value[0]) || !isnan(both.value[1]);
}

/* The habit under which alone the cell makes sense, or 0. */
static char proven_habit(readings both)
{
    return (char)(isnan(both.value[0]) == isnan(both.value[1]) ? 0 : both.habits[isnan(both.value[0]) != 0]);
}

sim_content sim_cell_classify(sim_span cell, sim_habits *proven)
{
    readings number = number_readings(cell);
    sim_date_readings date;
    if (makes_sense(number)) {
        if (proven)
            proven->decimal = proven_habit(number);
        return SIM_CONTENT_NUMBER;
    }
    if (!sim_date_read(cell, &date))
        return sim_cell_is_gap(cell) ? SIM_CONTENT_GAP : SIM_CONTENT_TEXT;
    if (proven)
        proven->first = proven_habit(date_readings(&date));
    return SIM_CONTENT_DATE;
}

/* NaN if the cell is ambiguous, and *habit stays 0, or if it goes against *habit. A guess settles the habit
 * too, so that a later cell that shows it wrong is a fault. */
static double choose(readings both, char *habit, char guess)
{
    if (both.value[0] == both.value[1])
        return both.value[0];
    if (!*habit)
        *habit = proven_habit(both);
    if (!*habit)
        *habit = guess;
    return *habit ? both.value[*habit == both.habits[1]] : NAN;
}

/* This and the next give the cause of a fault, or NULL. */
static const char *settle_number(sim_span cell, readings number, sim_habits *habits, double *value)
{
    if (habits->content == SIM_CONTENT_DATE)
        return "is a number in a column of dates";
    bool guesses_point = habits->usual_point && memchr(cell.text, '.', cell.length);
    *value = choose(number, &habits->decimal, guesses_point ? '.' : 0);
    if (!isnan(*value))
        return NULL;
    if (!habits->decimal)
        return "is ambiguous: its mark may set off decimals or thousands; give --decimal point or "
               "--decimal comma";
    return habits->decimal == '.' ? "does not fit the decimal point that is in use here; see --decimal"
                                  : "does not fit the decimal comma that is in use here; see --decimal";
}

static const char *settle_date(const sim_date_readings *date, sim_habits *habits, double *value)
{
    if (habits->content == SIM_CONTENT_NUMBER)
        return "is a date in a column of numbers";
    if (date->has_short_year)
        return "is ambiguous: write the year with four digits";
    if (!makes_sense(date_readings(date)))
        return "is no date or time that exists";
    *value = choose(date_readings(date), &habits->first, date->is_dotted ? 'd' : 0);
    if (!isnan(*value))
        return NULL;
    if (!habits->first)
        return "is ambiguous: the day or the month may come first; give --dates dmy or --dates mdy";
    return habits->first == 'd' ? "does not have the day first, as is the use here; see --dates"
                                : "does not have the month first, as is the use here; see --dates";
}

/* Most cells are spelled as a program would, and need no second reading. */
static bool read_quickly(sim_span cell, const sim_habits *habits, double *value)
{
    return habits->content != SIM_CONTENT_DATE && read_whole(cell.text, cell.text + cell.length, value) &&
           isfinite(*value) && (habits->decimal == '.' || !memchr(cell.text, '.', cell.length));
}

sim_cell_kind sim_cell_read(sim_span cell, sim_habits *habits, double *value, const char **cause)
{
    if (read_quickly(cell, habits, value))
        return SIM_CELL_NUMBER;
    readings number = number_readings(cell);
    sim_date_readings date;
    if (makes_sense(number)) {
        *cause = settle_number(cell, number, habits, value);
        if (!*cause && isinf(*value) && is_digit(cell, cell.length - 1))
            *cause = "is too large for a number";
    } else if (sim_date_read(cell, &date)) {
        *cause = settle_date(&date, habits, value);
    } else {
        *value = sim_missing();
        return sim_cell_is_gap(cell) ? SIM_CELL_NUMBER : SIM_CELL_TEXT;
    }
    return !*cause ? SIM_CELL_NUMBER : habits->content == SIM_CONTENT_TEXT ? SIM_CELL_TEXT : SIM_CELL_FAULT;
}
