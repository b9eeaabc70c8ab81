/* Tells runs apart: by a legend where there are few, and by a scale of colours where there are many. */
#include "formats/plot/composer.h"

#include "formats/plot/ruler.h"
#include "libsim/base/text.h"

#include <string.h>

enum { MOST_NAMED_KEYS = 2 * SIM_PALETTE_SIZE };

typedef const char *labeller(sim_composer *composer, const sim_series *series);

static const char *parameter_setting(sim_composer *composer, const sim_series *series, int place)
{
    const sim_plot_roles *roles = &series->data->roles;
    return sim_composer_setting(composer, &roles->columns[roles->parameters[place]],
                                series->run->parameters[place]);
}

static const char *file_label(sim_composer *composer, const sim_series *series)
{
    return composer->data->files.count > 1 ? series->data->file : "";
}

static const char *first_parameter_label(sim_composer *composer, const sim_series *series)
{
    return series->run && sim_dataset_varied_count(series->data) ? parameter_setting(composer, series, 0)
                                                                 : "";
}

static void add_part(sim_text *label, const char *part)
{
    sim_text_printf(label, "%s%s", label->length ? ", " : "", part);
}

const char *sim_series_label(sim_composer *composer, const sim_series *series)
{
    sim_arena *arena = &composer->figure->arena;
    const sim_plot_run *run = series->run;
    int varied = composer->request->by ? SIM_MIN(1, sim_dataset_varied_count(series->data))
                                       : sim_dataset_varied_count(series->data);
    sim_text label = {0};
    add_part(&label, file_label(composer, series));
    if (run && run->name && !(composer->request->by && varied && !isnan(run->number)))
        add_part(&label, run->name);
    else if (run && varied)
        for (int i = 0; i < varied; i++)
            add_part(&label, parameter_setting(composer, series, i));
    else if (run && series->data->runs.count > 1)
        add_part(&label, sim_arena_printf(arena, "run %s", sim_label_of(run->number, false, 15).text));
    const char *kept = sim_arena_string(arena, sim_text_string(&label), label.length);
    free(label.chars);
    return kept;
}

/* Whether the labels are values of one parameter, so that colours can show their order. */
static bool is_ordered(const sim_composer *composer, const sim_series_list *list, labeller *label_of)
{
    if (composer->data->files.count > 1 || !list->items[0].run)
        return false;
    int varied = sim_dataset_varied_count(list->items[0].data);
    bool names_one = label_of == first_parameter_label || composer->request->by;
    return varied && (names_one || (varied == 1 && !list->items[0].run->name));
}

static int by_first_parameter(const void *left, const void *right)
{
    const sim_plot_run *a = ((const sim_series *)left)->run, *b = ((const sim_series *)right)->run;
    double first = isnan(a->parameters[0]) ? INFINITY : a->parameters[0];
    double second = isnan(b->parameters[0]) ? INFINITY : b->parameters[0];
    return first != second ? (first > second) - (first < second)
                           : (a->number > b->number) - (a->number < b->number);
}

static void add_keys(sim_composer *composer, sim_series_list *list, const sim_name_list *labels,
                     const int *places, bool has_order)
{
    int count = labels->names.count;
    for (int i = 0; i < list->count; i++) {
        sim_series *series = &list->items[i];
        series->pen.colour = has_order && count > 2 ? sim_colour_of_line(places[i] / (count - 1.0))
                                                    : sim_colour_nth(places[i]);
        series->pen.pattern = places[i];
        series->tag = (char)('a' + places[i]);
        sim_mark sample = {SIM_MARK_LINE, {series->pen.colour, 2, 1, places[i]}, .tag = series->tag};
        sim_keys_add(&composer->figure->keys, labels->names.items[places[i]], sample);
    }
    composer->figure->repeats_colours |= count > SIM_PALETTE_SIZE;
}

static bool try_legend(sim_composer *composer, sim_series_list *list, labeller *label_of, int most)
{
    bool has_order = is_ordered(composer, list, label_of);
    if (has_order)
        qsort(list->items, (size_t)list->count, sizeof *list->items, by_first_parameter);
    sim_name_list labels = {0};
    int *places = SIM_NEW(int, list->count);
    for (int i = 0; i < list->count && labels.names.count <= most; i++)
        places[i] = sim_name_list_place(&labels, label_of(composer, &list->items[i]));
    bool suits = labels.names.count > 1 && labels.names.count <= most;
    if (suits)
        add_keys(composer, list, &labels, places, has_order);
    free(places);
    sim_name_list_free(&labels);
    return suits;
}

static bool try_scale(sim_composer *composer, sim_series_list *list)
{
    const sim_dataset *data = list->items[0].data;
    if (!is_ordered(composer, list, first_parameter_label) ||
        !(data->parameters[0].extent.low < data->parameters[0].extent.high))
        return false;
    sim_scale *scale = &composer->figure->shades;
    *scale = sim_scale_of_parameter(data, data->roles.parameters[0], SIM_WHOLE_VIEW);
    scale->extent = data->parameters[0].extent;
    composer->figure->has_shades = true;
    SIM_EACH (series, *list)
        series->pen.colour = sim_scale_colour(scale, series->run->parameters[0]);
    return true;
}

void sim_compose_hues(sim_composer *composer, sim_series_list *list)
{
    const sim_series *first = &list->items[0];
    bool are_named = first->run && first->run->name;
    if (try_legend(composer, list, sim_series_label, are_named ? MOST_NAMED_KEYS : SIM_PALETTE_SIZE) ||
        try_legend(composer, list, file_label, MOST_NAMED_KEYS) ||
        try_legend(composer, list, first_parameter_label, SIM_PALETTE_SIZE) || try_scale(composer, list))
        return;
    SIM_EACH (series, *list)
        series->pen.colour = sim_colour_nth(0);
    if (first->data->runs.count == first->data->runs.kept.count)
        sim_composer_note(composer, "%d runs", list->count);
}
