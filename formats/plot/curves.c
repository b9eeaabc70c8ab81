/* Fills panels with curves, and gives them their labels and keys. */
#include "formats/plot/subjects.h"

#include "libsim/base/names.h"
#include "libsim/base/text.h"

#include <string.h>

enum { LONGEST_LIST = 20 /* bytes of the names beside an axis */ };

static const sim_plot_variable *find_curve(const sim_dataset *data, const char *name)
{
    SIM_EACH (curve, data->roles.curves)
        if (strcmp(curve->about.name, name) == 0)
            return curve;
    return NULL;
}

static const sim_plot_variable *find_measured(const sim_plot_plan *plot, const char *name)
{
    const sim_dataset *measured = plot->composer->data->measured;
    if (!measured || find_curve(measured, name))
        return measured ? find_curve(measured, name) : NULL;
    SIM_EACH (curve, measured->roles.curves) {
        bool is_taken = false;
        SIM_EACH (other, plot->subjects)
            is_taken |= strcmp(other->first->about.name, curve->about.name) == 0;
        if (!is_taken && sim_names_alike(curve->about.name, name))
            return curve;
    }
    return NULL;
}

static void label_panel(const sim_plot_plan *plot, sim_panel *panel, const sim_subject_group *set)
{
    const sim_plot_variable *first = set->members.items[0];
    panel->x = plot->x;
    panel->y = sim_scale_of(&first->about, plot->composer->request->y_view);

    if (set->members.count == 1)
        return;
    sim_text names = {0};
    SIM_EACH (member, set->members) {
        sim_text_printf(&names, "%s%s", names.length ? ", " : "", (*member)->about.name);
        panel->y.is_date &= (*member)->about.is_date;
    }
    panel->y.name = set->share_array ? first->array
                    : names.length <= LONGEST_LIST
                        ? sim_arena_string(&plot->composer->figure->arena, names.chars, names.length)
                        : NULL;
    panel->y.unit = set->share_unit ? panel->y.unit : NULL;
    panel->y.description = set->share_array ? panel->y.description : NULL;
    free(names.chars);
}

/* The elements of a long array are coloured by their index, if the figure's scale is free for that. */
static bool shade_by_index(const sim_plot_plan *plot, const sim_subject_group *set)
{
    sim_figure *figure = plot->composer->figure;
    if (!set->share_array || set->members.count <= SIM_PALETTE_SIZE || set->members.items[0]->rank != 1)
        return false;
    if (!figure->has_shades) {
        figure->shades =
            (sim_scale){.name = "index", .extent = SIM_NO_EXTENT, .view = SIM_WHOLE_VIEW, .is_whole = true};
        SIM_EACH (item, plot->subjects)
            if (item->first->array)
                sim_extent_add(&figure->shades.extent, item->first->index[0]);
    }
    return figure->has_shades = true;
}

static bool has_error_bars(const sim_dataset *data, const sim_plot_variable *curve)
{
    SIM_EACH (run, data->runs.kept)
        if (curve->spread_count && (*run)->traces[curve->first_trace + 1].points.count)
            return true;
    return false;
}

static void add_measurements(const sim_plot_plan *plot, sim_panel *panel, const sim_plot_variable *member,
                             sim_pen pen, bool is_alone)
{
    sim_composer *composer = plot->composer;
    const sim_plot_variable *curve = find_measured(plot, member->about.name);
    if (!curve)
        return;
    sim_plan_check_alike(plot, &member->about, &curve->about, composer->data->measured->file);
    pen.colour = is_alone ? SIM_INK : pen.colour;
    sim_mark sample = sim_compose_measured_marks(composer, panel, curve, pen);
    const char *spread = has_error_bars(composer->data->measured, curve) ? curve->spreads[0].label : "";
    sim_keys_add(&panel->keys,
                 sim_arena_printf(&composer->figure->arena, "%s%sobserved%s%s",
                                  is_alone ? "" : member->about.name, is_alone ? "" : " ",
                                  !*spread                        ? ""
                                  : curve->spreads[0].is_relative ? " "
                                                                  : ", ",
                                  spread),
                 sample);
}

static sim_mark add_member(const sim_plot_plan *plot, sim_panel *panel, const char *name, sim_dress dress)
{
    sim_mark sample = {.style = SIM_MARK_NONE};
    SIM_EACH (series, *plot->series) {
        const sim_plot_variable *curve = find_curve(series->data, name);
        if (plot->colours_series) {
            dress.pen.colour = series->pen.colour;
            dress.pen.pattern = series->pen.pattern;
            dress.tag = series->tag;
        }
        if (curve)
            sample = sim_compose_marks(plot->composer, panel, series, curve, dress);
    }
    return sample;
}

