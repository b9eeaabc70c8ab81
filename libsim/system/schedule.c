#include "libsim/system/order.h"

/* Kahn's sort, with a queue of ready equations for each shape. One queue is drained before the next is begun,
 * which lines up the elements of an array, even those of a recurrence. */

typedef struct queue {
    int head, tail; /* equations, linked through `behind` */
} queue;

typedef struct sorter {
    const sim_system *system;
    sim_phase phase;
    sim_ints reads;
    bool *needed;
    int *waiting;            /* by equation: how many of its reads are yet to come */
    int *user_start, *users; /* by equation: those that read it */
    int *behind;
    queue *queues;
    sim_ints ready_shapes;
} sorter;

bool sim_phase_evaluates(const sim_system *system, sim_phase phase, int slot)
{
    const sim_equation *equation = sim_slot_equation(system, slot);
    if (!equation || (sim_slot_kind_of(system, slot) == SIM_FIXED) != (phase <= SIM_PHASE_FOLLOW))
        return false;
    switch (equation->role) {
    case SIM_ROLE_DRAWN: return phase == SIM_PHASE_FIXED;
    case SIM_ROLE_INITIAL: return phase == SIM_PHASE_START;
    case SIM_ROLE_HELD: return phase == SIM_PHASE_START || phase == SIM_PHASE_HOLD;
    case SIM_ROLE_BEFORE: return phase == SIM_PHASE_START || phase == SIM_PHASE_BEFORE;
    default: return true;
    }
}

/* The equation that this phase evaluates for the slot, or SIM_NONE. */
static int definer_in_phase(const sorter *s, int slot)
{
    return sim_phase_evaluates(s->system, s->phase, slot) ? s->system->definers.items[slot] : SIM_NONE;
}

/* Leaves in `reads` the equations that this one needs. */
static void find_needs(sorter *s, int equation)
{
    s->reads.count = 0;
    sim_formula_reads(s->system, s->system->equations.items[equation].formula, &s->reads);
    int count = 0;
    SIM_EACH (slot, s->reads) {
        int definer = definer_in_phase(s, *slot);
        if (definer != SIM_NONE)
            s->reads.items[count++] = definer;
    }
    s->reads.count = count;
}

static void need(sorter *s, int equation, sim_ints *pending)
{
    if (equation != SIM_NONE && !s->needed[equation]) {
        s->needed[equation] = true;
        SIM_PUSH(*pending, equation);
    }
}

static void mark_needed(sorter *s, const sim_ints *wanted)
{
    sim_ints pending = {0};
    SIM_EACH (slot, *wanted)
        need(s, definer_in_phase(s, *slot), &pending);
    while (pending.count) {
        int equation = pending.items[--pending.count];
        find_needs(s, equation);
        s->waiting[equation] = s->reads.count;
        SIM_EACH (other, s->reads) {
            s->user_start[*other]++;
            need(s, *other, &pending);
        }
    }
    free(pending.items);
}

static void list_users(sorter *s)
{
    int count = s->system->equations.count;
    for (int i = 1; i <= count; i++)
        s->user_start[i] += s->user_start[i - 1];
    s->users = SIM_NEW(int, s->user_start[count]);
    for (int equation = count - 1; equation >= 0; equation--) {
        if (!s->waiting[equation])
            continue;
        find_needs(s, equation);
        SIM_EACH (other, s->reads)
            s->users[--s->user_start[*other]] = equation;
    }
}

static void make_ready(sorter *s, int equation)
{
    int shape = s->system->equations.items[equation].formula.shape;
    queue *line = &s->queues[shape];
    s->behind[equation] = SIM_NONE;
    if (line->head == SIM_NONE) {
        line->head = equation;
        SIM_PUSH(s->ready_shapes, shape);
    } else {
        s->behind[line->tail] = equation;
    }
    line->tail = equation;
}

static void drain(sorter *s, queue *line, sim_ints *order)
{
    for (; line->head != SIM_NONE; line->head = s->behind[line->head]) {
        SIM_PUSH(*order, line->head);
        for (int i = s->user_start[line->head]; i < s->user_start[line->head + 1]; i++)
            if (--s->waiting[s->users[i]] == 0)
                make_ready(s, s->users[i]);
    }
}

sim_ints sim_system_schedule(const sim_system *system, const sim_ints *wanted, sim_phase phase)
{
    int count = system->equations.count;
    sorter s = {.system = system,
                .phase = phase,
                .needed = SIM_NEW(bool, count),
                .waiting = SIM_NEW(int, count),
                .user_start = SIM_NEW(int, count + 1),
                .behind = SIM_NEW(int, count),
                .queues = SIM_NEW(queue, system->shapes.count)};
    mark_needed(&s, wanted);
    list_users(&s);
    for (int shape = 0; shape < system->shapes.count; shape++)
        s.queues[shape].head = SIM_NONE;
    for (int equation = 0; equation < count; equation++)
        if (s.needed[equation] && !s.waiting[equation])
            make_ready(&s, equation);
    sim_ints order = {0};
    for (int i = 0; i < s.ready_shapes.count; i++)
        drain(&s, &s.queues[s.ready_shapes.items[i]], &order);
    void *blocks[] = {s.reads.items, s.needed, s.waiting, s.user_start,
                      s.users,       s.behind, s.queues,  s.ready_shapes.items};
    for (int i = 0; i < SIM_LENGTH(blocks); i++)
        free(blocks[i]);
    return order;
}

void sim_want_row(sim_ints *wanted, int first, int count)
{
    for (int slot = first; slot < first + count; slot++)
        SIM_PUSH(*wanted, slot);
}
