#include "formats/plot/subjects.h"

#include "libsim/base/names.h"

#include <string.h>

/* A curve that would fill less than this share of a panel's height gets another panel. */
static const double LEAST_SHARE = 0.05;

static bool is_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void sim_plan_check_alike(const sim_plot_plan *plot, const sim_column *first, const sim_column *other,
                          const char *file)
{
    sim_diag *diag = plot->composer->diag;
    if (first->is_date != other->is_date)
        sim_error(diag, SIM_NOWHERE, "'%s' in %s holds %s, but is drawn with %s", other->name, file,
                  other->is_date ? "dates" : "numbers", first->is_date ? "dates" : "numbers");
    else if (first->unit && other->unit && !first->is_date && strcmp(first->unit, other->unit) != 0)
        sim_warning(diag, SIM_NOWHERE, "'%s' in %s is in %s, but is drawn unconverted on an axis in %s",
                    other->name, file, other->unit, first->unit);
}

int sim_series_x_column(const sim_series *series)
{
    return series->run ? series->data->roles.x : series->data->roles.sweep_x;
}

/* A column that proved to be a varied parameter is no curve, unless it was asked for. */
static bool is_parameter(const sim_series *series, const sim_plot_variable *curve)
{
    const sim_dataset *data = series->data;
    return !data->request->y.count && curve->centre >= 0 &&
           (curve->centre == sim_series_x_column(series) ||
            sim_dataset_varied_place(data, curve->centre) >= 0);
}

static void add_subject(sim_plot_plan *plot, const sim_plot_variable *curve, const char *file)
{
    SIM_EACH (known, plot->subjects)
        if (strcmp(known->first->about.name, curve->about.name) == 0) {
            sim_plan_check_alike(plot, &known->first->about, &curve->about, file);
            return;
        }
    SIM_PUSH(plot->subjects, (sim_subject){curve, SIM_NO_EXTENT, 0});
}

void sim_plan_list_subjects(sim_plot_plan *plot)
{
    const sim_series *first = plot->series->items;
    const sim_column *x = sim_plot_roles_column(&first->data->roles, sim_series_x_column(first));
    SIM_EACH (series, *plot->series) {
        if (series != first && series->data == series[-1].data)
            continue;
        const sim_column *own_x = sim_plot_roles_column(&series->data->roles, sim_series_x_column(series));
        if (!sim_names_alike(x->name, own_x->name))
            sim_warning(plot->composer->diag, SIM_NOWHERE, "'%s' in %s is drawn along the axis of '%s'",
                        own_x->name, series->data->file, x->name);
        sim_plan_check_alike(plot, x, own_x, series->data->file);
        SIM_EACH (curve, series->data->roles.curves)
            if (!is_parameter(series, curve))
                add_subject(plot, curve, series->data->file);
    }
    const sim_dataset *measured = plot->composer->data->measured;
    if (measured)
        sim_plan_check_alike(plot, x, sim_plot_roles_column(&measured->roles, measured->roles.x),
                             measured->file);
}

/* Only needed for a single series, since several give each variable its own panel. */
static void measure_subject(const sim_plot_plan *plot, sim_subject *item)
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

static bool is_in_array(const sim_subject *item, const char *array)
{
    return array && is_same_text(item->first->array, array);
}

/* Such elements are told apart by a scale of colours, in a panel of their own. */
static bool is_in_long_array(const sim_plot_plan *plot, const sim_subject *item)
{
    int count = 0;
    SIM_EACH (other, plot->subjects)
        count += is_in_array(other, item->first->array);
    return count > SIM_PALETTE_SIZE;
}

static bool would_be_flat(sim_extent own, sim_extent shared)
{
    if (own.low == own.high) /* it is flat anyway, but must not be taken for zero */
        return own.low != 0 && fabs(own.low) < 2 * LEAST_SHARE * sim_extent_half(shared);
    return own.low < own.high && sim_extent_half(own) < LEAST_SHARE * sim_extent_half(shared);
}

static bool may_join(const sim_plot_plan *plot, const sim_subject *item, int group)
{
    sim_extent shared = item->extent;
    int members = 0;
    for (const sim_subject *other = plot->subjects.items; other < item; other++) {
        if (other->group != group)
            continue;
        if (is_in_long_array(plot, item) || is_in_long_array(plot, other))
            return is_in_array(other, item->first->array);
        if (!is_same_text(other->first->about.unit, item->first->about.unit) ||
            other->first->about.is_date != item->first->about.is_date)
            return false;
        shared = sim_extent_join(shared, other->extent);
        members++;
    }
    for (const sim_subject *other = plot->subjects.items;
         other <= item && !plot->composer->request->y_view.log; other++)
        if ((other == item || other->group == group) && would_be_flat(other->extent, shared))
            return false;
    return members < SIM_PALETTE_SIZE;
}

void sim_plan_form_groups(sim_plot_plan *plot)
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

sim_subject_group sim_plan_group(const sim_plot_plan *plot, int number)
{
    sim_subject_group set = {.share_unit = true, .share_array = true};
    SIM_EACH (item, plot->subjects) {
        if (item->group != number)
            continue;
        SIM_PUSH(set.members, item->first);
        set.share_unit &= is_same_text(item->first->about.unit, set.members.items[0]->about.unit);
        set.share_array &= is_in_array(item, set.members.items[0]->array);
    }
    return set;
}
