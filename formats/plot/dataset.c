#include "formats/plot/dataset.h"

#include "libsim/base/number.h"
#include "libsim/base/text.h"

enum {
    POINT_BUDGET = 1 << 20,
    LARGEST_TRACE = 1 << 16,
    SMALLEST_TRACE = 512,
    NAMED_RUNS = 64, /* more than a legend holds */
};

static void list_needed_columns(sim_dataset *data)
{
    const sim_plot_roles *roles = &data->roles;
    bool *flags = SIM_NEW(bool, roles->width + 1), *is_needed = flags + 1; /* so that -1 is a place too */
    is_needed[roles->time] = is_needed[roles->x] = true;
    for (int i = 0; i < roles->parameter_count; i++)
        is_needed[roles->parameters[i]] = true;
    SIM_EACH (curve, roles->curves) {
        is_needed[curve->centre] = true;
        for (int i = 0; i < curve->spread_count; i++)
            is_needed[curve->spreads[i].low] = is_needed[curve->spreads[i].high] = true;
    }
    SIM_EACH (array, roles->arrays)
        SIM_EACH (element, *array)
            is_needed[element->centre] = true;
    for (int i = 0; i < roles->width; i++)
        if (is_needed[i])
            SIM_PUSH(data->needed, i);
    free(flags);
}

/* The first note with that key and, unless it is NULL, that first field. */
static const sim_note *find_note(const sim_reader *reader, const char *key, const char *first)
{
    int count;
    const sim_note *notes = sim_reader_preamble(reader, &count);
    for (int i = 0; i < count; i++)
        if (strcmp(notes[i].key, key) == 0 && notes[i].field_count &&
            (!first || strcmp(notes[i].fields[0], first) == 0))
            return &notes[i];
    return NULL;
}

static void prepare(sim_dataset *data)
{
    sim_plot_roles *roles = &data->roles;
    int trace_count = 0;
    SIM_EACH (curve, roles->curves) {
        curve->first_trace = trace_count;
        trace_count += 1 + curve->spread_count;
    }
    sim_plot_runs_init(&data->runs, roles, trace_count);
    data->endings =
        (sim_endings){SIM_ARENA_NEW(&data->arena, sim_trace, roles->curves.count),
                      SIM_ARENA_NEW(&data->arena, sim_mosaic, roles->curves.count), SIM_NO_EXTENT};
    for (int i = 0; i < roles->parameter_count; i++)
        data->parameters[i].extent = SIM_NO_EXTENT;
    data->row = SIM_ARENA_NEW(&data->arena, double, roles->width);
    data->thinning =
        (sim_thinning){roles->label >= 0 ? SIM_WHOLE_VIEW : data->request->x_view, data->request->y_view,
                       LARGEST_TRACE, data->request->kind != SIM_PLOT_POINTS};
    list_needed_columns(data);
}

sim_dataset *sim_dataset_new(sim_reader *reader, const char *file, const sim_plot_request *request,
                             bool *found, sim_diag *diag)
{
    sim_dataset *data = SIM_NEW(sim_dataset, 1);
    data->request = request;
    data->file = file;
    const sim_note *model = find_note(reader, "model", NULL);
    data->model = model ? sim_arena_printf(&data->arena, "%s", model->fields[0]) : NULL;
    bool is_sound = sim_plot_roles_assign(&data->roles, reader, file, request, found, &data->arena, diag);
    prepare(data);
    if (is_sound)
        return data;
    sim_dataset_free(data);
    return NULL;
}

void sim_dataset_free(sim_dataset *data)
{
    if (!data)
        return;
    for (int i = 0; i < data->roles.curves.count; i++) {
        sim_trace_free(&data->endings.traces[i]);
        sim_mosaic_free(&data->endings.maps[i]);
    }
    sim_plot_runs_free(&data->runs);
    sim_plot_roles_free(&data->roles);
    free(data->needed.items);
    free(data->announced.name);
    sim_arena_free(&data->arena);
    free(data);
}

/* The capacity at which so many traces stay within this file's share of the budget. */
static int capacity_for(const sim_dataset *data, long traces)
{
    int capacity = LARGEST_TRACE;
    while (capacity > SMALLEST_TRACE && capacity * traces * data->request->file_count > POINT_BUDGET)
        capacity /= 2;
    return capacity;
}

static void share_out_memory(sim_dataset *data)
{
    int capacity = capacity_for(data, (long)data->runs.trace_count * data->runs.kept.count);
    if (capacity >= data->thinning.capacity)
        return;
    data->thinning.capacity = capacity;
    SIM_EACH (run, data->runs.kept)
        for (int i = 0; i < data->runs.trace_count; i++)
            sim_trace_shrink(&(*run)->traces[i], &data->thinning);
}

static double cell(const sim_dataset *data, int column)
{
    return column >= 0 ? data->row[column] : NAN;
}

