/* Chooses the kind of picture for each file, and says what the picture leaves out. */
#include "formats/plot/composer.h"

#include <string.h>

static const char *plural(long count)
{
    return count == 1 ? "" : "s";
}

static bool wants_sweep_maps(const sim_dataset *data)
{
    const sim_plot_request *request = data->request;
    if (!sim_dataset_shows_endings(data) || !sim_dataset_sweeps_a_plane(data) || !data->roles.curves.count)
        return false;
    return request->kind == SIM_PLOT_HEAT ||
           (request->kind == SIM_PLOT_AUTO && !request->has_measurements &&
            request->panels != SIM_PANELS_ONE && sim_dataset_varied_count(data) == 2 &&
            sim_mosaic_is_grid(data->endings.maps));
}

static void note_ending_time(sim_composer *composer, const sim_dataset *data)
{
    sim_extent times = data->endings.times;
    if (times.low == times.high)
        sim_composer_note(composer, "at %s",
                          sim_composer_setting(composer, &data->roles.columns[data->roles.time], times.low));
    else if (times.low < times.high)
        sim_composer_note(composer, "at the end of each run");
}

static void list_series(sim_composer *composer, const sim_dataset *data, sim_series_list *list)
{
    if (sim_dataset_shows_endings(data)) {
        SIM_PUSH(*list, (sim_series){.data = data});
        return;
    }
    SIM_EACH (run, data->runs.kept)
        SIM_PUSH(*list, (sim_series){.data = data, .run = *run});
    if (data->runs.kept.count < data->runs.count)
        sim_composer_note(composer, "%d of %ld runs, with the highest and the lowest", data->runs.kept.count,
                          data->runs.count);
}

static void compose_file(sim_composer *composer, const sim_dataset *data, sim_series_list *list)
{
    if (sim_dataset_shows_endings(data))
        note_ending_time(composer, data);
    if (data->roles.label >= 0)
        sim_compose_bars(composer, data);
    else if (data->roles.arrays.count)
        sim_compose_array_maps(composer, data);
    else if (wants_sweep_maps(data)) {
        sim_compose_sweep_maps(composer, data);
        return;
    } else if (composer->request->kind == SIM_PLOT_HEAT)
        sim_error(composer->diag, SIM_NOWHERE,
                  "a heat map needs an array over time or a sweep of two parameters, and %s has neither",
                  data->file);
    if (data->roles.label < 0 && data->roles.curves.count)
        list_series(composer, data, list);
}

static void note_endings(sim_composer *composer)
{
    long failed = 0;
    sim_stash_end worst = SIM_STASH_OK;
    SIM_EACH (data, composer->data->files) {
        failed += (*data)->failed_runs;
        worst = SIM_MAX(worst, (*data)->ending);
    }
    if (failed)
        sim_composer_note(composer, "%ld run%s failed", failed, plural(failed));
    if (worst == SIM_STASH_INTERRUPTED || (worst == SIM_STASH_FAILED && !failed))
        sim_composer_note(composer, worst == SIM_STASH_FAILED ? "a run failed" : "interrupted");
}

static void warn_of_omission(sim_composer *composer, const sim_dataset *data, long count, const char *thing,
                             const char *cause)
{
    if (count)
        sim_warning(composer->diag, SIM_NOWHERE, "%ld %s%s of %s left out: %s", count, thing, plural(count),
                    data->file, cause);
}

static void warn_of_omissions(sim_composer *composer, const sim_dataset *data)
{
    if (!sim_dataset_shows_endings(data))
        warn_of_omission(composer, data, data->rows_without_time, "row",
                         "the independent variable is missing");
    warn_of_omission(composer, data, data->infinite_values, "value", "no axis reaches infinity");
    warn_of_omission(composer, data, data->values_off_log_axis, "value",
                     "a logarithmic axis holds only those above 0");
    warn_of_omission(composer, data, data->bars_left_out, "row", "a panel has room for 100 bars");
    warn_of_omission(composer, data, data->roles.curves_left_out, "column",
                     "there are too many; choose with -y");
}

static bool has_values(const sim_figure *figure)
{
    SIM_EACH (panel, figure->panels) {
        if (panel->map && !sim_extent_is_empty(panel->map_scale.extent))
            return true;
        SIM_EACH (mark, panel->marks)
            if (mark->trace->points.count)
                return true;
    }
    return false;
}

static const char *shared_model(const sim_plot_data *data)
{
    const char *model = data->files.items[0]->model;
    SIM_EACH (file, data->files)
        if (!model || !(*file)->model || strcmp((*file)->model, model) != 0)
            return NULL;
    return model;
}

bool sim_figure_compose(sim_figure *figure, const sim_plot_data *data, const sim_plot_request *request,
                        sim_diag *diag)
{
    int errors = diag->errors;
    const char *title = request->title ? request->title : shared_model(data);
    *figure = (sim_figure){.title = title && *title ? title : NULL};
    sim_composer composer = {figure, data, request, diag, 0};
    sim_series_list list = {0};
    note_endings(&composer);
    SIM_EACH (file, data->files) {
        compose_file(&composer, *file, &list);
        warn_of_omissions(&composer, *file);
    }
    if (data->measured) {
        warn_of_omissions(&composer, data->measured);
        warn_of_omission(&composer, data->measured,
                         data->measured->runs.count - data->measured->runs.kept.count, "run",
                         "there are too many");
    }
    if (list.count)
        sim_compose_curves(&composer, &list);
    free(list.items);
    if (composer.panels_left_out)
        sim_warning(diag, SIM_NOWHERE, "%d panel%s left out: a picture has room for %d; choose with -y",
                    composer.panels_left_out, plural(composer.panels_left_out), SIM_PLOT_MAX_PANELS);
    if (diag->errors == errors && !has_values(figure))
        sim_error(diag, SIM_NOWHERE, "there is nothing to draw: %s",
                  figure->panels.count ? "every value is missing or off the axes"
                                       : "no column of numbers is left for the vertical axis");
    return diag->errors == errors;
}
