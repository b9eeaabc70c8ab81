#include "formats/plot/gather.h"

#include "formats/io/bytes.h"

#include <string.h>

typedef struct source {
    sim_reader *reader;
    const char *name;
    sim_read_event event;
    sim_dataset *data; /* NULL if there are no rows */
} source;

static void hold(sim_gathering *gathering)
{
    if (gathering->lock)
        pthread_mutex_lock(gathering->lock);
}

static void release(sim_gathering *gathering)
{
    gathering->changes++;
    if (gathering->lock)
        pthread_mutex_unlock(gathering->lock);
}

/* Reads up to the first row, which shows which columns hold text. The reader must be freed either way. */
static bool open_source(source *in, const char *path, sim_gathering *gathering,
                        const sim_plot_request *request, bool *found, sim_diag *diag)
{
    *in = (source){sim_reader_open(path, SIM_NOWHERE, gathering->hints, NULL, diag), sim_input_name(path),
                   SIM_MET_FAULT, NULL};
    long failed_runs = 0;
    sim_announcement announced = {0};
    while (in->reader &&
           ((in->event = sim_reader_step(in->reader)) == SIM_MET_NOTE || in->event == SIM_MET_STASH)) {
        if (in->event == SIM_MET_STASH) {
            announced.run = NAN;
            continue;
        }
        failed_runs += strcmp(sim_reader_note(in->reader)->key, "fail") == 0;
        sim_announcement_take(&announced, sim_reader_note(in->reader));
    }
    if (in->event == SIM_MET_ROW)
        in->data = sim_dataset_new(in->reader, in->name, request, found, diag);
    if (in->data) {
        in->data->failed_runs = failed_runs;
        in->data->announced = announced;
    } else {
        free(announced.name);
    }
    if (in->event != SIM_MET_ROW)
        return in->event == SIM_MET_END;
    gathering->was_misnamed = !in->data && !request->is_measured;
    return in->data != NULL;
}

static bool read_rows(sim_gathering *gathering, source *in)
{
    for (; in->data; in->event = sim_reader_step(in->reader)) {
        hold(gathering);
        bool is_sound = sim_dataset_take(in->data, in->reader, in->event);
        release(gathering);
        if (!is_sound)
            return false;
        if (in->event == SIM_MET_END)
            break;
    }
    gathering->ending = SIM_MAX(gathering->ending, sim_reader_ending(in->reader));
    return true;
}

static void ask_for_measurements(sim_gathering *gathering)
{
    const sim_plot_roles *roles = &gathering->data.files.items[0]->roles;
    sim_name_list names = {0};
    SIM_EACH (file, gathering->data.files)
        SIM_EACH (curve, (*file)->roles.curves)
            sim_name_list_place(&names, curve->about.name);
    sim_index_free(&names.index);
    sim_plot_request *request = &gathering->measured_request;
    *request = *gathering->request;
    request->x = sim_plot_roles_column(roles, roles->x)->name;
    request->y = names.names;
    request->kind = SIM_PLOT_POINTS;
    request->is_measured = true;
    request->expects_every_name = !gathering->request->y.count;
}

static bool read_measurements(sim_gathering *gathering, sim_diag *diag)
{
    const sim_dataset *results = gathering->data.files.items[0];
    if (results->roles.label >= 0) {
        sim_error(diag, SIM_NOWHERE, "%s is drawn as bars, which cannot take measurements", results->file);
        return false;
    }
    ask_for_measurements(gathering);
    bool *found = SIM_NEW(bool, gathering->measured_request.y.count);
    source in;
    bool is_sound =
        open_source(&in, gathering->measurements, gathering, &gathering->measured_request, found, diag);
    if (is_sound && !(in.data && in.data->roles.curves.count)) {
        sim_error(diag, SIM_NOWHERE,
                  in.data ? "no column of %s has the name of one that is drawn" : "%s has no rows", in.name);
        is_sound = false;
    }
    is_sound = is_sound && read_rows(gathering, &in);
    hold(gathering);
    gathering->data.measured = in.data;
    release(gathering);
    sim_reader_free(in.reader);
    free(found);
    return is_sound;
}

/* A name need only be in one of the files, so it is missed when the last has been opened. */
static bool check_names(sim_gathering *gathering, const bool *found, sim_diag *diag)
{
    const sim_strings *names = &gathering->request->y;
    const sim_dataset *last = SIM_LAST(gathering->data.files);
    int errors = diag->errors;
    for (int i = 0; i < names->count; i++)
        if (!found[i])
            sim_columns_find(last->roles.columns, last->roles.width, names->items[i], last->file, SIM_NOWHERE,
                             diag);
    gathering->was_misnamed = diag->errors > errors;
    return !gathering->was_misnamed;
}

static bool read_file(sim_gathering *gathering, const char *path, bool is_last, bool *found, sim_diag *diag)
{
    source in;
    bool is_sound = open_source(&in, path, gathering, gathering->request, found, diag);
    if (in.data) {
        hold(gathering);
        SIM_PUSH(gathering->data.files, in.data);
        release(gathering);
    } else if (is_sound) {
        sim_warning(diag, SIM_NOWHERE, "%s has no rows", in.name);
    }
    if (is_sound && is_last && gathering->data.files.count)
        is_sound = check_names(gathering, found, diag) &&
                   (!gathering->measurements || read_measurements(gathering, diag));
    is_sound = is_sound && read_rows(gathering, &in);
    sim_reader_free(in.reader);
    return is_sound;
}

bool sim_gathering_read(sim_gathering *gathering, const char *const *paths, sim_diag *diag)
{
    int count = gathering->request->file_count;
    bool *found = SIM_NEW(bool, gathering->request->y.count), is_sound = true;
    for (int i = 0; i < count && is_sound; i++)
        is_sound = read_file(gathering, paths[i], i + 1 == count, found, diag);
    free(found);
    return is_sound;
}

void sim_gathering_free(sim_gathering *gathering)
{
    sim_dataset_free(gathering->data.measured);
    SIM_EACH (file, gathering->data.files)
        sim_dataset_free(*file);
    free(gathering->data.files.items);
    free(gathering->measured_request.y.items);
}