static void add_to_map(const sim_dataset *data, sim_mosaic *map, double x, double y, double value)
{
    const sim_plot_request *request = data->request;
    if (sim_view_can_place(request->x_view, x) && sim_view_holds(request->x_view, x) && isfinite(y))
        sim_mosaic_add(map, x, y, sim_view_can_place(request->y_view, value) ? value : NAN);
}

static bool may_be_swept_in_a_plane(const sim_dataset *data)
{
    return data->roles.sweep_y >= 0 &&
           (data->roles.parameters_are_declared || !data->parameters[1].changes_within_a_run);
}

/* A run that stopped early leaves a gap. */
static void add_ending(sim_dataset *data, const sim_plot_run *run)
{
    const sim_plot_roles *roles = &data->roles;
    double x = roles->sweep_x == roles->run ? run->number : cell(data, roles->sweep_x);
    double shade = cell(data, roles->sweep_y);
    sim_thinning how = data->thinning;
    how.capacity = capacity_for(data, roles->curves.count);
    how.joined = false;
    for (int i = 0; i < roles->curves.count; i++) {
        sim_trace *trace = &data->endings.traces[i];
        double y = run->is_incomplete ? NAN : cell(data, roles->curves.items[i].centre);
        sim_trace_add(trace, (sim_plot_point){x, y, y, y, shade, false}, &how);
        if (i < SIM_PLOT_MAX_PANELS && may_be_swept_in_a_plane(data))
            add_to_map(data, &data->endings.maps[i], x, shade, y);
    }
    if (!run->is_incomplete)
        sim_extent_add(&data->endings.times, cell(data, roles->time));
}

static void end_run(sim_dataset *data)
{
    if (!data->current)
        return;
    if (data->roles.sweep_x >= 0)
        add_ending(data, data->current);
    sim_plot_runs_settle(&data->runs, data->current);
    data->current = NULL;
}

static char *copy_cell(sim_reader *reader, int column)
{
    size_t length;
    const char *text = sim_reader_text(reader, column, &length);
    return memcpy(SIM_NEW(char, length + 1), text, length);
}

/* #run number name setting... */
static char *name_in_note(const sim_note *note)
{
    if (!note || note->field_count < 2)
        return NULL;
    if (note->fields[1][0])
        return sim_string_copy(note->fields[1]);
    sim_text settings = {0};
    for (int i = 2; i < note->field_count; i++)
        sim_text_printf(&settings, "%s%s", i > 2 ? ", " : "", note->fields[i]);
    return settings.chars;
}

/* A run is announced above the header or, after a join, just before its rows. */
static char *name_from_notes(const sim_dataset *data, const sim_reader *reader, double number)
{
    if (data->announced.name && data->announced.run == number)
        return sim_string_copy(data->announced.name);
    return name_in_note(find_note(reader, "run", SIM_SPELL(number)));
}

static void begin_run(sim_dataset *data, sim_reader *reader, uint64_t key, double number)
{
    sim_plot_run *run = data->current = sim_plot_runs_add(&data->runs, key);
    run->number = data->run_offset + number;
    data->highest_run = fmax(data->highest_run, run->number);
    if (isnan(number))
        run->name = copy_cell(reader, data->roles.run);
    else if (data->runs.count <= NAMED_RUNS)
        run->name = name_from_notes(data, reader, number);
    share_out_memory(data);
}

/* The rows of a plain table may take turns between its runs. */
static bool enter_run(sim_dataset *data, sim_reader *reader)
{
    double number = 1;
    sim_cell_kind kind =
        data->roles.run < 0 ? SIM_CELL_NUMBER : sim_reader_value(reader, data->roles.run, &number);
    uint64_t key = sim_bits(data->run_offset + number);
    if (kind == SIM_CELL_TEXT || isnan(number)) {
        size_t length;
        const char *text = sim_reader_text(reader, data->roles.run, &length);
        key = sim_hash_bytes(sim_bits(data->run_offset), text, length);
        number = NAN;
    }
    if (!data->current || data->current->key != key) {
        end_run(data);
        bool may_be_known = !(data->run_offset + number > data->highest_run);
        if (!may_be_known || !(data->current = sim_plot_runs_find(&data->runs, key)))
            begin_run(data, reader, key, number);
        else
            data->runs_take_turns = true;
    }
    return kind != SIM_CELL_FAULT;
}

static void tally_parameters(sim_dataset *data, sim_plot_run *run)
{
    for (int i = 0; i < data->roles.parameter_count; i++) {
        sim_tally *tally = &data->parameters[i];
        double value = cell(data, data->roles.parameters[i]);
        if (run->rows) {
            tally->changes_within_a_run |= value != run->parameters[i];
            continue;
        }
        run->parameters[i] = value;
        if (isfinite(value)) {
            sim_extent_add(&tally->extent, value);
            tally->count++;
            tally->sum += value;
            tally->sum_of_logs += log(value);
        }
    }
}

