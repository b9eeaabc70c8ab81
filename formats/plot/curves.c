/* Sorts variables into panels of curves. */
#include "formats/plot/composer.h"

#include "libsim/base/names.h"
#include "libsim/base/text.h"

#include <string.h>

/* A curve that would fill less than this share of a panel's height gets another panel. */
static const double LEAST_SHARE = 0.1;

/* A variable, in whichever files it stands. */
typedef struct subject {
    const sim_plot_variable *first;
    sim_extent extent;
    int group;
} subject;

typedef struct plan {
    sim_composer *composer;
    sim_series_list *series;
    SIM_VECTOR(subject) subjects;
    int group_count;
    bool colours_series; /* otherwise colours tell variables apart */
    sim_scale x;
} plan;

static const sim_plot_variable *find_curve(const sim_dataset *data, const char *name)
{
    SIM_EACH (curve, data->roles.curves)
        if (strcmp(curve->about.name, name) == 0)
            return curve;
    return NULL;
}

static const sim_plot_variable *find_measured(const plan *plot, const char *name)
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

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* Two columns that share an axis. */
static void check_alike(const plan *plot, const sim_column *first, const sim_column *other, const char *file)
{
    sim_diag *diag = plot->composer->diag;
    if (first->is_date != other->is_date)
        sim_error(diag, SIM_NOWHERE, "'%s' in %s holds %s, but is drawn with %s", other->name, file,
                  other->is_date ? "dates" : "numbers", first->is_date ? "dates" : "numbers");
    else if (first->unit && other->unit && !first->is_date && strcmp(first->unit, other->unit) != 0)
        sim_warning(diag, SIM_NOWHERE, "'%s' in %s is in %s, but is drawn unconverted on an axis in %s",
                    other->name, file, other->unit, first->unit);
}

static int x_column(const sim_series *series)
{
    return series->run ? series->data->roles.x : series->data->roles.sweep_x;
}

/* A column that proved to be a varied parameter is no curve, unless it was asked for. */
static bool is_parameter(const sim_series *series, const sim_plot_variable *curve)
{
    const sim_dataset *data = series->data;
    return !data->request->y.count && curve->centre >= 0 &&
           (curve->centre == x_column(series) || sim_dataset_varied_place(data, curve->centre) >= 0);
}

static void add_subject(plan *plot, const sim_plot_variable *curve, const char *file)
{
    SIM_EACH (known, plot->subjects)
        if (strcmp(known->first->about.name, curve->about.name) == 0) {
            check_alike(plot, &known->first->about, &curve->about, file);
            return;
        }
    SIM_PUSH(plot->subjects, (subject){curve, SIM_NO_EXTENT, 0});
}

static void list_subjects(plan *plot)
{
    const sim_series *first = plot->series->items;
    const sim_column *x = sim_plot_roles_column(&first->data->roles, x_column(first));
    SIM_EACH (series, *plot->series) {
        if (series != first && series->data == series[-1].data)
            continue;
        const sim_column *own_x = sim_plot_roles_column(&series->data->roles, x_column(series));
        if (!sim_names_alike(x->name, own_x->name))
            sim_warning(plot->composer->diag, SIM_NOWHERE, "'%s' in %s is drawn along the axis of '%s'",
                        own_x->name, series->data->file, x->name);
        check_alike(plot, x, own_x, series->data->file);
        SIM_EACH (curve, series->data->roles.curves)
            if (!is_parameter(series, curve))
                add_subject(plot, curve, series->data->file);
    }
    const sim_dataset *measured = plot->composer->data->measured;
    if (measured)
        check_alike(plot, x, sim_plot_roles_column(&measured->roles, measured->roles.x), measured->file);
}

/* Only needed for a single series, since several give each variable its own panel. */
static void measure_subject(const plan *plot, subject *item)
{
    const sim_series *series = plot->series->items;
    const sim_plot_variable *curve = item->first;
    const sim_trace *traces = series->run
                                  ? &series->run->traces[curve->first_trace]
                                  : &series->data->endings.traces[curve - series->data->roles.curves.items];
    sim_extent x = SIM_NO_EXTENT;
    for (int i = 0; i <= (series->run ? curve->spread_count : 0); i++)
        sim_trace_measure(&traces[i], plot->x.view, plot->composer->request->y_view, &x, &item->extent);
}

static bool is_in_array(const subject *item, const char *array)
{
    return array && is_same_text(item->first->array, array);
}

static bool would_be_flat(sim_extent own, sim_extent shared)
{
    if (own.low == own.high) /* it is flat anyway, but must not be taken for zero */
        return own.low != 0 && fabs(own.low) < 2 * LEAST_SHARE * sim_extent_half(shared);
    return own.low < own.high && sim_extent_half(own) < LEAST_SHARE * sim_extent_half(shared);
}

static bool may_join(const plan *plot, const subject *item, int group)
{
    sim_extent shared = item->extent;
    int members = 0;
    for (const subject *other = plot->subjects.items; other < item; other++) {
        if (other->group != group)
            continue;
        if (is_in_array(other, item->first->array))
            return true;
        if (!is_same_text(other->first->about.unit, item->first->about.unit) ||
            other->first->about.is_date != item->first->about.is_date || other->first->array ||
            item->first->array)
            return false;
        shared = sim_extent_join(shared, other->extent);
        members++;
    }
    for (const subject *other = plot->subjects.items; other <= item && !plot->composer->request->y_view.log;
         other++)
        if ((other == item || other->group == group) && would_be_flat(other->extent, shared))
            return false;
    return members < SIM_PALETTE_SIZE;
}

