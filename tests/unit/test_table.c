/* Tables against closed forms. */
#include "libsim/base/table.h"
#include "tests/unit/check.h"

#include <math.h>

static sim_arena arena;

static sim_table build(sim_table_method method, sim_table_outside outside, int rank, const double *points,
                       int numbers)
{
    sim_table table = {.method = method, .outside = outside, .rank = rank};
    int bad_point;
    if (sim_table_build(&table, points, numbers / (rank + 1), &arena, &bad_point))
        abort();
    return table;
}

#define LINE(method, outside, points) build(method, outside, 1, points, SIM_LENGTH(points))

static double at(const sim_table *table, double x)
{
    return sim_table_value(table, x, 0);
}

static const double uneven[] = {-1, 0.3, 0.1, -2, 0.7, 1e-3, 3, 7.1};

static void every_method_meets_its_points_exactly(void)
{
    for (sim_table_method method = 0; method < SIM_TABLE_METHOD_COUNT; method++) {
        sim_table table = LINE(method, SIM_TABLE_ERROR, uneven);
        for (int i = 0; i < SIM_LENGTH(uneven); i += 2)
            CHECK(at(&table, uneven[i]) == uneven[i + 1] && sim_table_covers(&table, uneven[i], 0));
        CHECK(!sim_table_covers(&table, nextafter(3, 4), 0) &&
              !sim_table_covers(&table, nextafter(-1, -2), 0));
        CHECK(isnan(at(&table, NAN)));
    }
}

static void every_method_holds_repeats_and_jumps(void)
{
    static const double jump[] = {0, 1, 1, 1, 2, 1, 2, 5, 3, 5, 4, 5}, single[] = {2, 9};
    for (sim_table_method method = 0; method < SIM_TABLE_METHOD_COUNT; method++) {
        sim_table held = LINE(method, SIM_TABLE_HOLD, uneven),
                  periodic = LINE(method, SIM_TABLE_PERIODIC, uneven);
        CHECK(at(&held, -INFINITY) == 0.3 && at(&held, 3.5) == 7.1 && sim_table_slope_x(&held, 3.5, 0) == 0);
        for (int turn = -3; turn <= 3; turn++)
            CHECK(at(&periodic, 0.5 + 4 * turn) == at(&held, 0.5) && at(&periodic, 4 * turn - 1) == 0.3);
        sim_table jumping = LINE(method, SIM_TABLE_EXTEND, jump),
                  constant = LINE(method, SIM_TABLE_EXTEND, single);
        CHECK(at(&jumping, 1.5) == 1 && at(&jumping, nextafter(2, 0)) == 1 && at(&jumping, 2) == 5);
        CHECK(at(&constant, -7) == 9 && at(&constant, 7) == 9);
    }
}

static void a_step_table_keeps_the_last_value(void)
{
    sim_table table = LINE(SIM_TABLE_STEP, SIM_TABLE_EXTEND, uneven);
    CHECK(at(&table, -9) == 0.3 && at(&table, nextafter(0.1, 0)) == 0.3 && at(&table, 0.5) == -2);
    CHECK(at(&table, 9) == 7.1 && sim_table_slope_x(&table, 0.5, 0) == 0);
}

/* Through these points it is 1.5 x - 0.5 x^3 up to 1, mirrored after that, and straight outside. */
static void a_spline_is_the_natural_one(void)
{
    static const double points[] = {0, 0, 1, 1, 2, 0};
    sim_table table = LINE(SIM_TABLE_SPLINE, SIM_TABLE_EXTEND, points);
    for (int i = -10; i <= 10; i++) {
        double x = i / 10.0, inside = fmax(x, 0), value = 1.5 * x - 0.5 * pow(inside, 3);
        CHECK_NEAR(at(&table, x), value, 1e-15);
        CHECK_NEAR(at(&table, 2 - x), value, 1e-15);
        CHECK_NEAR(sim_table_slope_x(&table, x, 0), 1.5 - 1.5 * inside * inside, 1e-14);
    }
}

static void steffen_keeps_rising_data_rising(void)
{
    static const double points[] = {0, 0, 1, 0.01, 1.1, 5, 4, 5, 5, 5.1, 5.2, 30};
    sim_table table = LINE(SIM_TABLE_STEFFEN, SIM_TABLE_EXTEND, points);
    for (int i = -100; i < 600; i++)
        CHECK(at(&table, (i + 1) / 100.0) >= at(&table, i / 100.0));
}

