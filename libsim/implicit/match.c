/* Matching each relation to an unknown that it can be solved for. */
#include "libsim/implicit/structure.h"

#include "libsim/system/naming.h"

enum { MOST_LISTED = 8 };

/* By unknown: the relations that hold it. */
typedef struct holders {
    int *starts, *relations;
} holders;

static const int *unknowns_in(const sim_structure *s, const sim_relation *relation)
{
    return s->incidence.items + relation->first;
}

static holders list_holders(const sim_structure *s)
{
    holders h = {SIM_NEW(int, s->unknowns.count + 1), SIM_NEW(int, s->incidence.count)};
    SIM_EACH (relation, s->relations)
        for (int i = 0; i < relation->count; i++)
            h.starts[unknowns_in(s, relation)[i]]++;
    for (int i = 0; i < s->unknowns.count; i++)
        h.starts[i + 1] += h.starts[i];
    for (int r = s->relations.count - 1; r >= 0; r--)
        for (int i = 0; i < s->relations.items[r].count; i++)
            h.relations[--h.starts[unknowns_in(s, &s->relations.items[r])[i]]] = r;
    return h;
}

static void pair(sim_structure *s, int relation, int unknown)
{
    s->relations.items[relation].match = unknown;
    s->unknowns.items[unknown].match = relation;
}

static int first_free(const sim_structure *s, const sim_relation *relation)
{
    for (int i = 0; i < relation->count; i++)
        if (s->unknowns.items[unknowns_in(s, relation)[i]].match == SIM_NONE)
            return unknowns_in(s, relation)[i];
    return SIM_NONE;
}

/* A relation with one unknown left has no choice. That settles a chain of any length in one pass. */
static void match_forced(sim_structure *s)
{
    holders h = list_holders(s);
    int *left = SIM_NEW(int, s->relations.count);
    sim_ints forced = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int r = 0; r < s->relations.count; r++)
            if ((left[r] = s->relations.items[r].count) == 1 &&
                (s->relations.items[r].target == SIM_NONE) == pass)
                SIM_PUSH(forced, r);
    for (int next = 0; next < forced.count; next++) {
        int unknown = first_free(s, &s->relations.items[forced.items[next]]);
        if (unknown == SIM_NONE)
            continue;
        pair(s, forced.items[next], unknown);
        for (int i = h.starts[unknown]; i < h.starts[unknown + 1]; i++)
            if (--left[h.relations[i]] == 1)
                SIM_PUSH(forced, h.relations[i]);
    }
    free(forced.items);
    free(left);
    free(h.starts);
    free(h.relations);
}

void sim_match_greedily(sim_structure *s)
{
    SIM_EACH (relation, s->relations)
        relation->match = SIM_NONE;
    SIM_EACH (unknown, s->unknowns)
        unknown->match = SIM_NONE;
    match_forced(s);
    for (int r = 0; r < s->relations.count; r++) {
        const sim_relation *relation = &s->relations.items[r];
        int own = relation->target == SIM_NONE ? SIM_NONE : sim_unknown_of(s, relation->target);
        if (own != SIM_NONE && relation->match == SIM_NONE && s->unknowns.items[own].match == SIM_NONE)
            pair(s, r, own);
    }
}

/* Breadth first, for the shortest chain of exchanges. */
bool sim_match_relation(sim_structure *s, int relation)
{
    s->visits++;
    s->reached.count = 0;
    SIM_PUSH(s->reached, relation);
    for (int next = 0; next < s->reached.count; next++) {
        int r = s->reached.items[next];
        const sim_relation *holder = &s->relations.items[r];
        for (int unknown = first_free(s, holder); unknown != SIM_NONE;
             r = s->unknowns.items[unknown].reached_from) {
            int released = s->relations.items[r].match;
            pair(s, r, unknown);
            if ((unknown = released) == SIM_NONE)
                return true;
        }
        for (int i = 0; i < holder->count; i++) {
            sim_unknown *taken = &s->unknowns.items[unknowns_in(s, holder)[i]];
            if (taken->visit == s->visits)
                continue;
            taken->visit = s->visits;
            taken->reached_from = r;
            SIM_PUSH(s->reached, taken->match);
        }
    }
    return false;
}

/* Reports */

