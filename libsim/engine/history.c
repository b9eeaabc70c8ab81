#include "libsim/engine/history.h"

#include <math.h>
#include <string.h>

/* Chebyshev's extreme points, the two ends first. */
double sim_history_node(int nodes, int i)
{
    static const double shares[][SIM_MOST_NODES] = {
        {0, 1},
        {0, 1, 0.25, 0.75},
        {0, 1, 0.3454915028125263, 0.6545084971874737, 0.09549150281252627, 0.9045084971874737},
        {0, 1, 0.3887395330218428, 0.8117449009293667, 0.18825509907063323, 0.6112604669781572,
         0.04951556604879043, 0.9504844339512095},
    };
    return shares[nodes / 2 - 1][i];
}

double sim_piece_fit(sim_piece *piece, int nodes)
{
    for (int level = 1; level < nodes; level++)
        for (int i = nodes - 1; i >= level; i--)
            piece->terms[i] = (piece->terms[i] - piece->terms[i - 1]) /
                              (sim_history_node(nodes, i) - sim_history_node(nodes, i - level));
    return ldexp(fabs(piece->terms[nodes - 1]), 3 - 2 * nodes);
}

/* A time that is the start of a piece but for the rounding of time - lag belongs to that piece. */
static double nudged(const sim_history *history, double time)
{
    return time + 0x1p-50 * (fabs(time) + fabs(history->start) + history->reach);
}

void sim_history_forget(sim_history *history, double before, int spare)
{
    while (history->first < history->pieces.count - spare - 2 &&
           history->pieces.items[history->first + 1].end < before)
        history->first++;
    int kept = history->pieces.count - history->first, gone = 0;
    if (history->first <= kept)
        return;
    memmove(history->pieces.items, history->pieces.items + history->first, (size_t)kept * sizeof(sim_piece));
    history->pieces.count = kept;
    history->first = 0;
    while (gone < history->breaks.count && history->breaks.items[gone].time < history->pieces.items[0].start)
        gone++;
    history->breaks.count -= gone;
    if (gone)
        memmove(history->breaks.items, history->breaks.items + gone,
                (size_t)history->breaks.count * sizeof(sim_break));
}

void sim_history_free(sim_history *history)
{
    free(history->pieces.items);
    free(history->breaks.items);
    *history = (sim_history){0};
}

static const sim_piece *piece_at(const sim_history *history, double time)
{
    const sim_piece *piece = history->pieces.items + history->first;
    for (int left = history->pieces.count - history->first; left > 1; left -= left / 2)
        piece += piece[left / 2].start <= time ? left / 2 : 0;
    return piece;
}

static double evaluate(const sim_history *history, const sim_piece *piece, double time, double *slope)
{
    double share = (time - piece->start) / (piece->end - piece->start), value = 0;
    share = share < 0 ? 0 : share > 1 ? 1 : share;
    *slope = 0;
    for (int i = history->nodes - 1; i >= 0; i--) {
        double distance = share - sim_history_node(history->nodes, i);
        *slope = *slope * distance + value;
        value = value * distance + piece->terms[i];
    }
    *slope /= piece->end - piece->start;
    return value;
}

double sim_history_value(const sim_history *history, double time, double before_start)
{
    double sought = nudged(history, time), slope;
    if (isnan(time) || !history->breaks.items || sought < history->start)
        return isnan(time) ? time : before_start;
    if (!history->pieces.count)
        return history->present;
    const sim_piece *piece = piece_at(history, sought);
    double value = evaluate(history, piece, time, &slope);
    return sought < piece->end ? value : history->present + slope * fmax(time - piece->end, 0);
}

double sim_history_slope(const sim_history *history, double time)
{
    double slope = 0, sought = nudged(history, time);
    if (history->pieces.count && sought >= history->start)
        evaluate(history, piece_at(history, sought), time, &slope);
    return slope;
}

bool sim_history_holds(const sim_history *history, double time)
{
    double sought = nudged(history, time);
    return !history->pieces.count || !(sought >= history->start) ||
           sought >= history->pieces.items[history->first].start;
}

const sim_break *sim_history_break(const sim_history *history, double time)
{
    int low = 0;
    for (int high = history->breaks.count; low < high;) {
        int middle = low + (high - low) / 2;
        if (history->breaks.items[middle].time <= nudged(history, time))
            low = middle + 1;
        else
            high = middle;
    }
    return low < history->breaks.count ? &history->breaks.items[low] : NULL;
}
