#include "formats/plot/runs.h"

#include <string.h>

enum { MOST_TRACES = 1500, MOST_RUNS = 300, FEWEST_RUNS = 2 * SIM_PLOT_MAPPED_RUNS };

void sim_plot_runs_init(sim_plot_runs *runs, const sim_plot_roles *roles, int trace_count)
{
    int limit = SIM_MAX(FEWEST_RUNS, SIM_MIN(MOST_RUNS, MOST_TRACES / SIM_MAX(trace_count, 1)));
    int record_count = 2 * SIM_MIN(trace_count, limit / 2);
    *runs = (sim_plot_runs){.roles = roles,
                            .trace_count = trace_count,
                            .limit = limit,
                            .records = SIM_NEW(sim_plot_record, record_count),
                            .record_count = record_count,
                            .losing_lot = UINT64_MAX};
    for (int i = 0; i < record_count; i++)
        runs->records[i].value = -INFINITY;
}

sim_plot_run *sim_plot_runs_find(const sim_plot_runs *runs, uint64_t key)
{
    SIM_EACH (run, runs->kept)
        if ((*run)->key == key)
            return *run;
    return NULL;
}

/* Lots are drawn by a hash, since every nth run of a factorial sweep may have the same last parameter. */
sim_plot_run *sim_plot_runs_add(sim_plot_runs *runs, uint64_t key)
{
    sim_plot_run *run = SIM_NEW(sim_plot_run, 1);
    run->key = key;
    run->traces = SIM_NEW(sim_trace, runs->trace_count);
    run->reach = SIM_NEW(sim_extent, runs->trace_count);
    for (int i = 0; i < runs->trace_count; i++)
        run->reach[i] = SIM_NO_EXTENT;
    if (runs->count++ < SIM_PLOT_MAPPED_RUNS) {
        run->maps = SIM_NEW(sim_mosaic, runs->roles->arrays.count);
        run->last_row = SIM_NEW(double, runs->roles->width);
    } else {
        run->lot = sim_hash_word(sim_hash_word(sim_hash_word(1, key), 2), 3);
    }
    SIM_PUSH(runs->kept, run);
    return run;
}

static void free_run(const sim_plot_runs *runs, sim_plot_run *run)
{
    for (int i = 0; i < runs->trace_count; i++)
        sim_trace_free(&run->traces[i]);
    for (int i = 0; run->maps && i < runs->roles->arrays.count; i++)
        sim_mosaic_free(&run->maps[i]);
    SIM_EACH (label, run->labels)
        free(*label);
    free(run->labels.items);
    free(run->traces);
    free(run->reach);
    free(run->maps);
    free(run->last_row);
    free(run->name);
    free(run);
}

static void claim_records(sim_plot_runs *runs, sim_plot_run *run)
{
    for (int i = 0; i < runs->record_count; i++) {
        sim_plot_record *record = &runs->records[i];
        double value = i % 2 ? run->reach[i / 2].high : -run->reach[i / 2].low;
        if (value <= record->value)
            continue;
        if (record->holder)
            record->holder->records--;
        *record = (sim_plot_record){value, run};
        run->records++;
    }
}

/* The place of the run to drop, or -1. Mostly that is the newest, which needs no search. */
static int find_loser(sim_plot_runs *runs)
{
    sim_plot_run **kept = runs->kept.items;
    int loser = runs->kept.count - 1;
    if (!kept[loser]->records && kept[loser]->lot > runs->losing_lot)
        return loser;
    loser = -1;
    for (int i = SIM_PLOT_MAPPED_RUNS; i < runs->kept.count; i++)
        if (!kept[i]->records && (loser < 0 || kept[i]->lot > kept[loser]->lot))
            loser = i;
    if (loser >= 0)
        runs->losing_lot = kept[loser]->lot;
    return loser;
}

void sim_plot_runs_settle(sim_plot_runs *runs, sim_plot_run *run)
{
    claim_records(runs, run);
    int loser = runs->kept.count > runs->limit ? find_loser(runs) : -1;
    if (loser < 0)
        return;
    sim_plot_run **place = runs->kept.items + loser;
    free_run(runs, *place);
    memmove(place, place + 1, (size_t)(--runs->kept.count - loser) * sizeof *place);
}

void sim_plot_runs_free(sim_plot_runs *runs)
{
    SIM_EACH (run, runs->kept)
        free_run(runs, *run);
    free(runs->kept.items);
    free(runs->records);
}
