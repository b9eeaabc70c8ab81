#include "formats/plot/composer.h"

#include "formats/plot/ruler.h"
#include "libsim/base/text.h"

#include <string.h>

sim_panel *sim_composer_add_panel(sim_composer *composer)
{
    sim_figure *figure = composer->figure;
    if (figure->panels.count == SIM_PLOT_MAX_PANELS) {
        composer->panels_left_out++;
        return NULL;
    }
    SIM_PUSH(figure->panels, (sim_panel){0});
    return &SIM_LAST(figure->panels);
}

void sim_composer_note(sim_composer *composer, const char *format, ...)
{
    sim_figure *figure = composer->figure;
    sim_text text = {0};
    va_list args;
    va_start(args, format);
    sim_text_vprintf(&text, format, args);
    va_end(args);
    if (text.length && !figure->note)
        figure->note = sim_arena_string(&figure->arena, text.chars, text.length);
    else if (text.length && !strstr(figure->note, text.chars))
        figure->note = sim_arena_printf(&figure->arena, "%s; %s", figure->note, text.chars);
    free(text.chars);
}

void sim_keys_add(sim_keys *keys, const char *label, sim_mark sample)
{
    SIM_EACH (key, *keys)
        if (strcmp(key->label, label) == 0)
            return;
    SIM_PUSH(*keys, (sim_key){label, sample});
}

sim_scale sim_scale_of(const sim_column *column, sim_view view)
{
    return (sim_scale){.name = column->name,
                       .unit = column->is_date ? NULL : column->unit,
                       .description = column->description,
                       .extent = SIM_NO_EXTENT,
                       .view = view,
                       .is_date = column->is_date};
}

sim_colour sim_scale_colour(const sim_scale *scale, double value)
{
    return isfinite(value) ? sim_colour_of_line(sim_extent_share(scale->extent, scale->view.log, value))
                           : SIM_MUTED;
}

sim_scale sim_scale_of_parameter(const sim_dataset *data, int column, sim_view view)
{
    int place = sim_dataset_varied_place(data, column);
    view.log |= place >= 0 && !(view.low <= 0) && !(view.high <= 0) &&
                sim_tally_is_geometric(&data->parameters[place]);
    sim_scale scale = sim_scale_of(sim_plot_roles_column(&data->roles, column), view);
    scale.is_whole = column < 0 || (column == data->roles.run && place < 0);
    return scale;
}

const char *sim_composer_setting(sim_composer *composer, const sim_column *column, double value)
{
    bool has_unit = column->unit && !column->is_date && strcmp(column->unit, "1") != 0;
    return sim_arena_printf(&composer->figure->arena, "%s = %s%s%s", column->name,
                            sim_label_of(value, column->is_date, 6).text, has_unit ? " " : "",
                            has_unit ? column->unit : "");
}

bool sim_dataset_shows_endings(const sim_dataset *data)
{
    const sim_plot_request *request = data->request;
    const sim_plot_roles *roles = &data->roles;
    if (roles->sweep_x < 0 || roles->arrays.count || data->runs_take_turns ||
        (request->has_measurements && !request->x))
        return false;
    bool is_parameter = sim_dataset_varied_place(data, roles->sweep_x) >= 0 || roles->sweep_x == roles->run;
    if (request->kind == SIM_PLOT_HEAT || (request->x && is_parameter))
        return true;
    return data->longest_run == 1 && data->runs.count > 1;
}

bool sim_dataset_sweeps_a_plane(const sim_dataset *data)
{
    return data->roles.sweep_y >= 0 && sim_dataset_varied_place(data, data->roles.sweep_y) >= 0;
}

void sim_figure_free(sim_figure *figure)
{
    SIM_EACH (panel, figure->panels) {
        free(panel->marks.items);
        free(panel->keys.items);
        free(panel->statistic_keys.items);
    }
    SIM_EACH (map, figure->own_maps)
        sim_mosaic_free(*map);
    free(figure->own_maps.items);
    free(figure->panels.items);
    free(figure->keys.items);
    sim_arena_free(&figure->arena);
}
