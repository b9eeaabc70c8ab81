#include "tests/unit/random_model.h"

#include "libsim/base/ops.h"
#include "libsim/system/options.h"
#include "tests/unit/check.h"

enum { SCALARS = 5, ARRAYS = 3, DEPTH = 3 };

static const char declarations[] =
    "time 0 .. 1\n"
    "option every = 0.125, period = 0.25, step = 0.03, rtol = 1e-3, atol = 1e-3\n"
    "state x = 0.5, y = -p, count = 1, u(i in 1..n) = sin(i * q), z(i in 1..n) = i / n\n"
    "table line = (-1, 2), (0, 0.5), (0, 1), (2, -1)\n"
    "table stairs step periodic = (0, 1), (0.3, -2), (1, 1)\n"
    "table curve spline hold = (-2, 0), (0, 1), (0.5, 0.2), (3, 2)\n"
    "table sheet steffen = (0, 0, 1), (0, 1, 2), (1, 0, -1), (1, 1, 0), (3, 0, 2), (3, 1, 5)\n"
    "function tame(v) = if isnan(v) then 0.25 else tanh(v)\n"
    "function place(v) = 1 + floor((n - 1) * abs(tame(v)))\n"
    "function series(v, w)\n"
    "  total = 0\n"
    "  for k in 1..1 + 3 * abs(tame(w))\n"
    "    total = total * v + k * p\n"
    "  end\n"
    "  while total > 2 and total < 100\n"
    "    total = total / 3\n"
    "  end\n"
    "  if total < 0\n"
    "    return -total\n"
    "  end\n"
    "  return total\n"
    "end\n";

/* In a form, $ stands for an expression, @ for the index of the element, and # for an array. */
static const char *const scalar_leaves[] = {"x",   "y",    "x",    "y",    "time",  "count", "p",
                                            "q",   "zero", "one",  "0",    "1",     "2",     "-1",
                                            "0.1", "pi",   "#(1)", "#(n)", "sum(#)"};
static const char *const element_leaves[] = {"#(@)",
                                             "#(@)",
                                             "w(@)",
                                             "(@ / n)",
                                             "#(n + 1 - @)",
                                             "#(1 + mod(7 * @, n))",
                                             "(if @ > 1 then #(@ - 1) else x)",
                                             "(if @ < n then #(@ + 1) else 0)"};
// clang-format off
static const char *const forms[] = {
    "($ + $)", "($ - $)", "($ * $)", "($ / $)", "($ + $ * $ - $)", "($ / $ * $)", "($ - ($ - $))", "(-$)",
    "($^2)", "($^3)", "($^-1)", "(abs($)^$)", "(-$^$)",
    "($ < $)", "($ <= $)", "($ > $)", "($ >= $)", "($ == $)", "($ != $)", "(not $)", "($ and $ or $)",
    "(if $ < $ then $ else $)", "(if $ > 0 and $ < 1 then $ else $ + $)",
    "line($)", "stairs($)", "curve($)", "sheet($, $)", "series($, $)", "tame($)",
    "#(place($))", "w(place($))", "(mean(#) * $)", "max(#)", "min($, $, $)",
    "sum(#(j) * w(j) for j in 1..n if #(j) > x)", "product(1 + #(j) / n for j in 2..n)",
};
// clang-format on

typedef struct generator {
    uint64_t random;
    int scalars, arrays; /* those defined so far; reading no others rules out cycles */
    bool in_array;
    sim_arena arena;
    sim_strings equations;
} generator;

static int below(generator *g, int limit)
{
    return (int)(check_random(&g->random) % (uint64_t)limit);
}

#define ONE_OF(g, choices) (choices)[below(g, SIM_LENGTH(choices))]

static const char *builtin_call(generator *g)
{
    static const char *const arguments[] = {"", "$", "$, $", "$, $, $"};
    for (;;) {
        int op = below(g, SIM_OP_COUNT);
        /* A constant date that does not exist is a fault in the model. */
        if (sim_ops[op].name && !sim_op_is_random(op) && op != SIM_OP_DATE)
            return sim_arena_printf(&g->arena, "%s(%s)", sim_ops[op].name, arguments[sim_ops[op].arity]);
    }
}

static const char *choose_form(generator *g, int depth)
{
    if (depth > 0 && below(g, 8))
        return below(g, 4) ? ONE_OF(g, forms) : builtin_call(g);
    if (g->in_array && below(g, 2))
        return ONE_OF(g, element_leaves);
    if (g->scalars && !below(g, 4))
        return sim_arena_printf(&g->arena, "s%d", below(g, g->scalars));
    return ONE_OF(g, scalar_leaves);
}

