#include "formats/plot/layout.h"

#include "libsim/base/names.h"

#include <string.h>

static const sim_measures in_pixels = {.line = 19,
                                       .space = 7,
                                       .margin = 14,
                                       .air = 7,
                                       .axis = 5,
                                       .tick = 4,
                                       .inset = 7,
                                       .swatch = 22,
                                       .lane = 19,
                                       .tick_spacing = {56, 30},
                                       .good_frame = {280, 150},
                                       .least_height = 30};
static const sim_measures in_cells = {.line = 1,
                                      .space = 1,
                                      .axis = 1,
                                      .rule_offset = 0.5,
                                      .tick = 0.5,
                                      .inset = 0.5,
                                      .swatch = 3,
                                      .lane = 1,
                                      .tick_spacing = {8, 2},
                                      .good_frame = {38, 6},
                                      .least_height = 3};

const char *sim_scale_caption(sim_layout *layout, const sim_scale *scale, double room)
{
    bool has_unit = scale->unit && strcmp(scale->unit, "1") != 0;
    if (!scale->name)
        return has_unit ? scale->unit : NULL;
    const char *unit = has_unit ? sim_arena_printf(&layout->arena, " (%s)", scale->unit) : "";
    if (scale->description && !sim_names_alike(scale->description, scale->name)) {
        const char *whole =
            sim_arena_printf(&layout->arena, "%s: %s%s", scale->name, scale->description, unit);
        if (sim_text_width(&layout->medium, whole, (sim_lettering){0}) <= room)
            return whole;
    }
    return sim_arena_printf(&layout->arena, "%s%s", scale->name, unit);
}

double sim_ruler_place(const sim_placed_ruler *ruler, double value)
{
    double share = sim_extent_share(ruler->ruler.extent, ruler->ruler.log, value);
    return ruler->from + (ruler->to - ruler->from) * fmin(fmax(share, -1e9), 1e9);
}

static bool has_cells(const sim_layout *layout)
{
    return layout->medium.kind->has_cells;
}

static double width_of(const sim_layout *layout, const char *text)
{
    return sim_text_width(&layout->medium, text, (sim_lettering){0});
}

static double widest_label(const sim_layout *layout, const sim_ruler *ruler)
{
    double widest = 0;
    for (int i = 0; i < ruler->ticks.count; i++)
        widest = fmax(widest, width_of(layout, ruler->ticks.labels[i].text));
    return widest;
}

static void add_words(sim_keys *keys, const char *text, sim_colour colour)
{
    if (text)
        SIM_PUSH(*keys, (sim_key){text, {SIM_MARK_NONE, {.colour = colour}, .tag = 0}});
}

static void add_keys(sim_keys *keys, const sim_keys *more)
{
    SIM_EACH (key, *more)
        SIM_PUSH(*keys, *key);
}

/* A terminal cannot turn text, so the captions of upright axes go into the heading. */
static void write_heading(sim_layout *layout, sim_panel_place *place)
{
    const sim_panel *panel = place->panel;
    sim_scale y = panel->y;
    y.name = panel->keys_name_y ? NULL : y.name;
    double room = layout->medium.width / layout->columns * 0.6;
    if (has_cells(layout))
        add_words(&place->heading, sim_scale_caption(layout, &y, panel->map ? 0 : room), SIM_INK);
    if (has_cells(layout) && panel->map)
        add_words(&place->heading,
                  sim_arena_printf(&layout->arena, "shaded by %s",
                                   sim_scale_caption(layout, &panel->map_scale, room)),
                  SIM_INK);
    add_words(&place->heading, panel->title, panel->labels || !has_cells(layout) ? SIM_INK : SIM_MUTED);
    add_keys(&place->heading, &panel->keys);
    add_keys(&place->heading, &panel->statistic_keys);
    if (layout->figure->panels.count == 1)
        add_keys(&place->heading, &layout->figure->keys);
}

