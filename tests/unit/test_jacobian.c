/* Symbolic Jacobians against central differences. A wrong one shows in no result, only in the time taken. */
#include "libsim/driver/driver.h"
#include "tests/unit/check.h"
#include "tests/unit/trial.h"

#include <string.h>

/* Dense, by rows, with the rows and columns of the border folded in. */
static double *symbolic(trial *t, int *size)
{
    sim_jacobian *jacobian = sim_jacobian_of_rates(t->system, 0, t->system->state_count);
    const sim_pattern *pattern = sim_jacobian_pattern(jacobian);
    ptrdiff_t n = *size = pattern->size;
    double *entries = SIM_NEW(double, pattern->starts[n]), *matrix = SIM_NEW(double, n *n);
    sim_machine_extend(&t->sim->machine, t->system);
    sim_jacobian_evaluate(jacobian, &t->sim->machine, entries);
    for (int row = 0; row < n; row++)
        for (int i = pattern->starts[row]; i < pattern->starts[row + 1]; i++)
            matrix[row * n + pattern->columns[i]] = entries[i];
    for (ptrdiff_t border = n - 1; border >= t->system->state_count; border--)
        for (int row = 0; row < border; row++)
            for (int column = 0; column < border; column++)
                matrix[row * n + column] += matrix[row * n + border] * matrix[border * n + column];
    free(entries);
    sim_jacobian_free(jacobian);
    return matrix;
}

static void rates_beside(trial *t, double *state, int column, double shift, double *rates)
{
    double kept = state[column];
    state[column] += shift;
    CHECK(sim_evaluate_rates(t->sim, 0, state, rates));
    state[column] = kept;
}

/* At the initial values. Gives the number of rows in the border. */
static int check_model(const char *model, const char *label)
{
    const double shift = 0x1p-18;
    trial *t = trial_prepare(model, SIM_ENGINE_VM);
    int states = t->system->state_count, size;
    double *state = SIM_NEW(double, 3 * states), *above = state + states, *below = above + states;
    memcpy(state, t->sim->machine.slots + t->system->states, (size_t)states * sizeof *state);
    double *matrix = symbolic(t, &size);
    for (int column = 0; column < states; column++) {
        rates_beside(t, state, column, shift, above);
        rates_beside(t, state, column, -shift, below);
        for (int row = 0; row < states; row++) {
            double wanted = (above[row] - below[row]) / (2 * shift), got = matrix[row * size + column];
            CHECK_MSG(fabs(got - wanted) <= 1e-7 * (1 + fabs(wanted)), "%s, entry (%d, %d): %.10g, not %.10g",
                      label, row, column, got, wanted);
        }
    }
    free(matrix);
    free(state);
    trial_free(t);
    return size - states;
}

static const char setting[] =
    "param p = 1.5, w(1..3) = {2, 3, 5}\n"
    "table line = (-1, 2), (0, 1), (1, 4)\n"
    "table stairs step = (0, 1), (1, 4)\n"
    "table curve spline periodic = (0, 0), (0.5, 1), (0.8, 3), (1, 0)\n"
    "table capped steffen hold = (0, 0), (0.5, 1), (1, 3)\n"
    "table sheet = (0, 0, 1), (0, 1, 2), (1, 0, -1), (1, 1, 5)\n"
    "table dome spline = (0, 0, 1), (0, 1, 2), (0, 3, 0), (1, 0, -1), (1, 1, 0), (1, 3, 4),\n"
    "                    (3, 0, 2), (3, 1, 5), (3, 3, 1)\n"
    "function horner(a, b)\n total = 0\n for k in 1..3\n total = total * a + b\n end\n return total\nend\n"
    "v(1..3) = {x * y, y * z, sin(z)}\n"
    "y' = 0; z' = 0\n";