static void follow_time(sim_dataset *data, sim_plot_run *run)
{
    double time = cell(data, data->roles.time);
    run->rises |= run->rows && time > run->last_time;
    run->falls |= run->rows && time < run->last_time;
    run->last_time = time;
    data->rows_without_time += data->roles.time >= 0 && data->roles.x == data->roles.time && isnan(time);
    data->is_unordered |= run->rises && run->falls;
    if (data->is_unordered && data->request->kind != SIM_PLOT_LINES)
        data->thinning.joined = false;
}

static void count_unplaceable(sim_dataset *data, sim_view view, double value)
{
    data->infinite_values += isinf(value) != 0;
    data->values_off_log_axis += view.log && isfinite(value) && value <= 0;
}

static void add_to_curve(sim_dataset *data, sim_plot_run *run, const sim_plot_variable *curve, double x)
{
    double y = cell(data, curve->centre);
    count_unplaceable(data, data->thinning.y, y);
    sim_trace_add(&run->traces[curve->first_trace], (sim_plot_point){x, y, y, y, 0, false}, &data->thinning);
    if (isfinite(y))
        sim_extent_add(&run->reach[curve->first_trace], y);
    for (int i = 0; i < curve->spread_count; i++) {
        const sim_spread *spread = &curve->spreads[i];
        double a = spread->is_relative ? y - cell(data, spread->low) : cell(data, spread->low);
        double b = spread->is_relative ? y + cell(data, spread->high) : cell(data, spread->high);
        double top = isfinite(a) && isfinite(b) ? fmax(a, b) : NAN;
        sim_trace_add(&run->traces[curve->first_trace + 1 + i],
                      (sim_plot_point){x, top, fmin(a, b), top, 0, false}, &data->thinning);
    }
}

static void add_to_arrays(sim_dataset *data, sim_plot_run *run, double x)
{
    const sim_plot_roles *roles = &data->roles;
    memcpy(run->last_row, data->row, (size_t)roles->width * sizeof *data->row);
    for (int i = 0; i < roles->arrays.count; i++)
        SIM_EACH (element, roles->arrays.items[i]) {
            count_unplaceable(data, data->thinning.y, data->row[element->centre]);
            if (element->rank == 1)
                add_to_map(data, &run->maps[i], x, element->index[0], data->row[element->centre]);
        }
}

static bool take_row(sim_dataset *data, sim_reader *reader)
{
    const sim_plot_roles *roles = &data->roles;
    if (!enter_run(data, reader))
        return false;
    SIM_EACH (column, data->needed)
        if (!sim_reader_number(reader, *column, &data->row[*column]))
            return false;
    sim_plot_run *run = data->current;
    if (roles->label >= 0 && run->rows == SIM_PLOT_MAX_BARS) {
        data->bars_left_out++;
        return true;
    }
    if (roles->label >= 0)
        SIM_PUSH(run->labels, copy_cell(reader, roles->label));
    tally_parameters(data, run);
    follow_time(data, run);
    data->rows++;
    run->rows++;
    data->longest_run = SIM_MAX(data->longest_run, run->rows);
    double x = roles->x < 0 ? (double)run->rows : roles->x == roles->run ? run->number : data->row[roles->x];
    count_unplaceable(data, data->thinning.x, x);
    SIM_EACH (curve, roles->curves)
        add_to_curve(data, run, curve, x);
    if (run->maps && roles->arrays.count)
        add_to_arrays(data, run, x);
    return true;
}

void sim_announcement_take(sim_announcement *announcement, const sim_note *note)
{
    double number;
    if (strcmp(note->key, "run") != 0 || !note->field_count || !sim_number_parse(note->fields[0], &number))
        return;
    free(announcement->name);
    *announcement = (sim_announcement){number, name_in_note(note)};
}

/* #fail run time message */
static void take_failure(sim_dataset *data, const sim_note *note)
{
    double number;
    data->failed_runs++;
    if (!data->current || !note->field_count || !sim_number_parse(note->fields[0], &number))
        return;
    data->current->is_incomplete |= data->current->number == data->run_offset + number;
    if (data->current->number < data->run_offset + number) { /* it failed before its first row */
        end_run(data);
        for (int i = 0; i < data->roles.curves.count; i++)
            data->endings.traces[i].has_gap_pending = true;
    }
}

static void take_note(sim_dataset *data, const sim_note *note)
{
    sim_announcement_take(&data->announced, note);
    if (strcmp(note->key, "fail") == 0)
        take_failure(data, note);
}

bool sim_dataset_take(sim_dataset *data, sim_reader *reader, sim_read_event event)
{
    switch (event) {
    case SIM_MET_ROW: return take_row(data, reader);
    case SIM_MET_NOTE: take_note(data, sim_reader_note(reader)); return true;
    case SIM_MET_STASH:
        end_run(data);
        data->announced.run = NAN;
        data->run_offset = fmax(data->highest_run, data->run_offset + 1);
        return true;
    case SIM_MET_END:
        data->ending = sim_reader_ending(reader);
        if (data->current && data->ending == SIM_STASH_INTERRUPTED)
            data->current->is_incomplete |= data->current->rows < data->longest_run;
        end_run(data);
        return true;
    case SIM_MET_FAULT: break;
    }
    return false;
}
