/* Panels with a heat map: of an array, or of a sweep over two parameters. */
#include "formats/plot/composer.h"

#include <string.h>

static void span_bins(sim_scale *scale, const sim_bins *bins)
{
    scale->is_tight = true;
    if (bins->spans.count)
        scale->extent = (sim_extent){sim_bins_border(bins, 0, scale->view.log),
                                     sim_bins_border(bins, bins->spans.count, scale->view.log)};
}

static sim_panel *add_map(sim_composer *composer, const sim_mosaic *map, sim_scale x, sim_scale y,
                          sim_column about, const char *title)
{
    sim_panel *panel = sim_composer_add_panel(composer);
    if (!panel)
        return NULL;
    *panel = (sim_panel){.title = *title ? title : NULL, .x = x, .y = y, .map = map};
    panel->map_scale = sim_scale_of(&about, composer->request->y_view);
    panel->map_scale.extent = sim_mosaic_values(map);
    span_bins(&panel->x, &map->x);
    span_bins(&panel->y, &map->y);
    return panel;
}

static sim_scale index_scale(const char *name)
{
    return (sim_scale){.name = name, .extent = SIM_NO_EXTENT, .view = SIM_WHOLE_VIEW, .is_whole = true};
}

static const sim_mosaic *map_last_row(sim_composer *composer, const sim_plot_variables *array,
                                      const double *row)
{
    sim_mosaic *map = SIM_ARENA_NEW(&composer->figure->arena, sim_mosaic, 1);
    SIM_PUSH(composer->figure->own_maps, map);
    SIM_EACH (element, *array) {
        double value = row[element->centre];
        sim_mosaic_add(map, element->index[0], element->index[1],
                       sim_view_can_place(composer->request->y_view, value) ? value : NAN);
    }
    return map;
}

/* An array with two indices fills both axes, so it is shown as its run left it. */
static void add_array_map(sim_composer *composer, const sim_series *series, int place)
{
    const sim_plot_roles *roles = &series->data->roles;
    const sim_plot_variables *array = &roles->arrays.items[place];
    sim_column about = array->items[0].about;
    about.name = array->items[0].array;
    const char *title = sim_series_label(composer, series);
    if (array->items[0].rank == 1) {
        sim_scale time = sim_scale_of(sim_plot_roles_column(roles, roles->time), composer->request->x_view);
        add_map(composer, &series->run->maps[place], time, index_scale("index"), about, title);
        return;
    }
    if (roles->time >= 0)
        title = sim_arena_printf(
            &composer->figure->arena, "%s%sat %s", title, *title ? ", " : "",
            sim_composer_setting(composer, &roles->columns[roles->time], series->run->last_time));
    add_map(composer, map_last_row(composer, array, series->run->last_row), index_scale("first index"),
            index_scale("second index"), about, title);
}

/* The same colour means the same value in all maps of one variable. */
static void share_scales(sim_figure *figure)
{
    SIM_EACH (panel, figure->panels)
        SIM_EACH (other, figure->panels)
            if (panel->map && other->map && strcmp(panel->map_scale.name, other->map_scale.name) == 0)
                panel->map_scale.extent = sim_extent_join(panel->map_scale.extent, other->map_scale.extent);
}

void sim_compose_array_maps(sim_composer *composer, const sim_dataset *data)
{
    for (int i = 0; i < data->roles.arrays.count; i++)
        SIM_EACH (run, data->runs.kept)
            if ((*run)->maps)
                add_array_map(composer, &(sim_series){.data = data, .run = *run}, i);
    if (data->runs.count > SIM_PLOT_MAPPED_RUNS)
        sim_composer_note(composer, "maps of the first %d of %ld runs", SIM_PLOT_MAPPED_RUNS,
                          data->runs.count);
    share_scales(composer->figure);
}

void sim_compose_sweep_maps(sim_composer *composer, const sim_dataset *data)
{
    const sim_plot_roles *roles = &data->roles;
    sim_scale x = sim_scale_of_parameter(data, roles->sweep_x, composer->request->x_view);
    sim_scale y = sim_scale_of_parameter(data, roles->sweep_y, SIM_WHOLE_VIEW);
    for (int i = 0; i < roles->curves.count; i++) {
        const sim_plot_variable *curve = &roles->curves.items[i];
        if (!composer->request->y.count &&
            (curve->centre == roles->sweep_x || curve->centre == roles->sweep_y))
            continue;
        const sim_mosaic *map = &data->endings.maps[i];
        sim_panel *panel = add_map(composer, map, x, y, curve->about,
                                   sim_series_label(composer, &(sim_series){.data = data}));
        if (panel && !sim_mosaic_is_grid(map)) {
            panel->map_is_scattered = true;
            panel->x.is_tight = panel->y.is_tight = false;
        }
        if (sim_mosaic_has_shared_cells(map))
            sim_composer_note(composer, "a cell with several runs shows the most extreme");
    }
    share_scales(composer->figure);
}
