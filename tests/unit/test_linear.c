/* The linear solvers, on systems whose right side is made from a chosen solution. */
#include "libsim/base/memory.h"
#include "libsim/linear/solver.h"
#include "tests/unit/check.h"

#include <math.h>

enum { SIDE = 30, SIZE = SIDE * SIDE };

typedef bool shape(int row, int column);

static bool full(int row, int column)
{
    return row >= 0 && column >= 0;
}

static bool lopsided_band(int row, int column)
{
    return column >= row - 3 && column <= row + 1;
}

static bool two_rods(int row, int column)
{
    return abs(row - column) == SIZE / 2 || (abs(row - column) == 1 && row + column != SIZE - 1);
}

static bool separate_pairs(int row, int column)
{
    return row / 2 == column / 2;
}

static bool arrow(int row, int column)
{
    return row == 0 || column == 0 || separate_pairs(row, column);
}

static bool plate(int row, int column)
{
    return abs(row / SIDE - column / SIDE) + abs(row % SIDE - column % SIDE) == 1;
}

static sim_pattern make_pattern(shape *has, int size)
{
    int *starts = SIM_NEW(int, size + 1);
    sim_ints columns = {0};
    for (int row = 0; row < size; row++) {
        SIM_PUSH(columns, row);
        for (int column = size - 1; column >= 0; column--)
            if (column != row && has(row, column))
                SIM_PUSH(columns, column);
        starts[row + 1] = columns.count;
    }
    return (sim_pattern){size, starts, columns.items};
}

static double solution(int i)
{
    return i % 7 - 2.5;
}

/* One entry outweighs the rest of each row, so the matrix is well conditioned. With `swapped` it is that of
 * the other row of a pair, and the diagonal is 0: the solver must pivot. */
static void check_solution(sim_solver *solver, const sim_pattern *pattern, bool swapped, uint64_t *random)
{
    double *values = SIM_NEW(double, pattern->starts[pattern->size]),
           *vector = SIM_NEW(double, pattern->size);
    for (int row = 0; row < pattern->size; row++)
        for (int i = pattern->starts[row]; i < pattern->starts[row + 1]; i++) {
            int column = pattern->columns[i], length = pattern->starts[row + 1] - pattern->starts[row];
            values[i] = column == (swapped ? row ^ 1 : row) ? 2 * length
                        : column == row                     ? 0
                                                            : (double)(check_random(random) % 17) / 8 - 1;
            vector[row] += values[i] * solution(column);
        }
    if (CHECK(solver->factor(solver, values)))
        solver->solve(solver, vector);
    for (int i = 0; i < pattern->size; i++)
        CHECK_NEAR(vector[i], solution(i), 1e-11);
    free(values);
    free(vector);
}

static void check_singular(sim_solver *solver, const sim_pattern *pattern)
{
    double *values = SIM_NEW(double, pattern->starts[pattern->size]);
    for (int row = 1; row < pattern->size; row++)
        values[pattern->starts[row]] = 1;
    CHECK(!solver->factor(solver, values));
    free(values);
}

/* One solver serves matrix after matrix, as in a run, and must get over a singular one. */
static void check_shape(shape *has, int size, const char *name)
{
    uint64_t random = 1;
    sim_pattern pattern = make_pattern(has, size);
    sim_solver *solver = sim_solver_new(&pattern);
    CHECK_TEXT(solver->name, name);
    check_solution(solver, &pattern, false, &random);
    check_solution(solver, &pattern, size > 1, &random);
    check_solution(solver, &pattern, false, &random);
    check_singular(solver, &pattern);
    check_solution(solver, &pattern, size > 1, &random);
    solver->free(solver);
    free(pattern.starts);
    free(pattern.columns);
}

static void small_and_full_matrices_are_dense(void)
{
    check_shape(full, 1, "dense");
    check_shape(full, 2, "dense");
    check_shape(lopsided_band, 10, "dense");
    check_shape(full, 60, "dense");
}

static void bands_are_found_in_any_numbering(void)
{
    check_shape(lopsided_band, SIZE, "banded");
    check_shape(two_rods, SIZE, "banded");
    check_shape(separate_pairs, SIZE, "banded");
}

static void other_shapes_are_sparse(void)
{
    check_shape(arrow, SIZE, "sparse");
    check_shape(plate, SIZE, "sparse");
}

int main(void)
{
    RUN(small_and_full_matrices_are_dense);
    RUN(bands_are_found_in_any_numbering);
    RUN(other_shapes_are_sparse);
    return check_finish();
}
