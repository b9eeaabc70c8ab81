/* Panels of bars, one for each group of rows: sensitivity indices, or the values of a fit. */
#include "formats/plot/composer.h"

#include <float.h>

static void add_lane(sim_composer *composer, sim_panel *panel, const sim_plot_run *run,
                     const sim_plot_variable *curve)
{
    sim_keys *keys = &composer->figure->keys;
    const sim_trace *centre = &run->traces[curve->first_trace];
    int lane = panel->lane_count++;
    sim_mark bars = {SIM_MARK_BARS, {sim_colour_nth(lane), 0, 1, lane}, .trace = centre, .lane = lane};
    sim_extent places = SIM_NO_EXTENT;
    SIM_PUSH(panel->marks, bars);
    sim_trace_measure(centre, SIM_WHOLE_VIEW, panel->x.view, &places, &panel->x.extent);
    if (panel->keys_name_y)
        sim_keys_add(keys, curve->about.name, bars);
    if (!curve->spread_count)
        return;
    SIM_PUSH(panel->marks,
             (sim_mark){SIM_MARK_WHISKERS, {SIM_INK, 1.2, 1, 0}, .trace = centre + 1, .lane = lane});
    sim_trace_measure(centre + 1, SIM_WHOLE_VIEW, panel->x.view, &places, &panel->x.extent);
}

static void add_panel(sim_composer *composer, const sim_series *series, const sim_plot_variable *curves,
                      int count)
{
    sim_panel *panel = sim_composer_add_panel(composer);
    if (!panel)
        return;
    const char *title = sim_series_label(composer, series);
    if (series->run->name && composer->data->files.count == 1)
        title =
            sim_arena_printf(&composer->figure->arena, "%s = %s", series->data->roles.columns[0].name, title);
    *panel = (sim_panel){.title = *title ? title : NULL,
                         .x = sim_scale_of(&curves->about, composer->request->y_view),
                         .keys_name_y = count > 1,
                         .labels = series->run->labels.items,
                         .label_count = series->run->labels.count};
    if (count > 1)
        panel->x.name = panel->x.unit = NULL;
    for (int i = 0; i < count; i++)
        add_lane(composer, panel, series->run, &curves[i]);
    /* The length of a bar counts from zero; on a logarithmic axis, from well below the shortest. */
    if (!sim_extent_is_empty(panel->x.extent))
        sim_extent_add(&panel->x.extent, panel->x.view.log ? fmax(panel->x.extent.low / 3, DBL_TRUE_MIN) : 0);
}

void sim_compose_bars(sim_composer *composer, const sim_dataset *data)
{
    enum { MOST_LANES = 4 }; /* as many as a terminal has patterns */
    const sim_plot_variables *curves = &data->roles.curves;
    sim_plot_panels wish = composer->request->panels;
    bool are_apart = wish == SIM_PANELS_EACH || (wish == SIM_PANELS_AUTO && curves->count > MOST_LANES);
    int lanes = are_apart ? 1 : curves->count;
    SIM_EACH (run, data->runs.kept)
        for (int first = 0; first < curves->count; first += lanes)
            add_panel(composer, &(sim_series){.data = data, .run = *run}, curves->items + first, lanes);
    SIM_EACH (curve, *curves)
        if (curve->spread_count)
            sim_keys_add(&composer->figure->keys, curve->spreads[0].label,
                         (sim_mark){SIM_MARK_WHISKERS, {SIM_INK, 1.2, 1, 0}, .lane = 1});
}