static bool is_same_axis(const sim_panel *a, const sim_panel *b)
{
    return !a->labels && !b->labels && !a->map == !b->map && a->x.extent.low == b->x.extent.low &&
           a->x.extent.high == b->x.extent.high && strcmp(a->x.name, b->x.name) == 0;
}

static void choose_grid(sim_layout *layout)
{
    const sim_measures *measures = layout->measures;
    int count = layout->figure->panels.count;
    int most_columns = (int)fmax(1, floor(layout->medium.width / measures->good_frame.x));
    int most_rows =
        (int)fmax(3, floor(layout->medium.height / (measures->good_frame.y + 2 * measures->line)));
    layout->columns = SIM_MIN(most_columns, (count + most_rows - 1) / most_rows);
    if (layout->figure->panels.items[0].labels)
        layout->columns = SIM_MIN(layout->columns, SIM_MAX(most_columns / 2, 1));
    layout->rows = (count + layout->columns - 1) / layout->columns;
    for (int i = 0; i < count; i++) {
        sim_panel_place *place = &layout->places[i];
        const sim_panel *panel = place->panel = &layout->figure->panels.items[i];
        place->names_x = i + layout->columns >= count || !is_same_axis(panel, panel + layout->columns);
        place->labels_x = place->names_x || !has_cells(layout);
        place->bar.scale = panel->map ? &panel->map_scale : NULL;
        write_heading(layout, place);
    }
}

/* Gives where the panels start. */
static double place_top_matter(sim_layout *layout)
{
    const sim_measures *measures = layout->measures;
    double top = measures->margin;
    layout->title_y = top + measures->line / 2;
    if (layout->figure->title)
        top += measures->line + measures->air;
    layout->legend_top = top;
    int lines = sim_legend_set(layout, &layout->legend, (sim_spot){layout->text_left, top},
                               layout->medium.width - measures->margin, NULL);
    return top + lines * measures->line + (lines ? measures->air : 0);
}

/* The heights in one row of panels. */
typedef struct band {
    double above, frame, below;
    bool is_elastic;
} band;

static band measure_row(const sim_layout *layout, int row)
{
    const sim_measures *measures = layout->measures;
    band heights = {0};
    for (int i = row * layout->columns;
         i < SIM_MIN((row + 1) * layout->columns, layout->figure->panels.count); i++) {
        const sim_panel_place *place = &layout->places[i];
        const sim_panel *panel = place->panel;
        int lines = sim_legend_set(layout, &place->heading,
                                   (sim_spot){has_cells(layout) ? place->cell.left : place->frame.left, 0},
                                   place->cell.right, NULL);
        int captions = place->labels_x + (place->names_x && (panel->x.name || panel->x.unit));
        heights.above = fmax(heights.above, lines * measures->line + (lines ? measures->air / 2 : 0));
        heights.below = fmax(heights.below, measures->axis + captions * measures->line +
                                                (row + 1 < layout->rows ? 1.5 * measures->air : 0));
        heights.is_elastic |= !panel->labels;
        if (panel->labels)
            heights.frame =
                fmax(heights.frame, measures->lane * (panel->label_count * sim_bars_pitch(layout, panel) -
                                                      (has_cells(layout) && panel->lane_count > 1)));
    }
    return heights;
}

/* Rows of bars take what they need, and the others share the rest. In pixels, bars too can stretch. */
static void share_out_height(sim_layout *layout, band *rows, double room)
{
    const sim_measures *measures = layout->measures;
    double bars = 0;
    int elastic = 0;
    for (int i = 0; i < layout->rows; i++) {
        room -= rows[i].above + rows[i].below + (rows[i].is_elastic ? 0 : rows[i].frame);
        elastic += rows[i].is_elastic;
        bars += rows[i].frame;
    }
    double least =
        layout->medium.keeps_height ? measures->least_height : measures->good_frame.y - has_cells(layout);
    bool stretches_bars = !elastic && layout->medium.keeps_height && !has_cells(layout);
    for (int i = 0; i < layout->rows; i++) {
        if (rows[i].is_elastic) {
            double share = fmax(floor(room / elastic--), least);
            rows[i].frame = fmax(rows[i].frame, share);
            room -= share;
        } else if (stretches_bars) {
            rows[i].frame *= fmax(1 + room / bars, 0.6);
        }
    }
}

