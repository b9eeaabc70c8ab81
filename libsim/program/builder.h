/* builder.h - makes the routines of a program from formulas, sharing common subexpressions. */
#ifndef SIM_BUILDER_H
#define SIM_BUILDER_H

#include "libsim/program/program.h"
#include "libsim/system/order.h"

/* A map from slots to numbers. */
typedef struct sim_slot_map {
    sim_index index;
    sim_ints slots, values;
} sim_slot_map;

int sim_slot_map_get(const sim_slot_map *map, int slot, int otherwise);
void sim_slot_map_set(sim_slot_map *map, int slot, int value);
/* Leaves it empty and usable. */
void sim_slot_map_free(sim_slot_map *map);

/* Builds one routine. Start with {.program = program} and end with sim_build_finish(). */
typedef struct sim_builder {
    sim_program *program;
    sim_routine routine;
    sim_index known;      /* instructions since the last label or call, by what they compute */
    sim_slot_map written; /* the last instruction that wrote each slot */
    sim_ints results;     /* of the nodes of the shape at hand */
} sim_builder;

/* Gives the routine's number. */
int sim_build_finish(sim_builder *builder, bool is_entry);

int sim_build_temporary(sim_builder *builder);
int sim_build_new_label(sim_builder *builder);
/* A label, a jump, a call, a load or a store. */
void sim_build_control(sim_builder *builder, int code, int target, int argument);
/* Gives the slot that holds the result: `target`, or any slot if that is SIM_NONE. */
int sim_build_op(sim_builder *builder, sim_op op, int target, int a, int b, int c);
int sim_build_shape(sim_builder *builder, int target, int shape, const int *operands);

/* The routine of one of the system's procedures; it is built once. */
int sim_build_procedure(sim_program *program, int number);

/* The equations of a schedule, as loops where their shapes repeat. */
void sim_build_equations(sim_builder *builder, const sim_ints *schedule);
/* A whole routine that evaluates what the wanted slots need. */
int sim_build_routine(sim_program *program, const sim_ints *wanted, sim_phase phase);

/* The operations of a schedule; SIM_NONE if it cannot be renamed, for it works on rows of slots. */
int sim_schedule_inline_size(const sim_system *system, const sim_ints *schedule);
/* The equations with the slots in `renaming` replaced. Their other targets become temporaries, and are added.
 */
void sim_build_renamed(sim_builder *builder, const sim_ints *schedule, sim_slot_map *renaming);

/* For i below `count`, sets slot target + i by the formula, in which operand ~s stands for slot s + i. */
void sim_build_rows(sim_builder *builder, int target, sim_formula formula, int count, bool unrolled);

#endif
