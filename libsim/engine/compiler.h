/* compiler.h - builds C with the system's compiler, in the background and without a shell. */
#ifndef SIM_COMPILER_H
#define SIM_COMPILER_H

#include "libsim/engine/cache.h"

typedef struct sim_compilation sim_compilation;
typedef enum sim_compile_status { SIM_COMPILE_BUSY, SIM_COMPILE_DONE, SIM_COMPILE_FAILED } sim_compile_status;

/* Takes over `source`. The compiler is $SIMPIPE_CC, else $CC, else cc. */
sim_compilation *sim_compilation_new(sim_text source);
/* Ends a compiler that is still at work. Accepts NULL. */
void sim_compilation_free(sim_compilation *compilation);

bool sim_compilation_find_cached(sim_compilation *compilation, sim_library *library);
/* Starts the compiler at the first call. With SIM_COMPILE_DONE the library is loaded. */
sim_compile_status sim_compilation_proceed(sim_compilation *compilation, bool wait, sim_library *library);
/* After SIM_COMPILE_FAILED. */
const char *sim_compilation_fault(const sim_compilation *compilation);

#endif