static void place_rows(sim_layout *layout)
{
    const sim_measures *measures = layout->measures;
    band rows[SIM_PLOT_MAX_PANELS] = {0};
    double top = place_top_matter(layout);
    for (int row = 0; row < layout->rows; row++)
        rows[row] = measure_row(layout, row);
    share_out_height(layout, rows, layout->medium.height - top - measures->margin);
    for (int i = 0; i < layout->figure->panels.count; i++) {
        const band *row = &rows[i / layout->columns];
        sim_panel_place *place = &layout->places[i];
        if (i && i % layout->columns == 0)
            top = place[-1].cell.bottom;
        place->cell.top = top;
        place->frame.top = top + row->above;
        place->frame.bottom = place->frame.top + row->frame;
        place->cell.bottom = place->frame.bottom + row->below;
    }
}

static void fit_upright(const sim_layout *layout, sim_placed_ruler *placed, const sim_scale *scale,
                        sim_box box, double inset, bool snaps_to_rows)
{
    *placed = (sim_placed_ruler){.from = box.bottom - inset, .to = box.top + inset};
    sim_ruler_fit(&placed->ruler, scale,
                  (sim_ruler_room){&layout->medium, placed->from - placed->to,
                                   layout->measures->tick_spacing.y, 0, snaps_to_rows});
}

/* Sets the bar against `right`, and gives the width that it takes. */
static double place_colour_bar(const sim_layout *layout, sim_colour_bar *bar, double top, double bottom,
                               double right)
{
    const sim_measures *measures = layout->measures;
    if (!bar->scale)
        return 0;
    sim_scale scale = *bar->scale;
    scale.is_tight = bar == &layout->bar; /* those colours were given out by the range of the data */
    bar->box = (sim_box){.top = top, .bottom = bottom};
    fit_upright(layout, &bar->ruler, &scale, bar->box, has_cells(layout) ? measures->inset : 0, false);
    double labels = measures->axis + measures->space + widest_label(layout, &bar->ruler.ruler);
    bar->box.right = right - labels - (has_cells(layout) ? 0 : measures->line + measures->space);
    bar->box.left = bar->box.right - 2 * measures->space;
    return right - bar->box.left + (has_cells(layout) ? 1 : 2 * measures->space);
}

static double room_on_left(const sim_layout *layout, const sim_panel_place *place)
{
    const sim_measures *measures = layout->measures;
    const sim_panel *panel = place->panel;
    double labels = panel->labels ? 0 : widest_label(layout, &place->y.ruler);
    for (int i = 0; panel->labels && i < panel->label_count; i++)
        labels = fmax(labels, width_of(layout, panel->labels[i]));
    labels = fmin(labels, floor((place->cell.right - place->cell.left) / 3));
    bool has_caption = !has_cells(layout) && (panel->y.name || panel->y.unit);
    return (has_caption ? measures->line + measures->space : 0) + labels + measures->space + measures->axis;
}

static double room_on_right(sim_layout *layout, sim_panel_place *place)
{
    double room =
        place_colour_bar(layout, &place->bar, place->frame.top, place->frame.bottom, place->cell.right);
    if (!has_cells(layout) && !layout->bar.scale) /* for half of the last label */
        room = fmax(room, 2 * layout->measures->space);
    SIM_EACH (mark, place->panel->marks)
        if (mark->style == SIM_MARK_BARS)
            SIM_EACH (point, mark->trace->points)
                room = fmax(room,
                            2 * layout->measures->space +
                                width_of(layout, sim_bar_caption(place->panel, mark, point, &layout->arena)));
    return fmin(room, floor((place->cell.right - place->cell.left) / 2));
}

static double inset_of(const sim_layout *layout, const sim_panel *panel)
{
    return (panel->map && !panel->map_is_scattered) || panel->labels ? 0 : layout->measures->inset;
}