static double sine_error(sim_table_method method, int intervals)
{
    sim_doubles points = {0};
    for (int i = 0; i <= intervals; i++) {
        SIM_PUSH(points, M_PI * i / intervals);
        SIM_PUSH(points, sin(M_PI * i / intervals));
    }
    sim_table table = build(method, SIM_TABLE_HOLD, 1, points.items, points.count);
    double worst = 0;
    for (int i = 0; i < 4096; i++)
        worst = fmax(worst, fabs(at(&table, M_PI * i / 4096) - sin(M_PI * i / 4096)));
    free(points.items);
    return worst;
}

static void each_method_converges_at_its_order(void)
{
    static const int orders[] = {
        [SIM_TABLE_STEP] = 1, [SIM_TABLE_LINEAR] = 2, [SIM_TABLE_STEFFEN] = 3, [SIM_TABLE_SPLINE] = 4};
    for (sim_table_method method = 0; method < SIM_LENGTH(orders); method++)
        CHECK_NEAR(log2(sine_error(method, 32) / sine_error(method, 64)), orders[method], 0.1);
}

static double saddle(double x, double y)
{
    return 1 + 2 * x - 3 * y + x * y / 2;
}

static sim_table saddle_table(sim_table_method method, sim_table_outside outside)
{
    static const double xs[] = {4, 0, 1.5, 1}, ys[] = {2, -1, 0};
    double points[36], *next = points;
    for (int j = 0; j < SIM_LENGTH(ys); j++)
        for (int i = 0; i < SIM_LENGTH(xs); i++, next += 3)
            next[0] = xs[i], next[1] = ys[j], next[2] = saddle(xs[i], ys[j]);
    return build(method, outside, 2, points, SIM_LENGTH(points));
}

static void a_bilinear_surface_is_exact_inside_and_out(void)
{
    static const sim_table_method methods[] = {SIM_TABLE_LINEAR, SIM_TABLE_SPLINE, SIM_TABLE_STEFFEN};
    for (int m = 0; m < SIM_LENGTH(methods); m++) {
        sim_table table = saddle_table(methods[m], SIM_TABLE_EXTEND);
        for (int i = -5; i <= 15; i++)
            for (int j = -5; j <= 10; j++) {
                double x = 0.4 * i, y = 0.3 * j;
                CHECK_NEAR(sim_table_value(&table, x, y), saddle(x, y), 1e-13);
                CHECK_NEAR(sim_table_slope_x(&table, x, y), 2 + y / 2, 1e-13);
                CHECK_NEAR(sim_table_slope_y(&table, x, y), x / 2 - 3, 1e-13);
            }
    }
}

static void a_surface_steps_holds_and_refuses_along_each_axis(void)
{
    sim_table steps = saddle_table(SIM_TABLE_STEP, SIM_TABLE_EXTEND);
    sim_table held = saddle_table(SIM_TABLE_LINEAR, SIM_TABLE_HOLD);
    sim_table strict = saddle_table(SIM_TABLE_LINEAR, SIM_TABLE_ERROR);
    CHECK(sim_table_value(&steps, 3.9, 1.9) == saddle(1.5, 0));
    CHECK(sim_table_value(&held, 9, 1) == saddle(4, 1) && sim_table_value(&held, 0.5, -9) == saddle(0.5, -1));
    CHECK(sim_table_covers(&strict, 4, -1) && !sim_table_covers(&strict, 5, 0) &&
          !sim_table_covers(&strict, 1, 3));
}

int main(void)
{
    RUN(every_method_meets_its_points_exactly);
    RUN(every_method_holds_repeats_and_jumps);
    RUN(a_step_table_keeps_the_last_value);
    RUN(a_spline_is_the_natural_one);
    RUN(steffen_keeps_rising_data_rising);
    RUN(each_method_converges_at_its_order);
    RUN(a_bilinear_surface_is_exact_inside_and_out);
    RUN(a_surface_steps_holds_and_refuses_along_each_axis);
    sim_arena_free(&arena);
    return check_finish();
}
