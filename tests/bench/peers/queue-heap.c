/* The workload "queue" as a plain event loop: a binary heap for the agenda, a ring for the arrival times,
 * and the same kind of generator as simrun's (xoshiro256++). */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { AGENDA_SIZE = 64, LINE_SIZE = 1 << 12 };
static const double END = 625000, ARRIVAL_RATE = 0.8, SERVICE_RATE = 1;

typedef enum kind { ARRIVAL, DEPARTURE } kind;
typedef struct event {
    double time;
    uint64_t order; /* settles ties */
    kind kind;
} event;

static event agenda[AGENDA_SIZE];
static int pending;

static uint64_t rotate(uint64_t word, int bits)
{
    return word << bits | word >> (64 - bits);
}

static double exponential(double rate)
{
    static uint64_t w[] = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0x2545f4914f6cdd1d};
    uint64_t result = rotate(w[0] + w[3], 23) + w[0], shifted = w[1] << 17;
    w[2] ^= w[0];
    w[3] ^= w[1];
    w[1] ^= w[2];
    w[0] ^= w[3];
    w[2] ^= shifted;
    w[3] = rotate(w[3], 45);
    return -log(1 - (double)(result >> 11) * 0x1p-53) / rate;
}

static int precedes(const event *a, const event *b)
{
    return a->time < b->time || (a->time == b->time && a->order < b->order);
}

static void schedule(kind what, double time)
{
    static uint64_t scheduled;
    event added = {time, scheduled++, what};
    int place = pending++;
    for (; place > 0 && precedes(&added, &agenda[(place - 1) / 2]); place = (place - 1) / 2)
        agenda[place] = agenda[(place - 1) / 2];
    agenda[place] = added;
}

static event take_first(void)
{
    event first = agenda[0], last = agenda[--pending];
    int place = 0;
    for (int child = 1; child < pending; place = child, child = 2 * child + 1) {
        child += child + 1 < pending && precedes(&agenda[child + 1], &agenda[child]);
        if (!precedes(&agenda[child], &last))
            break;
        agenda[place] = agenda[child];
    }
    agenda[place] = last;
    return first;
}

int main(void)
{
    static double line[LINE_SIZE];
    uint64_t arrived = 0, served = 0;
    double spent = 0;
    schedule(ARRIVAL, exponential(ARRIVAL_RATE));
    while (agenda[0].time <= END) {
        event now = take_first();
        if (now.kind == ARRIVAL) {
            if (arrived - served == LINE_SIZE)
                return 1;
            line[arrived++ % LINE_SIZE] = now.time;
            if (arrived - served == 1)
                schedule(DEPARTURE, now.time + exponential(SERVICE_RATE));
            schedule(ARRIVAL, now.time + exponential(ARRIVAL_RATE));
        } else {
            spent += now.time - line[served++ % LINE_SIZE];
            if (arrived > served)
                schedule(DEPARTURE, now.time + exponential(SERVICE_RATE));
        }
    }
    printf("%.17g\t%.17g\t%.17g\n", END, (double)served / END, spent / (double)served);
}
