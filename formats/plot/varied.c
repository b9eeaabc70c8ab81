/* What the rows show of the parameters that were varied. */
#include "formats/plot/dataset.h"

/* Where each run has one row, every column is constant within it. Then the first is taken to be varied,
 * and the second too if the two make a grid. */
int sim_dataset_varied_count(const sim_dataset *data)
{
    const sim_plot_roles *roles = &data->roles;
    if (roles->parameters_are_declared)
        return roles->parameter_count;
    int count = 0;
    while (count < roles->parameter_count && !data->parameters[count].changes_within_a_run &&
           data->parameters[count].extent.low < data->parameters[count].extent.high)
        count++;
    if (data->longest_run > 1 || !count)
        return count;
    if (roles->sweep_x == roles->run)
        return 0;
    bool is_plane = data->request->kind == SIM_PLOT_HEAT ||
                    (roles->curves.count && sim_mosaic_is_grid(data->endings.maps));
    return SIM_MIN(count, is_plane ? 2 : 1);
}

int sim_dataset_varied_place(const sim_dataset *data, int column)
{
    for (int i = sim_dataset_varied_count(data) - 1; i >= 0; i--)
        if (data->roles.parameters[i] == column)
            return i;
    return -1;
}

bool sim_tally_is_geometric(const sim_tally *tally)
{
    if (tally->extent.low <= 0 || tally->extent.high < 50 * tally->extent.low || tally->count < 3)
        return false;
    double linear = sim_extent_share(tally->extent, false, tally->sum / tally->count);
    double logarithmic = sim_extent_share(tally->extent, true, exp(tally->sum_of_logs / tally->count));
    return fabs(logarithmic - 0.5) < fabs(linear - 0.5);
}