/* The frames of a column line up on both sides. */
static void place_column(sim_layout *layout, int column, double left, double right)
{
    const sim_measures *measures = layout->measures;
    int count = layout->figure->panels.count;
    double left_room = 0, right_room = 0;
    for (int i = column; i < count; i += layout->columns) {
        sim_panel_place *place = &layout->places[i];
        place->cell.left = left;
        place->cell.right = right;
        if (!place->panel->labels)
            fit_upright(layout, &place->y, &place->panel->y, place->frame, inset_of(layout, place->panel),
                        has_cells(layout));
        left_room = fmax(left_room, room_on_left(layout, place));
        right_room = fmax(right_room, room_on_right(layout, place));
    }
    for (int i = column; i < count; i += layout->columns) {
        sim_panel_place *place = &layout->places[i];
        place->frame.left = left + left_room;
        place->frame.right = fmax(right - right_room, place->frame.left + 2 * measures->space + 1);
        double inset = inset_of(layout, place->panel);
        place->x = (sim_placed_ruler){.from = place->frame.left + inset, .to = place->frame.right - inset};
        sim_ruler_fit(&place->x.ruler, &place->panel->x,
                      (sim_ruler_room){&layout->medium, place->x.to - place->x.from, measures->tick_spacing.x,
                                       2 * measures->space, false});
    }
}

static void place_columns(sim_layout *layout)
{
    const sim_measures *measures = layout->measures;
    const sim_panel_place *first = layout->places, *last = first + layout->figure->panels.count - 1;
    double right = layout->medium.width - measures->margin, gap = 3 * measures->space;
    /* In a terminal the caption of the bar stands above it. */
    double bar_top = first->frame.top + has_cells(layout);
    right -= place_colour_bar(layout, &layout->bar, bar_top,
                              fmin(last->frame.bottom, bar_top + 25 * measures->line), right);
    double width = floor((right - measures->margin + gap) / layout->columns);
    for (int column = 0; column < layout->columns; column++) {
        double left = measures->margin + column * width;
        place_column(layout, column, left, left + width - gap);
    }
    layout->text_left = has_cells(layout) ? 0 : first->frame.left;
}

void sim_layout_make(sim_layout *layout, const sim_figure *figure, sim_medium medium)
{
    *layout =
        (sim_layout){.figure = figure,
                     .medium = medium,
                     .measures = medium.kind->has_cells ? &in_cells : &in_pixels,
                     .shows_tags = figure->repeats_colours || medium.colours == SIM_NO_COLOUR,
                     .places = SIM_NEW(sim_panel_place, figure->panels.count),
                     .bar = {figure->has_shades && medium.colours != SIM_NO_COLOUR ? &figure->shades : NULL}};
    add_words(&layout->legend, figure->note, SIM_MUTED);
    if (figure->has_shades && !layout->bar.scale)
        add_words(&layout->legend,
                  sim_arena_printf(&layout->arena, "%s from %s to %s",
                                   sim_scale_caption(layout, &figure->shades, 0),
                                   sim_label_of(figure->shades.extent.low, figure->shades.is_date, 3).text,
                                   sim_label_of(figure->shades.extent.high, figure->shades.is_date, 3).text),
                  SIM_MUTED);
    if (figure->panels.count > 1)
        add_keys(&layout->legend, &figure->keys);
    choose_grid(layout);
    /* Heights decide the ticks, whose labels decide the widths, which decide how legends wrap. */
    for (int pass = 0; pass < 3; pass++) {
        place_rows(layout);
        place_columns(layout);
    }
    double needed = layout->places[figure->panels.count - 1].cell.bottom + layout->measures->margin;
    bool keeps = medium.keeps_height && !has_cells(layout) && needed < medium.height + 1;
    layout->medium.height = keeps ? medium.height : ceil(needed);
}

void sim_layout_free(sim_layout *layout)
{
    for (int i = 0; i < layout->figure->panels.count; i++)
        free(layout->places[i].heading.items);
    free(layout->places);
    free(layout->legend.items);
    sim_arena_free(&layout->arena);
}
