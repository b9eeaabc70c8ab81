#include "libsim/program/program.h"

void sim_program_free(sim_program *program)
{
    SIM_EACH (routine, program->routines) {
        if (routine->loop) {
            free(routine->loop->strides);
            free(routine->loop->segments);
        }
        free(routine->loop);
        free(routine->code.items);
    }
    free(program->routines.items);
    free(program->procedure_routines.items);
}

int sim_program_size(const sim_program *program)
{
    int size = 0;
    SIM_EACH (routine, program->routines)
        size += routine->code.count;
    return size;
}
