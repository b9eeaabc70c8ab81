#include "formats/report/report.h"

typedef struct drawing {
    sim_output *out;
    const sim_system *system;
    int *owners;            /* by slot: its node, or SIM_NONE if it is hidden */
    int *linked, *followed; /* by node and by slot: 1 + the last node that reached it */
    sim_ints pending;
} drawing;

/* Nodes are the variables, then the tables, then the time. */
static int table_node(const sim_system *system, int table)
{
    return system->variables.count + table;
}

/* Graphviz reads escapes and character references even in quotes. */
static void write_quoted(sim_output *out, const char *text)
{
    sim_output_text(out, "\"");
    for (const char *c = text; *c; c++)
        if (*c == '"' || *c == '\\')
            sim_output_printf(out, "\\%c", *c);
        else if (*c == '&')
            sim_output_text(out, "&amp;");
        else
            sim_output_write(out, (unsigned char)*c < ' ' ? " " : c, 1);
    sim_output_text(out, "\"");
}

static const char *node_name(const sim_system *system, int node)
{
    int table = node - system->variables.count;
    return table < 0                      ? system->variables.items[node].name
           : table < system->tables.count ? system->tables.items[table].name
                                          : system->time.name;
}

static void write_node(const drawing *d, int node, const char *shape)
{
    sim_output_text(d->out, "  ");
    write_quoted(d->out, node_name(d->system, node));
    sim_output_printf(d->out, " [shape=%s];\n", shape);
}

static void draw_edge(drawing *d, int from, int to, bool is_initial)
{
    if (d->linked[from] == to + 1)
        return;
    d->linked[from] = to + 1;
    sim_output_text(d->out, "  ");
    write_quoted(d->out, node_name(d->system, from));
    sim_output_text(d->out, " -> ");
    write_quoted(d->out, node_name(d->system, to));
    sim_output_text(d->out, is_initial ? " [style=dashed];\n" : ";\n");
}

static void link_tables(drawing *d, sim_formula formula, int to, bool is_initial)
{
    const sim_system *system = d->system;
    const sim_shape *shape = sim_formula_shape(system, formula);
    for (const sim_shape_node *node = shape->nodes; node <= sim_shape_root(shape); node++) {
        int table = node->op == SIM_OP_TABLE
                        ? (int)system->values.items[sim_formula_operands(system, formula)[~node->args[0]]]
                        : SIM_NONE;
        if (table != SIM_NONE && !system->tables.items[table].is_input)
            draw_edge(d, table_node(system, table), to, is_initial);
    }
}

static void link_equations(drawing *d, int first, int count, int to, bool is_initial)
{
    for (int slot = first; first != SIM_NONE && slot < first + count; slot++) {
        const sim_equation *equation = sim_slot_equation(d->system, slot);
        while (equation || d->pending.count) {
            if (equation) {
                sim_formula_reads(d->system, equation->formula, &d->pending);
                link_tables(d, equation->formula, to, is_initial);
            }
            int read = d->pending.count ? d->pending.items[--d->pending.count] : SIM_SLOT_FAULT;
            if (d->owners[read] != SIM_NONE)
                draw_edge(d, d->owners[read], to, is_initial);
            equation = d->owners[read] == SIM_NONE && d->followed[read] != to + 1
                           ? sim_slot_equation(d->system, read)
                           : NULL;
            d->followed[read] = to + 1;
        }
    }
}

static void own(drawing *d, int first, int count, int node)
{
    for (int slot = first; first != SIM_NONE && slot < first + count; slot++)
        d->owners[slot] = node;
}

void sim_report_graph(sim_output *out, const sim_system *system)
{
    static const char *const shapes[SIM_VAR_KIND_COUNT] = {
        [SIM_VAR_PARAM] = "plaintext", [SIM_VAR_STATE] = "box",          [SIM_VAR_INPUT] = "invhouse",
        [SIM_VAR_UNKNOWN] = "ellipse", [SIM_VAR_DEFINITION] = "ellipse", [SIM_VAR_FINAL] = "doubleoctagon"};
    int time = table_node(system, system->tables.count);
    drawing d = {.out = out,
                 .system = system,
                 .owners = SIM_NEW(int, system->values.count),
                 .linked = SIM_NEW(int, time + 1),
                 .followed = SIM_NEW(int, system->values.count)};
    own(&d, 0, system->values.count, SIM_NONE);
    own(&d, SIM_SLOT_TIME, 1, time);
    sim_output_text(out, "digraph ");
    write_quoted(out, system->name ? system->name : "model");
    sim_output_text(out, " {\n  rankdir=LR;\n  node [shape=plaintext];\n");
    for (int i = 0; i < system->variables.count; i++) {
        const sim_variable *variable = &system->variables.items[i];
        own(&d, variable->slot, variable->size, i);
        own(&d, variable->rate, variable->size, i);
        if (shapes[variable->kind])
            write_node(&d, i, shapes[variable->kind]);
    }
    for (int i = 0; i < system->tables.count; i++)
        if (!system->tables.items[i].is_input && !system->tables.items[i].is_replacement)
            write_node(&d, table_node(system, i), "note");
    for (int i = 0; i < system->variables.count; i++) {
        const sim_variable *variable = &system->variables.items[i];
        link_equations(&d, variable->rate, variable->size, i, false);
        link_equations(&d, variable->next, variable->size, i, false);
        link_equations(&d, variable->slot, variable->size, i, variable->kind == SIM_VAR_STATE);
    }
    sim_output_text(out, "}\n");
    free(d.owners);
    free(d.linked);
    free(d.followed);
    free(d.pending.items);
}
