/* Marks that agree at the ends of an interval can still differ inside it. So it is halved for as long as the
 * curvature of some argument says that it could reach a boundary unseen. A wave can look straight by chance,
 * so no interval is trusted that is more than about twice as long as the last smooth one. */
#include "libsim/driver/scanner.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LOOKS_FOR_ONE_CHANGE = 20000, GRAINS_OF_NOISE = 16 };
/* An argument that bends by this share of its distance from a boundary has not been followed closely enough.
 */
static const double TOLERATED_SAG = 0.125;

void sim_scanner_init(sim_scanner *scanner, const sim_watches *watches, const double *(*look)(void *, double),
                      void *data, double span)
{
    *scanner = (sim_scanner){.watches = watches,
                             .look = look,
                             .data = data,
                             .resolution = 1e-20 * fmin(span, 1),
                             .trusted = 1e-6 * span};
    sim_sample *named[] = {&scanner->from, &scanner->before, &scanner->end, &scanner->high};
    int count = SIM_LENGTH(named) + SIM_LENGTH(scanner->middles);
    double *next = scanner->store = SIM_NEW(double, 2 * (size_t)count * (size_t)watches->count);
    for (int i = 0; i < count; i++, next += 2 * (ptrdiff_t)watches->count)
        *(i < SIM_LENGTH(named) ? named[i] : &scanner->middles[i - SIM_LENGTH(named)]) =
            (sim_sample){NAN, next, next + watches->count};
}

void sim_scanner_free(sim_scanner *scanner)
{
    free(scanner->store);
}

static void read_sample(const sim_scanner *s, sim_sample *sample, double time, const double *slots)
{
    sample->time = time;
    for (int i = 0; i < s->watches->count; i++) {
        sample->arguments[i] = slots[s->watches->items[i].argument];
        sample->marks[i] = slots[s->watches->items[i].mark];
    }
}

void sim_scanner_begin(sim_scanner *scanner, double time, const double *slots)
{
    read_sample(scanner, &scanner->from, time, slots);
}

static void take_sample(sim_scanner *s, sim_sample *sample, double time)
{
    read_sample(s, sample, time, s->look(s->data, time));
}

static void copy_sample(const sim_scanner *s, sim_sample *into, const sim_sample *from)
{
    into->time = from->time;
    memmove(into->arguments, from->arguments, 2 * (size_t)s->watches->count * sizeof(double));
}

static bool marks_differ(const sim_sample *a, const sim_sample *b, int i)
{
    return a->marks[i] != b->marks[i] && !(isnan(a->marks[i]) && isnan(b->marks[i]));
}

bool sim_scanner_changed(const sim_scanner *scanner, int watch)
{
    return marks_differ(&scanner->before, &scanner->from, watch);
}

static bool any_differs(const sim_scanner *s, const sim_sample *a, const sim_sample *b)
{
    for (int i = 0; i < s->watches->count; i++)
        if (marks_differ(a, b, i))
            return true;
    return false;
}

/* Whether a parabola between the distances a and b, sagging twice as much as was seen, comes down to 0. */
static bool could_touch(double a, double b, double sag)
{
    double bend = 8 * fabs(sag), vertex = 0.5 - (b - a) / (2 * bend);
    return bend > 0 && vertex > 0 && vertex < 1 && a + (b - a) * vertex <= bend * vertex * (1 - vertex);
}

/* The value of the lowest bit that is set. */
static double grain_of(double value)
{
    if (value == 0 || !isfinite(value))
        return INFINITY;
    int exponent;
    uint64_t digits = (uint64_t)ldexp(frexp(fabs(value), &exponent), DBL_MANT_DIG);
    return ldexp((double)(digits & (~digits + 1)), exponent - DBL_MANT_DIG);
}

/* The difference of nearly equal sides has only a few bits, and so has a count. Such an argument moves in
 * stairs, which no halving makes smooth. */
static bool is_grainy(double first, double middle, double last, double sag)
{
    return sag <= GRAINS_OF_NOISE * fmin(grain_of(middle), fmin(grain_of(first), grain_of(last)));
}

typedef struct stretch {
    const sim_sample *a, *middle, *b;
    double share;                /* of the way at which the middle lies */
    const struct stretch *whole; /* that it is half of; NULL at depth 0 */
} stretch;

static double sag_of(const stretch *part, int i)
{
    double first = part->a->arguments[i], last = part->b->arguments[i];
    return fabs(part->middle->arguments[i] - (first + (last - first) * part->share));
}

