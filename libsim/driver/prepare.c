/* The life of a simulation, and what happens before a run's first step. */
#include "libsim/driver/driver.h"

#include "libsim/base/number.h"
#include "libsim/program/builder.h"
#include "libsim/system/naming.h"

static void build_setup(sim_simulation *sim)
{
    sim_system *system = sim->system;
    sim_ints fixed = {0}, initial = {0};
    SIM_EACH (equation, system->equations)
        if (equation->role == SIM_ROLE_INITIAL)
            SIM_PUSH(initial, equation->target);
        else if (sim_slot_kind_of(system, equation->target) == SIM_FIXED)
            SIM_PUSH(fixed, equation->target);
    sim->setup.program.system = system;
    sim->set_parameters = sim_build_routine(&sim->setup.program, &fixed, SIM_PHASE_FIXED);
    sim->set_states = sim_build_routine(&sim->setup.program, &initial, SIM_PHASE_START);
    sim_executable_ready(&sim->setup);
    free(fixed.items);
    free(initial.items);
}

sim_simulation *sim_simulation_new(sim_system *system, const sim_request *request, sim_diag *diag)
{
    sim_simulation *sim = SIM_NEW(sim_simulation, 1);
    *sim = (sim_simulation){
        .system = system, .request = request, .diag = diag, .warned = SIM_NEW(bool, request->columns.count)};
    if (!request->only_checks)
        sim_system_hoist(system);
    sim->rows = sim_rows_new(system);
    build_setup(sim);
    return sim;
}

void sim_simulation_free(sim_simulation *sim)
{
    if (!sim)
        return;
    for (int method = 0; method < SIM_METHOD_COUNT; method++)
        sim_kit_free(sim->kits[method]);
    sim_jacobian_free(sim->jacobian);
    sim_executable_free(&sim->setup);
    sim_machine_free(&sim->machine);
    sim_options_free(&sim->plan.options);
    free(sim->failure.message.chars);
    free(sim->warned);
    free(sim);
}

int sim_system_run_count(const sim_system *system)
{
    return SIM_MAX(system->runs.count, 1);
}

/* Settings */

static void apply_request(sim_simulation *sim)
{
    SIM_EACH (given, sim->request->values)
        sim->machine.slots[given->slot] = given->value;
    sim->machine.slots[SIM_SLOT_FAULT] = 0;
    sim_execute(&sim->setup, sim->set_parameters, &sim->machine);
}

static bool apply_inputs(sim_simulation *sim)
{
    const sim_system *system = sim->system;
    bool complete = true;
    for (int i = 0; i < system->inputs.count; i++) {
        const sim_input *input = &system->inputs.items[i];
        const sim_named_table *declared = &system->tables.items[input->table];
        const sim_table *data = sim->request->inputs ? sim->request->inputs[i] : NULL;
        static const double nowhere[] = {0}, unknown[] = {NAN};
        static const sim_table no_data = {.rank = 1, .x = {nowhere, 1}, .y = {nowhere, 1}, .values = unknown};
        sim->machine.tables[input->table] = data ? data : &no_data;
        if (input->has_data != SIM_NONE)
            sim->machine.slots[input->has_data] = data != NULL;
        else if (!data && !sim->request->only_checks)
            sim_error(sim->diag, declared->loc, "the input '%s' needs data: give a file with --input",
                      declared->name);
        complete &= data || input->has_data != SIM_NONE;
    }
    return complete;
}

/* A run's own values are worked out from the defaults, and the request then wins over them. */
static void apply_run(sim_simulation *sim, const sim_run_spec *run)
{
    sim_machine *machine = &sim->machine;
    SIM_EACH (table, run->tables)
        machine->tables[table->table] = &sim->system->tables.items[table->replacement].table;
    if (run->values.count)
        apply_request(sim);
    SIM_EACH (setting, run->values)
        machine->slots[setting->given] = machine->slots[setting->value];
    apply_request(sim);
}

static bool read_options(sim_simulation *sim, const sim_run_spec *run)
{
    bool sound = true;
    SIM_EACH (setting, run->options)
        sound &= sim_options_set(&sim->plan.options, setting->option, sim->machine.slots + setting->slot,
                                 setting->count, setting->loc, sim->diag);
    return sound;
}

/* Values */

/* Where the element got its value; nowhere if from the request. */
static sim_loc value_loc(const sim_simulation *sim, const sim_run_spec *run, const sim_variable *variable,
                         int element)
{
    if (variable->given == SIM_NONE)
        return variable->is_overridden ? SIM_NOWHERE : variable->loc;
    for (int i = sim->request->values.count - 1; i >= 0; i--)
        if (sim->request->values.items[i].slot == variable->given + element)
            return sim->request->values.items[i].loc;
    SIM_EACH (setting, run->values)
        if (setting->given == variable->given + element)
            return setting->loc;
    return sim_slot_loc(sim->system, variable->slot + element);
}