/* At each of these points that lies in its domain; none is at a kink. */
static void check_formula(const char *formula)
{
    static const double points[][3] = {
        {0.31, 0.73, 1.2}, {1.7, 0.4, -0.6}, {-0.62, 2.3, 0.9}, {-2.4, -0.9, 0.2}};
    int checked = 0;
    for (int i = 0; i < SIM_LENGTH(points); i++) {
        sim_text model = {0};
        sim_text_printf(&model, "state x = %g, y = %g, z = %g\n%sx' = %s\noption to = 0; output x'",
                        points[i][0], points[i][1], points[i][2], setting, formula);
        trial *t = trial_run(model.chars, SIM_ENGINE_VM);
        if (trial_rows(t) && isfinite(trial_row(t, 0)[1])) {
            check_model(model.chars, formula);
            checked++;
        }
        trial_free(t);
        free(model.chars);
    }
    CHECK_MSG(checked, "%s is defined at none of the points", formula);
}

static void every_built_in_function(void)
{
    static const char *const arguments[] = {"", "x", "x, y", "x, y, z"};
    for (int op = 0; op < SIM_OP_COUNT; op++) {
        if (!sim_ops[op].name || sim_op_is_random(op))
            continue;
        char formula[64];
        snprintf(formula, sizeof formula, "%s(%s)", sim_ops[op].name,
                 op == SIM_OP_JN || op == SIM_OP_YN ? "2, x"
                 : op == SIM_OP_LDEXP               ? "x, 3"
                 : op == SIM_OP_DATE                ? "1970, 1, 5 + x"
                                                    : arguments[sim_ops[op].arity]);
        check_formula(formula);
    }
}

static void check_formulas(const char *const *formulas)
{
    while (*formulas)
        check_formula(*formulas++);
}

static void every_operator(void)
{
    check_formulas((const char *[]){"x + y - z",
                                    "-x * y * x",
                                    "x / y / z",
                                    "p / x",
                                    "x^2",
                                    "x^3",
                                    "x^4",
                                    "x^5",
                                    "x^-1",
                                    "x^0.5",
                                    "x^p",
                                    "p^x",
                                    "x^y",
                                    "x^x",
                                    "x^0 + y^1",
                                    "(x < y) + (x >= z) * y + (x == y) + (x != y) * z",
                                    "(x > 0 and y > 0 or not z) * x",
                                    "if x < y then x * z else y^2",
                                    "if x > 0 then sqrt(x) else log(-x)",
                                    "exp(sin(x * y) / (2 + cos(z)))",
                                    NULL});
}

static void tables_arrays_and_functions(void)
{
    check_formulas((const char *[]){"line(x * y)", "stairs(x) * y", "curve(x)", "capped(x)", "sheet(x, y)",
                                    "dome(x, y)", "sum(v)", "mean(v)", "product(v)", "min(v) * max(v)",
                                    "sum(w(i) * v(i) for i in 1..3 if v(i) > 0)", "v(1 + (x > 0) + (y > 0))",
                                    "w(1 + (x > 0)) * y", "horner(x, y * z)", "horner(horner(x, 1), z)",
                                    NULL});
}

static void loops_recurrences_and_rates_of_others(void)
{
    check_model("const n = 60; state u(i in 1..n) = sin(i), x = 1\n"
                "r(1) = x; r(i in 2..n) = r(i - 1) / 2 + u(i)^2\n"
                "u(i in 1..n)' = r(i) * u(n + 1 - i); x' = u(3)' * x",
                "recurrence");
}

static void sums_over_many_states_go_into_the_border(void)
{
    CHECK(check_model("const n = 320; state u(i in 1..n) = 1 + sin(i) / 2\n"
                      "m = mean(u); spread = sum((u(i) - m)^2 for i in 1..n) / n\n"
                      "u(i in 1..n)' = u(i) * (m^2 - spread)",
                      "border") > 0);
}

int main(void)
{
    RUN(every_built_in_function);
    RUN(every_operator);
    RUN(tables_arrays_and_functions);
    RUN(loops_recurrences_and_rates_of_others);
    RUN(sums_over_many_states_go_into_the_border);
    return check_finish();
}