static bool is_rough(const sim_scanner *s, const stretch *part)
{
    for (int i = 0; i < s->watches->count; i++) {
        sim_watch_kind kind = s->watches->items[i].kind;
        double first = part->a->arguments[i], middle = part->middle->arguments[i],
               last = part->b->arguments[i];
        /* Around an inflection the middle lies on the chord, so the curvature of the whole counts too. */
        double sag = sag_of(part, i), likely_sag = fmax(sag, sag_of(part->whole, i) / 4);
        if (kind == SIM_WATCH_BLIND || !(likely_sag > 1e-13 * (fabs(first) + fabs(last))))
            continue;
        double boundary = kind == SIM_WATCH_SIGN   ? 0
                          : kind == SIM_WATCH_KNOT ? part->a->marks[i]
                                                   : rint(middle);
        double near = fabs(first - boundary), far = fabs(last - boundary);
        bool bends = marks_differ(part->a, part->b, i)
                         ? sag > TOLERATED_SAG * fabs(last - first)
                         : sag > TOLERATED_SAG * fmax(near, far) || could_touch(near, far, likely_sag);
        if (bends && !is_grainy(first, middle, last, likely_sag))
            return true;
    }
    return false;
}

static bool must_divide(sim_scanner *s, const stretch *part, int depth)
{
    if (!part->whole)
        return true;
    double width = part->b->time - part->a->time;
    /* The finest intervals are always judged, or the trust that a jump has destroyed could never grow back.
     */
    if (s->budget-- <= 0 || (width > s->trusted && depth < SIM_SCAN_DEPTH - 1))
        return s->budget >= 0;
    bool rough = is_rough(s, part);
    s->trusted = rough ? 0.75 * width : fmax(s->trusted, 2.25 * width);
    return rough;
}

/* Leaves `before` and `high` around the first change. */
static bool search(sim_scanner *s, const sim_sample *a, const sim_sample *b, const stretch *whole, int depth)
{
    /* Not quite a half at first, so that a period that divides the interval does not hide. */
    double share = depth == 0 ? 0.46875 + 0x1p-9 : 0.5, time = a->time + (b->time - a->time) * share;
    sim_sample *middle = &s->middles[depth];
    stretch part = {a, middle, b, share, whole};
    bool has_middle = time > a->time && time < b->time;
    if (has_middle)
        take_sample(s, middle, time);
    else
        copy_sample(s, middle, a);
    if (has_middle && depth < SIM_SCAN_DEPTH && must_divide(s, &part, depth))
        return search(s, a, middle, &part, depth + 1) || search(s, middle, b, &part, depth + 1);
    bool early = any_differs(s, a, middle);
    if (!early && !any_differs(s, middle, b))
        return false;
    copy_sample(s, &s->before, early ? a : middle);
    copy_sample(s, &s->high, early ? middle : b);
    return true;
}

/* The share of the bracket at which a line between the weighted ends meets the first boundary; NaN if no
 * watch says. */
static double guess_share(const sim_scanner *s, const double weights[2])
{
    double earliest = NAN;
    for (int i = 0; i < s->watches->count; i++) {
        sim_watch_kind kind = s->watches->items[i].kind;
        double low = s->before.arguments[i], high = s->high.arguments[i], mark = s->before.marks[i];
        if (kind == SIM_WATCH_BLIND || !marks_differ(&s->before, &s->high, i))
            continue;
        double boundary = kind == SIM_WATCH_SIGN    ? 0
                          : kind == SIM_WATCH_STAIR ? mark + (high > low)
                          : high > low              ? mark
                                                    : s->high.marks[i];
        double near = (boundary - low) * weights[0], far = (high - boundary) * weights[1];
        earliest = fmin(earliest, near / (near + far));
    }
    return earliest;
}

/* False position with the Illinois rule. A guess that hugs an end is pushed off it by a growing margin, which
 * closes the bracket from the other side. */
static void narrow(sim_scanner *s)
{
    enum { GUESSES = 40 };
    double weights[2] = {1, 1}, margin = 0;
    for (int turn = 0, last_side = SIM_NONE;; turn++) {
        double low = s->before.time, high = s->high.time, middle = low + (high - low) / 2;
        if (!(middle > low && middle < high) || high - low <= s->resolution)
            return;
        double guess = low + (high - low) * guess_share(s, weights);
        double first = fmax(nextafter(low, high), low + margin),
               last = fmin(nextafter(high, low), high - margin);
        double time =
            turn >= GUESSES || isnan(guess) || first > last ? middle : fmax(first, fmin(guess, last));
        if (time != guess)
            margin = 4 * fmin(time - low, high - time);
        take_sample(s, &s->middles[0], time);
        int side = any_differs(s, &s->before, &s->middles[0]);
        copy_sample(s, side ? &s->high : &s->before, &s->middles[0]);
        weights[side] = 1;
        weights[!side] /= side == last_side ? 2 : 1;
        last_side = side;
    }
}

bool sim_scan(sim_scanner *scanner, double end)
{
    scanner->budget = LOOKS_FOR_ONE_CHANGE;
    if (!(scanner->from.time < end))
        return false;
    take_sample(scanner, &scanner->end, end);
    bool found = search(scanner, &scanner->from, &scanner->end, NULL, 0);
    if (found)
        narrow(scanner);
    copy_sample(scanner, &scanner->from, found ? &scanner->high : &scanner->end);
    return found;
}
