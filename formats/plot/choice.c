/* Chooses the variables to draw, and which of them become heat maps. */
#include "formats/plot/casting.h"

#include "formats/plot/colour.h"
#include "libsim/base/names.h"

#include <string.h>

static void find_variables(const sim_casting *cast, sim_plot_variables *all)
{
    const sim_plot_roles *roles = cast->roles;
    sim_ints usable = {0};
    for (int i = 0; i < roles->width; i++)
        if (!cast->is_text[i] && !cast->is_varied[i] && i != roles->run && i != roles->label &&
            i != roles->time && i != roles->x)
            SIM_PUSH(usable, i);
    /* In the results of a run, tank.min is a variable of the component tank. */
    bool is_result = sim_reader_is_stash(cast->reader) && roles->run >= 0 && !cast->is_text[roles->run];
    sim_plot_variables_find(roles->columns, &usable, !is_result || cast->request->is_measured, cast->arena,
                            all);
    free(usable.items);
}

static bool is_called(const char *name, const char *wanted, bool exactly)
{
    return name && (exactly ? strcmp(name, wanted) == 0 : sim_names_alike(name, wanted));
}

/* An element that is asked for by its own name is a curve like any other. */
static bool choose_called(const sim_casting *cast, const sim_plot_variables *all, const char *name,
                          bool exactly, sim_plot_variables *chosen)
{
    int before = chosen->count;
    SIM_EACH (variable, *all) {
        bool is_itself = is_called(variable->about.name, name, exactly);
        if (is_itself || is_called(variable->array, name, exactly))
            SIM_PUSH(*chosen, *variable);
        if (is_itself)
            SIM_LAST(*chosen).array = NULL;
    }
    for (int i = 0; i < cast->roles->width && chosen->count == before; i++)
        if (is_called(cast->roles->columns[i].name, name, exactly))
            SIM_PUSH(*chosen, (sim_plot_variable){.about = cast->roles->columns[i], .centre = i});
    return chosen->count > before;
}

static void warn_of_unmatched(const sim_casting *cast, const sim_plot_variables *all)
{
    const sim_strings *names = &cast->request->y;
    SIM_EACH (variable, *all)
        if (variable->centre >= 0 &&
            sim_names_find(variable->about.name, names->items, names->count) == SIM_NAME_UNKNOWN) {
            sim_suggestion suggestion = {.wanted = variable->about.name};
            SIM_EACH (name, *names)
                sim_suggestion_offer(&suggestion, *name);
            sim_warning(cast->diag, sim_reader_loc(cast->reader, variable->centre),
                        "'%s' is left out, as the results have no such column%s", variable->about.name,
                        sim_suggestion_hint(&suggestion));
        }
}

static void choose_variables(const sim_casting *cast, bool *found, sim_plot_variables *chosen)
{
    const sim_plot_request *request = cast->request;
    sim_plot_variables all = {0};
    find_variables(cast, request->y.count ? &all : chosen);
    for (int i = 0; i < request->y.count; i++)
        found[i] |= choose_called(cast, &all, request->y.items[i], true, chosen) ||
                    choose_called(cast, &all, request->y.items[i], false, chosen);
    if (request->expects_every_name)
        warn_of_unmatched(cast, &all);
    free(all.items);
}

/* Left to choose, an array is a heat map when its elements outnumber the colours. */
static int fewest_mapped_elements(const sim_casting *cast)
{
    const sim_plot_request *request = cast->request;
    if (request->kind == SIM_PLOT_HEAT)
        return cast->roles->x == cast->roles->time ? 1 : INT32_MAX;
    bool may_map = request->kind == SIM_PLOT_AUTO && cast->roles->label < 0 && !request->has_measurements &&
                   cast->roles->x == cast->roles->time && request->panels != SIM_PANELS_ONE;
    return may_map ? SIM_PALETTE_SIZE + 1 : INT32_MAX;
}

static void add_curve(sim_plot_roles *roles, const sim_plot_variable *variable)
{
    if (roles->curves.count < SIM_PLOT_MAX_CURVES)
        SIM_PUSH(roles->curves, *variable);
    else
        roles->curves_left_out++;
}

static void sort_into_curves_and_arrays(const sim_casting *cast, const sim_plot_variables *chosen)
{
    sim_plot_roles *roles = cast->roles;
    sim_name_list names = {0};
    sim_plot_variables *arrays = SIM_NEW(sim_plot_variables, chosen->count);
    int fewest = fewest_mapped_elements(cast);
    SIM_EACH (variable, *chosen)
        if (variable->array) {
            sim_plot_variables *array = &arrays[sim_name_list_place(&names, variable->array)];
            SIM_PUSH(*array, *variable);
        }
    SIM_EACH (variable, *chosen)
        if (!variable->array || arrays[sim_name_list_place(&names, variable->array)].count < fewest)
            add_curve(roles, variable);
    for (int i = 0; i < names.names.count; i++) {
        if (arrays[i].count >= fewest && roles->arrays.count < SIM_PLOT_MAX_PANELS) {
            SIM_PUSH(roles->arrays, arrays[i]);
            continue;
        }
        roles->curves_left_out += arrays[i].count >= fewest;
        free(arrays[i].items);
    }
    free(arrays);
    sim_name_list_free(&names);
}

void sim_casting_choose(const sim_casting *cast, bool *found)
{
    sim_plot_variables chosen = {0};
    choose_variables(cast, found, &chosen);
    sort_into_curves_and_arrays(cast, &chosen);
    free(chosen.items);
}