static void form_groups(plan *plot)
{
    sim_plot_panels wish = plot->composer->request->panels;
    bool are_apart = wish == SIM_PANELS_EACH || (wish == SIM_PANELS_AUTO && plot->colours_series);
    SIM_EACH (item, plot->subjects) {
        int group = are_apart ? plot->group_count : 0;
        if (!are_apart && wish == SIM_PANELS_AUTO) {
            measure_subject(plot, item);
            while (group < plot->group_count && !may_join(plot, item, group))
                group++;
        }
        item->group = group;
        plot->group_count = SIM_MAX(plot->group_count, group + 1);
    }
}

/* The members of one panel. */
typedef struct group {
    SIM_VECTOR(const sim_plot_variable *) members;
    bool share_unit, share_array;
} group;

static group gather_group(const plan *plot, int number)
{
    group set = {.share_unit = true, .share_array = true};
    SIM_EACH (item, plot->subjects) {
        if (item->group != number)
            continue;
        SIM_PUSH(set.members, item->first);
        set.share_unit &= is_same_text(item->first->about.unit, set.members.items[0]->about.unit);
        set.share_array &= is_in_array(item, set.members.items[0]->array);
    }
    return set;
}

static void label_panel(const plan *plot, sim_panel *panel, const group *set)
{
    const sim_plot_variable *first = set->members.items[0];
    panel->x = plot->x;
    panel->y = sim_scale_of(&first->about, plot->composer->request->y_view);
    if (set->members.count == 1 || set->share_array)
        panel->title = first->about.description;
    if (set->members.count == 1)
        return;
    sim_text names = {0};
    SIM_EACH (member, set->members) {
        sim_text_printf(&names, "%s%s", names.length ? ", " : "", (*member)->about.name);
        panel->y.is_date &= (*member)->about.is_date;
    }
    panel->y.name = set->share_array ? first->array
                    : names.length <= 30
                        ? sim_arena_string(&plot->composer->figure->arena, names.chars, names.length)
                        : NULL;
    panel->y.unit = set->share_unit ? panel->y.unit : NULL;
    free(names.chars);
}

/* The elements of a long array are coloured by their index, if the figure's scale is free for that. */
static bool shade_by_index(const plan *plot, const group *set)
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

static void add_measurements(const plan *plot, sim_panel *panel, const sim_plot_variable *member, sim_pen pen,
                             bool is_alone)
{
    sim_composer *composer = plot->composer;
    const sim_plot_variable *curve = find_measured(plot, member->about.name);
    if (!curve)
        return;
    check_alike(plot, &member->about, &curve->about, composer->data->measured->file);
    pen.colour = is_alone ? SIM_INK : pen.colour;
    sim_mark sample = sim_compose_measured_marks(composer, panel, curve, pen);
    const char *spread = curve->spread_count ? curve->spreads[0].label : "";
    sim_keys_add(&panel->keys,
                 sim_arena_printf(&composer->figure->arena, "%s%sobserved%s%s",
                                  is_alone ? "" : member->about.name, is_alone ? "" : " ",
                                  !*spread                        ? ""
                                  : curve->spreads[0].is_relative ? " "
                                                                  : ", ",
                                  spread),
                 sample);
}

static sim_mark add_member(const plan *plot, sim_panel *panel, const char *name, sim_dress dress)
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

static void fill_panel(const plan *plot, sim_panel *panel, const group *set)
{
    sim_figure *figure = plot->composer->figure;
    bool is_alone = set->members.count == 1, is_shaded = shade_by_index(plot, set);
    int curves = plot->series->count * set->members.count;
    sim_dress dress = {.key_colour = plot->colours_series || plot->group_count < plot->subjects.count
                                         ? SIM_MUTED
                                         : sim_colour_nth(0)};
    panel->keys_name_y = !is_alone && !is_shaded;
    figure->repeats_colours |= panel->keys_name_y && set->members.count > SIM_PALETTE_SIZE;
    for (int i = 0; i < set->members.count; i++) {
        const sim_plot_variable *member = set->members.items[i];
        sim_colour colour =
            is_shaded ? sim_colour_of_line(sim_extent_share(figure->shades.extent, false, member->index[0]))
                      : sim_colour_nth(i);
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
static void choose_colours(plan *plot)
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

void sim_compose_curves(sim_composer *composer, sim_series_list *list)
{
    sim_figure *figure = composer->figure;
    const sim_series *first = list->items;
    plan plot = {composer, list,
                 .x = sim_scale_of_parameter(first->data, x_column(first), composer->request->x_view)};
    plot.x.is_tight = first->run && first->data->roles.x == first->data->roles.time;
    list_subjects(&plot);
    choose_colours(&plot);
    form_groups(&plot);
    int first_panel = figure->panels.count;
    for (int number = 0; number < plot.group_count; number++) {
        sim_panel *panel = sim_composer_add_panel(composer);
        group set = gather_group(&plot, number);
        if (panel && set.members.count) {
            label_panel(&plot, panel, &set);
            fill_panel(&plot, panel, &set);
            match_keys_to_marks(figure, panel);
            plot.x.extent = panel->x.extent;
        }
        free(set.members.items);
    }
    for (int i = first_panel; i < figure->panels.count; i++)
        figure->panels.items[i].x.extent = plot.x.extent;
    free(plot.subjects.items);
}
