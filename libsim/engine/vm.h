/* vm.h - the bytecode engine, which starts at once and needs no compiler. */
#ifndef SIM_VM_H
#define SIM_VM_H

#include "libsim/engine/machine.h"
#include "libsim/program/program.h"

typedef struct sim_vm sim_vm;

/* Borrows the program, which must be complete. */
sim_vm *sim_vm_new(const sim_program *program);
void sim_vm_free(sim_vm *vm); /* accepts NULL */
void sim_vm_run(const sim_vm *vm, int routine, sim_machine *machine);

/* An independent loop, run one instruction at a time on a block of turns. */
typedef struct sim_block_loop sim_block_loop;
sim_block_loop *sim_block_loop_new(const sim_routine *routine);
void sim_block_loop_free(sim_block_loop *loop); /* accepts NULL */
void sim_block_loop_run(const sim_block_loop *loop, sim_machine *machine);

#endif