static void add_name(const sim_structure *s, int slot, sim_text *list, int *listed)
{
    size_t length = list->length;
    sim_text_add(list, *listed ? ", " : "");
    if (*listed < MOST_LISTED && sim_name_slot(list, s->system, slot))
        ++*listed;
    else
        sim_text_truncate(list, length);
}

static void add_lines(const sim_structure *s, sim_text *list)
{
    sim_loc shown[MOST_LISTED];
    int count = 0;
    SIM_EACH (r, s->reached) {
        sim_loc loc = s->system->origins.items[s->relations.items[*r].origin].loc;
        bool is_new = count < MOST_LISTED;
        for (int i = 0; i < count; i++)
            is_new =
                is_new && (shown[i].source != loc.source ||
                           (shown[i].offset != loc.offset && sim_loc_line(shown[i]) != sim_loc_line(loc)));
        if (!is_new)
            continue;
        sim_text_printf(list, "%s%s:%ld", count ? ", " : "", loc.source->name, sim_loc_line(loc));
        shown[count++] = loc;
    }
}

static void report_surplus(sim_structure *s, int relation)
{
    sim_match_relation(s, relation);
    sim_text names = {0}, lines = {0};
    int listed = 0;
    for (int i = 1; i < s->reached.count; i++)
        add_name(s, s->unknowns.items[s->relations.items[s->reached.items[i]].match].slot, &names, &listed);
    add_lines(s, &lines);
    sim_loc loc = s->system->origins.items[s->relations.items[relation].origin].loc;
    if (s->reached.count == 1)
        sim_error(s->diag, loc, "too many equations: this one has no unknown in it to solve for");
    else
        sim_error(s->diag, loc, "too many equations: those at %s have only these to solve for: %s%s",
                  sim_text_string(&lines), sim_text_string(&names), listed == MOST_LISTED ? ", ..." : "");
    free(names.chars);
    free(lines.chars);
}

/* Any unknown that could hand its relation on to this one could as well be the one that is left over. */
static void report_shortage(sim_structure *s, const holders *h, int unknown)
{
    sim_ints open = {0};
    sim_text names = {0}, lines = {0};
    int listed = 0;
    s->reached.count = 0;
    s->unknowns.items[unknown].visit = ++s->visits;
    SIM_PUSH(open, unknown);
    for (int next = 0; next < open.count && listed < MOST_LISTED; next++) {
        add_name(s, s->unknowns.items[open.items[next]].slot, &names, &listed);
        for (int i = h->starts[open.items[next]]; i < h->starts[open.items[next] + 1]; i++) {
            int other = s->relations.items[h->relations[i]].match;
            if (other == SIM_NONE || s->unknowns.items[other].visit == s->visits)
                continue;
            s->unknowns.items[other].visit = s->visits;
            SIM_PUSH(open, other);
            SIM_PUSH(s->reached, h->relations[i]);
        }
    }
    add_lines(s, &lines);
    int slot = s->unknowns.items[unknown].slot;
    sim_loc loc = sim_slot_loc(
        s->system, sim_slot_equation(s->system, slot) ? slot : slot - s->system->rates + s->system->states);
    if (!s->reached.count)
        sim_error(s->diag, loc, "too few equations: none determines %s", sim_text_string(&names));
    else
        sim_error(s->diag, loc, "too few equations: one more is needed for %s%s, which share those at %s%s",
                  sim_text_string(&names), listed == MOST_LISTED ? ", ..." : "", sim_text_string(&lines),
                  s->system->junctions.count ? "; has the network a ground?" : "");
    free(open.items);
    free(names.chars);
    free(lines.chars);
}

void sim_report_unmatched(sim_structure *s)
{
    enum { MOST_REPORTS = 20 };
    holders h = list_holders(s);
    for (int r = 0, reports = 0; r < s->relations.count && reports < MOST_REPORTS; r++)
        if (s->relations.items[r].match == SIM_NONE && ++reports)
            report_surplus(s, r);
    for (int u = 0, reports = 0; u < s->unknowns.count && reports < MOST_REPORTS; u++)
        if (s->unknowns.items[u].match == SIM_NONE && ++reports)
            report_shortage(s, &h, u);
    free(h.starts);
    free(h.relations);
}
