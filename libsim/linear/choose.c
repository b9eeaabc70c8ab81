#include "libsim/linear/solver.h"

#include "libsim/base/memory.h"

enum {
    ALWAYS_DENSE = 24,
    LARGEST_DENSE = 4000,
    BAND_WASTE = 5, /* cells of a band for each entry, past which a sparse solver is quicker */
};

/* Who is next to whom, whichever way the entry points. */
static sim_pattern symmetrise(const sim_pattern *pattern)
{
    int size = pattern->size;
    sim_pattern graph = {size, SIM_NEW(int, size + 1), SIM_NEW(int, 2 * (size_t)pattern->starts[size])};
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0; row < size; row++)
            for (int i = pattern->starts[row]; i < pattern->starts[row + 1]; i++) {
                int column = pattern->columns[i];
                if (pass == 0) {
                    graph.starts[row]++;
                    graph.starts[column]++;
                } else {
                    graph.columns[--graph.starts[row]] = column;
                    graph.columns[--graph.starts[column]] = row;
                }
            }
        for (int row = 0; pass == 0 && row < size; row++)
            graph.starts[row + 1] += graph.starts[row];
    }
    return graph;
}

static int degree(const sim_pattern *graph, int node)
{
    return graph->starts[node + 1] - graph->starts[node];
}

/* Lists the nodes breadth first from `root`, at `order[first]` on, and gives the end of the list. */
static int visit(const sim_pattern *graph, int root, int *marks, int mark, int *order, int first)
{
    enum { SORTED_NEIGHBOURS = 16 };
    int end = first;
    order[end++] = root;
    marks[root] = mark;
    for (int next = first; next < end; next++)
        for (int i = graph->starts[order[next]], brood = end; i < graph->starts[order[next] + 1]; i++) {
            int node = graph->columns[i], place = end;
            if (marks[node] == mark)
                continue;
            marks[node] = mark;
            for (; place > SIM_MAX(brood, end - SORTED_NEIGHBOURS) &&
                   degree(graph, order[place - 1]) > degree(graph, node);
                 place--)
                order[place] = order[place - 1];
            order[place] = node;
            end++;
        }
    return end;
}

/* Cuthill and McKee's order, from a far end of each component. It interleaves arrays that a model keeps
 * apart. */
static int *narrow_order(const sim_pattern *pattern)
{
    sim_pattern graph = symmetrise(pattern);
    int *places = SIM_NEW(int, graph.size), *order = SIM_NEW(int, graph.size);
    for (int node = 0, done = 0; node < graph.size; node++)
        if (!places[node]) {
            int far_end = order[visit(&graph, node, places, 1, order, done) - 1];
            far_end = order[visit(&graph, far_end, places, 2, order, done) - 1];
            done = visit(&graph, far_end, places, 3, order, done);
        }
    for (int i = 0; i < graph.size; i++)
        places[order[i]] = i;
    free(order);
    free(graph.starts);
    free(graph.columns);
    return places;
}

sim_solver *sim_solver_new(const sim_pattern *pattern)
{
    double size = pattern->size, entries = pattern->starts[pattern->size];
    if (size <= ALWAYS_DENSE || (size <= LARGEST_DENSE && entries >= size * size / BAND_WASTE))
        return sim_band_solver_new(pattern, NULL, pattern->size - 1, pattern->size - 1);
    int *places = narrow_order(pattern), lower = 0, upper = 0;
    for (int row = 0; row < pattern->size; row++)
        for (int i = pattern->starts[row]; i < pattern->starts[row + 1]; i++) {
            int offset = places[row] - places[pattern->columns[i]];
            lower = SIM_MAX(lower, offset);
            upper = SIM_MAX(upper, -offset);
        }
    if (size * (2.0 * lower + upper + 1) <= BAND_WASTE * entries)
        return sim_band_solver_new(pattern, places, lower, upper);
    free(places);
    return sim_sparse_solver_new(pattern);
}
