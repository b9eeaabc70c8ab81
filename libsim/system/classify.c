#include "libsim/system/order.h"

#include "libsim/system/naming.h"

enum { NAMES_LISTED = 12, CYCLES_REPORTED = 100 };
enum { UNSEEN, OPEN, DONE };

/* An equation whose reads are being followed; they lie in the shared list from `first` on. */
typedef struct frame {
    int equation, first, next;
} frame;

typedef struct walk {
    sim_system *system;
    sim_diag *diag;
    unsigned char *progress;
    SIM_VECTOR(frame) frames;
    sim_ints reads;
    int cycles;
} walk;

static void open_equation(walk *w, int equation)
{
    SIM_PUSH(w->frames, (frame){equation, w->reads.count, w->reads.count});
    sim_formula_reads(w->system, w->system->equations.items[equation].formula, &w->reads);
    w->progress[equation] = OPEN;
}

static void report_cycle(walk *w, int closing)
{
    if (w->cycles++ >= CYCLES_REPORTED)
        return;
    int start = w->frames.count - 1, listed = 0, first_named = SIM_NONE;
    while (w->frames.items[start].equation != closing)
        start--;
    sim_text chain = {0};
    for (int i = start; i < w->frames.count; i++) {
        const sim_equation *equation = &w->system->equations.items[w->frames.items[i].equation];
        if (equation->role == SIM_ROLE_HIDDEN ||
            (listed < NAMES_LISTED && !sim_name_slot(&chain, w->system, equation->target)))
            continue;
        first_named = first_named == SIM_NONE ? equation->target : first_named;
        sim_text_add(&chain, listed++ < NAMES_LISTED ? " -> " : "");
    }
    if (listed > NAMES_LISTED)
        sim_text_printf(&chain, "(%d more) -> ", listed - NAMES_LISTED);
    first_named = first_named == SIM_NONE ? w->system->equations.items[closing].target : first_named;
    sim_name_slot(&chain, w->system, first_named);
    sim_role role = sim_slot_equation(w->system, first_named)->role;
    sim_error(w->diag, sim_slot_loc(w->system, first_named), "a cycle of definitions: %s%s",
              sim_text_string(&chain),
              role == SIM_ROLE_DEFINITION ? "; to have it solved, declare one of them with 'var'" : "");
    free(chain.chars);
}

/* Through hidden slots, to one with a name that is known no sooner than `kind`. */
static int named_cause(const sim_system *system, int slot, sim_slot_kind kind)
{
    sim_ints reads = {0};
    for (const sim_equation *equation;
         (equation = sim_slot_equation(system, slot)) && equation->role == SIM_ROLE_HIDDEN;) {
        int hidden = slot;
        reads.count = 0;
        sim_formula_reads(system, equation->formula, &reads);
        SIM_EACH (read, reads)
            if (sim_slot_kind_of(system, *read) == kind)
                slot = *read;
        if (slot == hidden)
            break;
    }
    free(reads.items);
    return slot;
}

static void report_read(walk *w, const sim_equation *equation, int read, sim_slot_kind kind)
{
    if (w->diag->unshown)
        return;
    sim_text name = {0};
    sim_loc loc = sim_equation_loc(w->system, equation);
    sim_name_slot(&name, w->system, named_cause(w->system, read, kind));
    if (kind == SIM_UNDEFINED)
        sim_error(w->diag, loc, "this reads %s, which no equation defines", sim_text_string(&name));
    else if (kind == SIM_AT_END)
        sim_error(w->diag, loc, "this reads '%s', which is final: only other final values can",
                  sim_text_string(&name));
    else
        sim_error(w->diag, loc, "this must be known before the run, but '%s' changes during it",
                  sim_text_string(&name));
    free(name.chars);
}

static sim_slot_kind latest_allowed(sim_role role)
{
    if (role == SIM_ROLE_PARAMETER || role == SIM_ROLE_DRAWN)
        return SIM_FIXED;
    return role == SIM_ROLE_HIDDEN || role == SIM_ROLE_FINAL ? SIM_AT_END : SIM_VARYING;
}

static sim_slot_kind earliest_allowed(sim_role role)
{
    if (role == SIM_ROLE_HIDDEN || role == SIM_ROLE_DEFINITION || latest_allowed(role) == SIM_FIXED)
        return SIM_FIXED;
    return role == SIM_ROLE_FINAL ? SIM_AT_END : SIM_VARYING;
}

static void close_equation(walk *w)
{
    frame top = SIM_LAST(w->frames);
    const sim_equation *equation = &w->system->equations.items[top.equation];
    sim_slot_kind kind = earliest_allowed(equation->role);
    for (int i = top.first; i < w->reads.count; i++) {
        int read = w->reads.items[i], definer = w->system->definers.items[read];
        sim_slot_kind read_kind = sim_slot_kind_of(w->system, read);
        if (definer != SIM_NONE && w->progress[definer] == OPEN)
            continue;
        if (read_kind > latest_allowed(equation->role))
            report_read(w, equation, read, read_kind);
        else
            kind = SIM_MAX(kind, read_kind);
    }
    sim_slot_set_kind(w->system, equation->target, kind);
    w->progress[top.equation] = DONE;
    w->reads.count = top.first;
    w->frames.count--;
}

/* Depth first, with a stack of its own: a chain of definitions can be millions long. */
static void follow(walk *w, int root)
{
    open_equation(w, root);
    while (w->frames.count) {
        frame *top = &SIM_LAST(w->frames);
        if (top->next == w->reads.count) {
            close_equation(w);
            continue;
        }
        int definer = w->system->definers.items[w->reads.items[top->next++]];
        if (definer != SIM_NONE && w->progress[definer] == UNSEEN)
            open_equation(w, definer);
        else if (definer != SIM_NONE && w->progress[definer] == OPEN)
            report_cycle(w, definer);
    }
}

void sim_system_classify(sim_system *system, sim_diag *diag)
{
    walk w = {.system = system, .diag = diag, .progress = SIM_NEW(unsigned char, system->equations.count)};
    for (int i = 0; i < system->equations.count; i++)
        if (w.progress[i] == UNSEEN)
            follow(&w, i);
    free(w.progress);
    free(w.frames.items);
    free(w.reads.items);
}
