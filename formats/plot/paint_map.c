/* Paints a heat map. Where values must share a cell, the one farthest from the average shows. */
#include "formats/plot/layout.h"

enum { LEVELS = 128 };

typedef struct map_painter {
    const sim_panel_place *place;
    const sim_mosaic *map;
    sim_canvas *canvas;
    double average_level;
} map_painter;

/* In pixels a tile reaches under those that come after it, above and to the right, or seams would show. */
void sim_paint_tile(sim_canvas *canvas, sim_box box, sim_box frame, sim_tile tile)
{
    double overlap = canvas->medium.kind->has_cells ? 0 : 1;
    box = (sim_box){fmax(box.left, frame.left), fmax(box.top - overlap, frame.top),
                    fmin(box.right + overlap, frame.right), fmin(box.bottom, frame.bottom)};
    if (box.left < box.right && box.top < box.bottom)
        canvas->medium.kind->tile(canvas, box, tile);
}

static double level_of(const map_painter *paint, double value)
{
    const sim_ruler *scale = &paint->place->bar.ruler.ruler;
    return fmin(fmax(sim_extent_share(scale->extent, scale->log, value), 0), 1);
}

static double average_level(const map_painter *paint)
{
    double sum = 0, count = 0;
    SIM_EACH (column, paint->map->columns)
        for (const sim_extent *cell = *column; cell < *column + paint->map->y.spans.count; cell++)
            if (!sim_extent_is_empty(*cell)) {
                sum += level_of(paint, cell->low) + level_of(paint, cell->high);
                count += 2;
            }
    return sum / fmax(count, 1);
}

/* The weight of an empty cell is below zero. */
static sim_tile tile_of(const map_painter *paint, sim_extent cell)
{
    if (sim_extent_is_empty(cell))
        return (sim_tile){.weight = -1};
    double low = level_of(paint, cell.low), high = level_of(paint, cell.high);
    double level = high - paint->average_level >= paint->average_level - low ? high : low;
    level = round(level * LEVELS) / LEVELS;
    return (sim_tile){sim_colour_of_area(level), level, fabs(level - paint->average_level)};
}

static double border(const sim_placed_ruler *ruler, const sim_bins *bins, int place)
{
    return sim_ruler_place(ruler, sim_bins_border(bins, place, ruler->ruler.log));
}

/* Bins that are too narrow to be seen are painted as one. Gives the bin after those that start at `first`. */
static int end_of_strip(const map_painter *paint, const sim_placed_ruler *ruler, const sim_bins *bins,
                        int first)
{
    double least = paint->canvas->medium.kind->has_cells ? 0 : 2, start = border(ruler, bins, first);
    int end = first + 1;
    while (end < bins->spans.count && fabs(border(ruler, bins, end) - start) < least)
        end++;
    return end;
}

static sim_tile tile_of_block(const map_painter *paint, int left, int right, int bottom, int top)
{
    sim_extent values = SIM_NO_EXTENT;
    for (int column = left; column < right; column++)
        for (int row = bottom; row < top; row++)
            values = sim_extent_join(values, paint->map->columns.items[column][row]);
    return tile_of(paint, values);
}

/* Neighbours of one colour make one tile. */
static void paint_strip(const map_painter *paint, int left, int right)
{
    const sim_panel_place *place = paint->place;
    const sim_bins *rows = &paint->map->y;
    sim_box box = {border(&place->x, &paint->map->x, left), 0, border(&place->x, &paint->map->x, right), 0};
    sim_tile pending = {.weight = -1};
    for (int row = 0, next; row <= rows->spans.count; row = next) {
        next = row < rows->spans.count ? end_of_strip(paint, &place->y, rows, row) : row + 1;
        sim_tile tile =
            row < rows->spans.count ? tile_of_block(paint, left, right, row, next) : (sim_tile){.weight = -1};
        if (tile.colour == pending.colour)
            continue;
        box.top = border(&place->y, rows, row);
        if (pending.weight >= 0)
            sim_paint_tile(paint->canvas, box, place->frame, pending);
        box.bottom = box.top;
        pending = tile;
    }
}

/* Values from a random design are dots, since tiles would be specks. */
static void paint_scattered(const map_painter *paint)
{
    const sim_panel_place *place = paint->place;
    const sim_mosaic *map = paint->map;
    bool has_cells = paint->canvas->medium.kind->has_cells;
    sim_spot half = has_cells ? (sim_spot){0.1, 0.1} : (sim_spot){3, 3};
    for (int column = 0; column < map->x.spans.count; column++)
        for (int row = 0; row < map->y.spans.count; row++) {
            sim_extent xs = map->x.spans.items[column], ys = map->y.spans.items[row];
            sim_tile tile = tile_of(paint, map->columns.items[column][row]);
            double x = sim_ruler_place(&place->x, xs.low + sim_extent_half(xs));
            double y = sim_ruler_place(&place->y, ys.low + sim_extent_half(ys));
            if (tile.weight >= 0)
                sim_paint_tile(paint->canvas, (sim_box){x - half.x, y - half.y, x + half.x, y + half.y},
                               place->frame, tile);
        }
}

void sim_paint_map(const sim_panel_place *place, sim_canvas *canvas)
{
    map_painter paint = {place, place->panel->map, canvas, 0};
    paint.average_level = average_level(&paint);
    if (place->panel->map_is_scattered) {
        paint_scattered(&paint);
        return;
    }
    for (int left = 0, right; left < paint.map->x.spans.count; left = right) {
        right = end_of_strip(&paint, &place->x, &paint.map->x, left);
        paint_strip(&paint, left, right);
    }
}