static void fill_panel(const sim_plot_plan *plot, sim_panel *panel, const sim_subject_group *set)
{
    sim_figure *figure = plot->composer->figure;
    bool is_alone = set->members.count == 1, is_shaded = shade_by_index(plot, set);
    int curves = plot->series->count * set->members.count;
    sim_dress dress = {.key_colour = plot->colours_series || !is_alone ? SIM_MUTED : sim_colour_nth(0)};
    panel->keys_name_y = !is_alone && !is_shaded;
    figure->repeats_colours |= panel->keys_name_y && set->members.count > SIM_PALETTE_SIZE;
    for (int i = 0; i < set->members.count; i++) {
        const sim_plot_variable *member = set->members.items[i];
        sim_colour colour =
            is_shaded ? sim_scale_colour(&figure->shades, member->index[0]) : sim_colour_nth(i);
        dress.pen = (sim_pen){colour, curves <= 20 ? 2 : 1.2, plot->series->count <= 20 ? 1 : 0.55, i};
        dress.tag = (char)(panel->keys_name_y ? 'a' + i % 26 : 0);
        sim_mark sample = add_member(plot, panel, member->about.name, dress);
        const char *unit = set->share_unit ? NULL : member->about.unit;
        if (panel->keys_name_y)
            sim_keys_add(&panel->keys,
                         unit ? sim_arena_printf(&figure->arena, "%s (%s)", member->about.name, unit)
                              : member->about.name,
                         sample);
        add_measurements(plot, panel, member, dress.pen, is_alone || is_shaded);
    }
}

/* The endings of a single sweep may be shaded by its second parameter. */
static void choose_colours(sim_plot_plan *plot)
{
    sim_composer *composer = plot->composer;
    sim_series *first = plot->series->items;
    const sim_dataset *data = first->data;
    bool shares_panel = composer->request->panels == SIM_PANELS_ONE && plot->subjects.count > 1;
    if (plot->series->count > 1 && !shares_panel) {
        sim_compose_hues(composer, plot->series);
        plot->colours_series = true;
    } else if (plot->series->count == 1 && first->run) {
        sim_composer_note(composer, "%s", sim_series_label(composer, first));
    } else if (plot->series->count == 1 && sim_dataset_sweeps_a_plane(data) && !shares_panel) {
        composer->figure->shades = sim_scale_of_parameter(data, data->roles.sweep_y, SIM_WHOLE_VIEW);
        composer->figure->shades.extent =
            data->parameters[sim_dataset_varied_place(data, data->roles.sweep_y)].extent;
        composer->figure->has_shades = plot->colours_series = true;
        first->pen.colour = SIM_MUTED;
    }
}

/* The keys of runs are made before it is known whether those are lines or points. */
static void match_keys_to_marks(sim_figure *figure, const sim_panel *panel)
{
    SIM_EACH (key, figure->keys)
        if (key->sample.tag && panel->marks.count && panel->marks.items[0].style != SIM_MARK_LINE &&
            panel->marks.items[0].style != SIM_MARK_BAND)
            key->sample = (sim_mark){SIM_MARK_POINTS, key->sample.pen, .tag = 0};
}

/* A line may cross the range of x with no point inside it. */
static void scale_if_out_of_range(sim_composer *composer, sim_panel *panel)
{
    if (!sim_extent_is_empty(panel->y.extent))
        return;
    sim_extent x = SIM_NO_EXTENT;
    SIM_EACH (mark, panel->marks)
        sim_trace_measure(mark->trace, SIM_WHOLE_VIEW, panel->y.view, &x, &panel->y.extent);
    if (!sim_extent_is_empty(x))
        sim_composer_note(composer, "the rows lie outside this range of %s", panel->x.name);
}

void sim_compose_curves(sim_composer *composer, sim_series_list *list)
{
    sim_figure *figure = composer->figure;
    const sim_series *first = list->items;
    sim_plot_plan plot = {
        composer, list,
        .x = sim_scale_of_parameter(first->data, sim_series_x_column(first), composer->request->x_view)};
    plot.x.is_tight = first->run && first->data->roles.x == first->data->roles.time;
    sim_plan_list_subjects(&plot);
    choose_colours(&plot);
    sim_plan_form_groups(&plot);
    int first_panel = figure->panels.count;
    for (int number = 0; number < plot.group_count; number++) {
        sim_panel *panel = sim_composer_add_panel(composer);
        sim_subject_group set = sim_plan_group(&plot, number);
        if (panel && set.members.count) {
            label_panel(&plot, panel, &set);
            fill_panel(&plot, panel, &set);
            match_keys_to_marks(figure, panel);
            scale_if_out_of_range(composer, panel);
            plot.x.extent = panel->x.extent;
        }
        free(set.members.items);
    }
    for (int i = first_panel; i < figure->panels.count; i++)
        figure->panels.items[i].x.extent = plot.x.extent;
    free(plot.subjects.items);
}
