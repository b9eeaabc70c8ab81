/* subjects.h - the variables of all files, and which of them share a panel. */
#ifndef SIM_PLOT_SUBJECTS_H
#define SIM_PLOT_SUBJECTS_H

#include "formats/plot/composer.h"

/* A variable, in whichever files it stands. */
typedef struct sim_subject {
    const sim_plot_variable *first;
    sim_extent extent;
    int group;
} sim_subject;

typedef struct sim_plot_plan {
    sim_composer *composer;
    sim_series_list *series;
    SIM_VECTOR(sim_subject) subjects;
    int group_count;
    bool colours_series; /* otherwise colours tell variables apart */
    sim_scale x;
} sim_plot_plan;

/* The members of one panel. */
typedef struct sim_subject_group {
    SIM_VECTOR(const sim_plot_variable *) members;
    bool share_unit, share_array;
} sim_subject_group;

int sim_series_x_column(const sim_series *series);
/* Reports what speaks against drawing `other`, from `file`, on the axis of `first`. */
void sim_plan_check_alike(const sim_plot_plan *plot, const sim_column *first, const sim_column *other,
                          const char *file);
void sim_plan_list_subjects(sim_plot_plan *plot);
/* Once `colours_series` is settled. */
void sim_plan_form_groups(sim_plot_plan *plot);
/* The caller frees its vector of members. */
sim_subject_group sim_plan_group(const sim_plot_plan *plot, int number);

#endif
