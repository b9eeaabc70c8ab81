#include "libsim/engine/executable.h"

#include <dlfcn.h>

const char *const sim_engine_names[] = {"auto", "vm", "native"};

/* Rough costs in seconds: fixed, and for each instruction. */
static const double LOOK_UP_COST = 1e-3, LOOK_UP_COST_EACH = 3e-6;
static const double COMPILE_COST = 0.07, COMPILE_COST_EACH = 1.5e-4;

void sim_executable_ready(sim_executable *executable)
{
    executable->vm = sim_vm_new(&executable->program);
    executable->size = sim_program_size(&executable->program);
}

void sim_executable_free(sim_executable *executable)
{
    sim_compilation_free(executable->compilation);
    sim_library_close(&executable->library);
    free((void *)executable->host.segments);
    free((void *)executable->host.segment_counts);
    sim_vm_free(executable->vm);
    sim_program_free(&executable->program);
}

static void end_compilation(sim_executable *executable)
{
    sim_compilation_free(executable->compilation);
    executable->compilation = NULL;
    executable->stays_on_vm = !executable->entries;
}

static void go_native(sim_executable *executable)
{
    const sim_program *program = &executable->program;
    const int **segments = SIM_NEW(const int *, program->routines.count);
    int *counts = SIM_NEW(int, program->routines.count);
    for (int i = 0; i < program->routines.count; i++)
        if (program->routines.items[i].loop) {
            segments[i] = program->routines.items[i].loop->segments;
            counts[i] = program->routines.items[i].loop->segment_count;
        }
    executable->host = (sim_host){sim_functions, sim_machine_serve, segments, counts};
    executable->entries = dlsym(executable->library.handle, SIM_NATIVE_ENTRIES);
    end_compilation(executable);
}

static void look_up(sim_executable *executable)
{
    sim_text source = {0};
    sim_emit_c(&executable->program, &source);
    executable->compilation = sim_compilation_new(source);
    executable->from_cache = sim_compilation_find_cached(executable->compilation, &executable->library);
    if (executable->from_cache)
        go_native(executable);
}

bool sim_executable_compile(sim_executable *executable, sim_diag *diag)
{
    if (!executable->entries && !executable->compilation)
        look_up(executable);
    sim_compile_status status = SIM_COMPILE_BUSY;
    while (executable->compilation && status == SIM_COMPILE_BUSY)
        status = sim_compilation_proceed(executable->compilation, true, &executable->library);
    if (status == SIM_COMPILE_DONE)
        go_native(executable);
    if (!executable->entries)
        sim_error(diag, SIM_NOWHERE, "the native engine cannot run: %s; --engine vm needs no compiler",
                  status == SIM_COMPILE_FAILED ? sim_compilation_fault(executable->compilation)
                                               : "its code does not load");
    return executable->entries != NULL;
}

void sim_executable_consider(sim_executable *executable, double spent, double to_come)
{
    double look_up_cost = LOOK_UP_COST + LOOK_UP_COST_EACH * executable->size;
    double compile_cost = COMPILE_COST + COMPILE_COST_EACH * executable->size;
    if (executable->entries || executable->stays_on_vm)
        return;
    if (!executable->compilation && spent >= look_up_cost && to_come >= 4 * look_up_cost)
        look_up(executable);
    /* An early guess at what is to come can be far out, so some time must really have gone by. */
    executable->compiling |= spent >= compile_cost / 10 && to_come >= 1.5 * compile_cost;
    if (!executable->compilation || !executable->compiling)
        return;
    sim_compile_status status = sim_compilation_proceed(executable->compilation, false, &executable->library);
    if (status == SIM_COMPILE_DONE)
        go_native(executable);
    else if (status == SIM_COMPILE_FAILED)
        end_compilation(executable);
}
