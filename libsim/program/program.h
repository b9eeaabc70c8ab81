/* program.h - routines of instructions on the system's slots. Both engines run this one form. */
#ifndef SIM_PROGRAM_H
#define SIM_PROGRAM_H

#include "libsim/system/system.h"

/* An instruction's code is a sim_op, which sets `target` from `args`, or one of these. */
enum {
    SIM_CODE_LABEL = SIM_OP_COUNT, /* `target` is the label, here and in the jumps */
    SIM_CODE_JUMP,
    SIM_CODE_JUMP_IF,     /* args[0] is not 0 */
    SIM_CODE_JUMP_UNLESS, /* args[0] is 0 */
    SIM_CODE_CALL,        /* runs the routine `target`; once for each turn, if it is a loop */
    SIM_CODE_LOAD,        /* in a loop: sets `target` from this turn's slot of column args[0] */
    SIM_CODE_STORE,       /* in a loop: sets this turn's slot of column `target` from args[0] */
    SIM_CODE_COUNT
};

typedef struct sim_instruction {
    int code, target, args[3];
} sim_instruction;

/* A column is an operand whose slot differs from turn to turn. The turns come in segments, in each of which
 * every column moves on by its stride. */
typedef struct sim_loop {
    int column_count, segment_count;
    int *strides;
    int *segments;    /* for each: its number of turns, then the first slot of every column */
    bool independent; /* plain arithmetic, and no turn reads what another writes */
} sim_loop;

typedef struct sim_routine {
    SIM_VECTOR(sim_instruction) code;
    sim_loop *loop; /* NULL if it runs once */
    bool is_entry;  /* called from outside */
    double work;    /* the time of one call on the VM, in instructions; vectors count less */
} sim_routine;

/* Starts zeroed but for the system, from which it takes the slots that it needs. */
typedef struct sim_program {
    sim_system *system;
    SIM_VECTOR(sim_routine) routines;
    int label_count;
    sim_ints procedure_routines; /* by procedure: 1 + its routine, or 0 */
    int follow_routine;          /* 1 + the one that updates what derives from changed parameters, or 0 */
} sim_program;

void sim_program_free(sim_program *program);
int sim_program_size(const sim_program *program);

/* How many of `args` are slots that it reads, and whether `target` is a slot that it writes. */
static inline int sim_instruction_reads(const sim_instruction *instruction)
{
    int code = instruction->code;
    if (code < SIM_OP_COUNT)
        return sim_ops[code].arity;
    return code == SIM_CODE_JUMP_IF || code == SIM_CODE_JUMP_UNLESS || code == SIM_CODE_STORE;
}

static inline bool sim_instruction_writes(const sim_instruction *instruction)
{
    return instruction->code < SIM_OP_COUNT || instruction->code == SIM_CODE_LOAD;
}

#endif