static void fill_in(generator *g, sim_text *out, const char *form, int depth)
{
    for (const char *c = form; *c; c++) {
        int array = *c == '#' ? below(g, g->arrays + 2) - 2 : 0;
        if (*c == '$')
            fill_in(g, out, choose_form(g, depth), depth - 1);
        else if (*c != '#')
            sim_text_append(out, c, 1);
        else if (array < 0)
            sim_text_add(out, array == -1 ? "u" : "z");
        else
            sim_text_printf(out, "a%d", array);
    }
}

static const char *expression(generator *g, bool in_array)
{
    sim_text text = {0};
    g->in_array = in_array;
    fill_in(g, &text, "$", in_array ? DEPTH - 1 : DEPTH);
    const char *kept = sim_arena_printf(&g->arena, "%s", sim_text_string(&text));
    free(text.chars);
    return kept;
}

static const char *at_index(generator *g, const char *formula, char index)
{
    char *copy = sim_arena_printf(&g->arena, "%s", formula);
    for (char *c = copy; *c; c++)
        if (*c == '@')
            *c = index;
    return copy;
}

#define ADD_EQUATION(g, ...) SIM_PUSH((g)->equations, sim_arena_printf(&(g)->arena, __VA_ARGS__))

static void add_array(generator *g)
{
    const char *formula = expression(g, true);
    int k = g->arrays++;
    ADD_EQUATION(g, "a%d(i in 1..n) = %s", k, at_index(g, formula, 'i'));
    ADD_EQUATION(g, "alone%d = %s", k, at_index(g, formula, 'm'));
    ADD_EQUATION(g, "differs(%d) = a%d(m) != alone%d and not (isnan(a%d(m)) and isnan(alone%d))", k, k, k, k,
                 k);
}

static void add_equations(generator *g)
{
    while (g->scalars < SCALARS) {
        ADD_EQUATION(g, "s%d = %s", g->scalars, expression(g, false));
        g->scalars++;
        if (g->arrays < ARRAYS)
            add_array(g);
    }
    ADD_EQUATION(g, "r(1) = tame(%s)", expression(g, false));
    ADD_EQUATION(g, "r(i in 2..n) = r(i - 1) / 2 + tame(%s)", at_index(g, expression(g, true), 'i'));
    ADD_EQUATION(g, "u(i in 1..n)' = r(i) - u(i) + tame(%s)", at_index(g, expression(g, true), 'i'));
    ADD_EQUATION(g, "next z(i in 1..n) = z(n + 1 - i) / 2 + tame(%s)", at_index(g, expression(g, true), 'i'));
    ADD_EQUATION(g, "x' = y + tame(%s)", expression(g, false));
    ADD_EQUATION(g, "y' = -x + tame(%s)", expression(g, false));
    ADD_EQUATION(g, "next count = count + tame(%s)", expression(g, false));
    ADD_EQUATION(g, "final last = %s", expression(g, false));
}

static void shuffle(generator *g)
{
    for (int i = g->equations.count - 1; i > 0; i--) {
        int other = below(g, i + 1);
        const char *moved = g->equations.items[i];
        g->equations.items[i] = g->equations.items[other];
        g->equations.items[other] = moved;
    }
}

static void write_outputs(sim_text *out)
{
    sim_text_add(out, "output sum(differs) as mismatches, x, y, count, last, u, z, r");
    for (int i = 0; i < SCALARS; i++)
        sim_text_printf(out, ", s%d", i);
    for (int i = 0; i < ARRAYS; i++)
        sim_text_printf(out, ", a%d", i);
}

char *random_model(uint64_t seed, random_spelling spelling)
{
    generator g = {.random = seed};
    sim_text out = {0};
    int length = below(&g, 4) ? 40 + below(&g, 300) : 2 + below(&g, 8), probe = 1 + below(&g, length);
    sim_text_printf(&out, "option method = %s\nconst n = %d, m = %d\n",
                    sim_option_table[SIM_OPTION_METHOD].words[seed % SIM_METHOD_COUNT], length, probe);
    sim_text_printf(&out, "%s p = 0.7, q = -p * 3, zero = 0, one = 1, w(i in 1..n) = cos(i) + p\n%s",
                    spelling == RANDOM_CONSTANTS ? "const" : "param", declarations);
    add_equations(&g);
    if (spelling == RANDOM_SHUFFLED)
        shuffle(&g);
    SIM_EACH (equation, g.equations)
        sim_text_printf(&out, "%s\n", *equation);
    write_outputs(&out);
    free(g.equations.items);
    sim_arena_free(&g.arena);
    return out.chars;
}