static sim_outcome check_value(sim_simulation *sim, const sim_run_spec *run, const sim_variable *variable,
                               int element)
{
    const double *slots = sim->machine.slots;
    double value = slots[variable->slot + element];
    bool unset = variable->needs_value && isnan(value) && !sim->request->only_checks;
    if (!unset &&
        (variable->low == SIM_NONE || !(value < slots[variable->low] || value > slots[variable->high])))
        return SIM_DONE;
    sim_text name = {0};
    sim_name_element(&name, variable, element);
    sim_loc loc = value_loc(sim, run, variable, element);
    if (unset)
        sim_error(sim->diag, loc, "'%s' has no value: give one with --set or --params", name.chars);
    else
        sim_error(sim->diag, loc, "%s = %s is outside its range, %s .. %s", name.chars, SIM_SPELL(value),
                  SIM_SPELL(slots[variable->low]), SIM_SPELL(slots[variable->high]));
    free(name.chars);
    return loc.source ? SIM_MODEL_FAULT : SIM_REQUEST_FAULT;
}

static sim_outcome check_values(sim_simulation *sim, const sim_run_spec *run, bool of_states)
{
    sim_outcome worst = SIM_DONE;
    SIM_EACH (variable, sim->system->variables) {
        sim_outcome outcome = SIM_DONE;
        if (variable->kind > SIM_VAR_STATE || (variable->kind == SIM_VAR_STATE) != of_states)
            continue;
        for (int element = 0; element < variable->size && !outcome; element++)
            outcome = check_value(sim, run, variable, element);
        worst = SIM_MAX(worst, outcome);
    }
    return worst;
}

static bool lacks_values(const sim_simulation *sim)
{
    SIM_EACH (variable, sim->system->variables)
        if (variable->needs_value && isnan(sim->machine.slots[variable->slot]))
            return true;
    return false;
}

static bool can_start(sim_simulation *sim)
{
    if (!sim_check_slots(sim, 0, 0) || !sim_check_assertions(sim, SIM_FIXED))
        return false;
    SIM_EACH (variable, sim->system->variables)
        if (variable->kind == SIM_VAR_STATE && !sim_check_slots(sim, variable->slot, variable->size))
            return false;
    return true;
}

sim_outcome sim_simulation_prepare(sim_simulation *sim, int run)
{
    static const sim_run_spec plain;
    const sim_system *system = sim->system;
    const sim_run_spec *spec = system->runs.count ? &system->runs.items[run - 1] : &plain;
    sim->run = run;
    sim->started = false;
    sim_options_free(&sim->plan.options);
    sim_machine_reset(&sim->machine, system);
    bool has_inputs = apply_inputs(sim);
    apply_run(sim, spec);
    if (sim->request->only_checks && lacks_values(sim))
        return check_values(sim, spec, false);

    sim_outcome outcome = check_values(sim, spec, false);
    bool sound = read_options(sim, &system->defaults);
    sound = read_options(sim, spec) && sound;
    sim_options_overlay(&sim->plan.options, &sim->request->options);
    sim_outcome planned = sound ? sim_plan_settle(&sim->plan, system, sim->diag) : SIM_MODEL_FAULT;
    sim->time = sim->machine.slots[SIM_SLOT_TIME] = sim->plan.from;
    sim_execute(&sim->setup, sim->set_states, &sim->machine);
    sim_outcome of_states = check_values(sim, spec, true);
    outcome = SIM_MAX(outcome, SIM_MAX(planned, of_states));
    if (outcome || !has_inputs)
        return outcome || sim->request->only_checks ? outcome : SIM_MODEL_FAULT;
    return can_start(sim) ? SIM_DONE : SIM_RUN_FAILED;
}

const sim_options *sim_simulation_options(const sim_simulation *sim)
{
    return &sim->plan.options;
}

double sim_simulation_value(const sim_simulation *sim, int slot)
{
    return sim->machine.slots[slot];
}

bool sim_simulation_load(sim_simulation *sim)
{
    sim_kit **kit = &sim->kits[sim->plan.method];
    if (!*kit)
        *kit = sim_kit_new(sim->system, &sim->rows, &sim->request->columns, sim_tableau_of(sim->plan.method));
    sim->kit = *kit;
    sim_machine_extend(&sim->machine, sim->system);
    return sim->request->engine != SIM_ENGINE_NATIVE ||
           sim_executable_compile(&sim->kit->executable, sim->diag);
}

const sim_failure *sim_simulation_failure(const sim_simulation *sim)
{
    return &sim->failure;
}

const sim_statistics *sim_simulation_statistics(const sim_simulation *sim)
{
    return &sim->statistics;
}
