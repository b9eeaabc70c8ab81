#include "libsim/base/ops.h"

#include "libsim/base/calendar.h"
#include "libsim/base/memory.h"

#include <math.h>
#include <string.h>

enum { HIGHEST_BESSEL_ORDER = 100000 };

/* Small whole powers are products, here and where the exponent is known beforehand. */
static double power(double x, double y)
{
    if (y == 2)
        return x * x;
    if (y == 3)
        return x * x * x;
    if (y == 4)
        return (x * x) * (x * x);
    return pow(x, y);
}

static double floored_mod(double x, double y)
{
    double rest = fmod(x, y);
    return rest != 0 && (rest < 0) != (y < 0) ? rest + y : rest + 0.0;
}

/* lgamma() writes a global. */
static double log_gamma(double x)
{
    int sign;
    return lgamma_r(x, &sign);
}

/* The sign of a NaN depends on the compiler. */
static double with_sign(double x, double y)
{
    return isnan(y) ? y : copysign(x, y);
}

static bool is_small_whole(double n)
{
    return n == floor(n) && fabs(n) <= HIGHEST_BESSEL_ORDER;
}

static double times_power_of_two(double x, double n)
{
    return is_small_whole(n) ? ldexp(x, (int)n) : x * exp2(n);
}

static double bessel_j(double n, double x)
{
    return is_small_whole(n) ? jn((int)n, x) : NAN;
}

static double bessel_y(double n, double x)
{
    return is_small_whole(n) ? yn((int)n, x) : NAN;
}

#define INLINE_INFO(op, arity, name, code) [SIM_OP_##op] = {SIM_OP_IS_INLINE, arity, name, #code},
#define FUNCTION_INFO(op, arity, name, function) [SIM_OP_##op] = {SIM_OP_IS_FUNCTION, arity, name, NULL},
#define SERVICE_INFO(op, arity) [SIM_OP_##op] = {SIM_OP_IS_SERVICE, arity, NULL, NULL},
#define RANDOM_INFO(op, arity, name) [SIM_OP_##op] = {SIM_OP_IS_SERVICE, arity, name, NULL},
#define RANGE_INFO(op, arity) [SIM_OP_##op] = {SIM_OP_IS_RANGE, arity, NULL, NULL},
// clang-format off
const sim_op_info sim_ops[SIM_OP_COUNT] = {
    SIM_INLINE_OPS(INLINE_INFO)
    SIM_FUNCTION_OPS(FUNCTION_INFO)
    SIM_SERVICE_OPS(SERVICE_INFO)
    SIM_RANDOM_OPS(RANDOM_INFO)
    SIM_RANGE_OPS(RANGE_INFO)
    [SIM_OP_REQUIRE] = {SIM_OP_IS_SPECIAL, 3, NULL, NULL},
};
// clang-format on

#define FUNCTION_POINTER(op, arity, name, function) [SIM_OP_##op] = {.of##arity = (function)},
const sim_function sim_functions[SIM_OP_COUNT] = {SIM_FUNCTION_OPS(FUNCTION_POINTER)};

double sim_op_apply(sim_op op, double a, double b, double c)
{
    switch (op) {
#define APPLY(op, arity, name, code) \
    case SIM_OP_##op: return code;
        SIM_INLINE_OPS(APPLY)
    default: break;
    }
    sim_function function = sim_functions[op];
    int arity = sim_ops[op].arity;
    return arity == 1 ? function.of1(a) : arity == 2 ? function.of2(a, b) : function.of3(a, b, c);
}

sim_op sim_op_named(const char *name)
{
    static const struct {
        const char *name;
        sim_op op;
    } synonyms[] = {
        {"ln", SIM_OP_LOG}, {"fabs", SIM_OP_ABS}, {"tgamma", SIM_OP_GAMMA}, {"nearbyint", SIM_OP_RINT}};
    for (sim_op op = 0; op < SIM_OP_COUNT; op++)
        if (sim_ops[op].name && sim_ops[op].name[0] == name[0] && strcmp(sim_ops[op].name, name) == 0)
            return op;
    for (int i = 0; i < SIM_LENGTH(synonyms); i++)
        if (strcmp(synonyms[i].name, name) == 0)
            return synonyms[i].op;
    return SIM_OP_COUNT;
}
