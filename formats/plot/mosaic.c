#include "formats/plot/mosaic.h"

#include <float.h>
#include <string.h>

/* The first bin that does not lie wholly below `value`. Values mostly come in order. */
static int search(const sim_bins *bins, double value)
{
    const sim_extent *spans = bins->spans.items;
    int low = 0, high = bins->spans.count;
    for (int i = bins->latest; i < SIM_MIN(high, bins->latest + 2); i++)
        if (spans[i].low <= value && value <= spans[i].high)
            return i;
    while (low < high) {
        int middle = (low + high) / 2;
        if (spans[middle].high < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void join_pairs(sim_extent *extents)
{
    for (int i = 0; i < SIM_MOSAIC_MAX_BINS; i += 2)
        extents[i / 2] = sim_extent_join(extents[i], extents[i + 1]);
}

static void merge_columns(sim_mosaic *mosaic)
{
    sim_extent **columns = mosaic->columns.items;
    for (int i = 0; i < mosaic->columns.count; i += 2) {
        for (int row = 0; row < mosaic->y.spans.count; row++)
            columns[i][row] = sim_extent_join(columns[i][row], columns[i + 1][row]);
        free(columns[i + 1]);
        columns[i / 2] = columns[i];
    }
    mosaic->columns.count /= 2;
}

static void merge_bins(sim_mosaic *mosaic, sim_bins *bins)
{
    if (bins == &mosaic->x)
        merge_columns(mosaic);
    else
        SIM_EACH (column, mosaic->columns)
            join_pairs(*column);
    join_pairs(bins->spans.items);
    bins->spans.count /= 2;
    bins->merges++;
    bins->in_outer_bin = 0;
}

static void insert_extent(sim_extent *extents, int count, int place, sim_extent extent)
{
    memmove(extents + place + 1, extents + place, (size_t)(count - place) * sizeof *extents);
    extents[place] = extent;
}

static void insert_column(sim_mosaic *mosaic, int place)
{
    sim_extent *column = sim_resize(NULL, SIM_MOSAIC_MAX_BINS, sizeof *column);
    for (int row = 0; row < mosaic->y.spans.count; row++)
        column[row] = SIM_NO_EXTENT;
    SIM_RESERVE(mosaic->columns, 1);
    sim_extent **columns = mosaic->columns.items;
    memmove(columns + place + 1, columns + place,
            (size_t)(mosaic->columns.count++ - place) * sizeof *columns);
    columns[place] = column;
}

static void insert_bin(sim_mosaic *mosaic, sim_bins *bins, int place, double value)
{
    if (bins == &mosaic->x)
        insert_column(mosaic, place);
    else
        SIM_EACH (column, mosaic->columns)
            insert_extent(*column, bins->spans.count, place, SIM_NO_EXTENT);
    SIM_RESERVE(bins->spans, 1);
    insert_extent(bins->spans.items, bins->spans.count++, place, (sim_extent){value, value});
}

static int bin_for(sim_mosaic *mosaic, sim_bins *bins, double value)
{
    int place = search(bins, value), count = bins->spans.count;
    if (place < count && bins->spans.items[place].low <= value)
        return bins->latest = place;
    bool is_outer = place == 0 || place == count;
    if (is_outer && bins->in_outer_bin && (double)bins->in_outer_bin < ldexp(1, bins->merges)) {
        bins->in_outer_bin++;
        bins->latest = SIM_MIN(place, count - 1);
        sim_extent_add(&bins->spans.items[bins->latest], value);
        return bins->latest;
    }
    if (count == SIM_MOSAIC_MAX_BINS) {
        merge_bins(mosaic, bins);
        return bin_for(mosaic, bins, value);
    }
    insert_bin(mosaic, bins, place, value);
    bins->in_outer_bin = is_outer;
    return bins->latest = place;
}

void sim_mosaic_add(sim_mosaic *mosaic, double x, double y, double value)
{
    int column = bin_for(mosaic, &mosaic->x, x), row = bin_for(mosaic, &mosaic->y, y);
    sim_extent_add(&mosaic->columns.items[column][row], value);
}

sim_extent sim_mosaic_values(const sim_mosaic *mosaic)
{
    sim_extent values = SIM_NO_EXTENT;
    SIM_EACH (column, mosaic->columns)
        for (int row = 0; row < mosaic->y.spans.count; row++)
            values = sim_extent_join(values, (*column)[row]);
    return values;
}

bool sim_mosaic_is_grid(const sim_mosaic *mosaic)
{
    int filled = 0, columns = mosaic->x.spans.count, rows = mosaic->y.spans.count;
    SIM_EACH (column, mosaic->columns)
        for (int row = 0; row < rows; row++)
            filled += !sim_extent_is_empty((*column)[row]);
    return columns > 1 && rows > 1 && 2 * filled > columns * rows;
}

bool sim_mosaic_has_shared_cells(const sim_mosaic *mosaic)
{
    SIM_EACH (column, mosaic->columns)
        for (const sim_extent *cell = *column; cell < *column + mosaic->y.spans.count; cell++)
            if (cell->low < cell->high)
                return true;
    return false;
}

void sim_mosaic_free(sim_mosaic *mosaic)
{
    SIM_EACH (column, mosaic->columns)
        free(*column);
    free(mosaic->columns.items);
    free(mosaic->x.spans.items);
    free(mosaic->y.spans.items);
    *mosaic = (sim_mosaic){0};
}

/* The number that lies `share` of the way from `a` to `b`. */
static double between(double a, double b, double share, bool is_log)
{
    double value = is_log ? exp(log(a) * (1 - share) + log(b) * share) : a * (1 - share) + b * share;
    return fmin(fmax(value, is_log ? DBL_MIN : -DBL_MAX), DBL_MAX);
}

double sim_bins_border(const sim_bins *bins, int place, bool is_log)
{
    const sim_extent *spans = bins->spans.items;
    int count = bins->spans.count;
    if (count == 1)
        return is_log ? spans[0].low * (place ? 2 : 0.5) : spans[0].low + place - 0.5;
    if (place == 0)
        return spans[0].low < spans[0].high ? spans[0].low
                                            : between(spans[0].low, spans[1].low, -0.5, is_log);
    if (place < count)
        return between(spans[place - 1].high, spans[place].low, 0.5, is_log);
    sim_extent last = spans[count - 1];
    return last.low < last.high ? last.high : between(last.high, spans[count - 2].high, -0.5, is_log);
}
