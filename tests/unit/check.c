#include "tests/unit/check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { FAULTS_SHOWN = 10 };

static int tests, failed_tests;
static long checks, faults;

bool check_that(bool holds, const char *file, int line, const char *format, ...)
{
    checks++;
    if (holds || ++faults > FAULTS_SHOWN)
        return holds;
    va_list args;
    va_start(args, format);
    printf("# %s:%d: ", file, line);
    vprintf(format, args);
    putchar('\n');
    va_end(args);
    return false;
}

bool check_near(double got, double want, double tolerance, const char *file, int line)
{
    return check_that(fabs(got - want) <= tolerance, file, line, "got %.17g, want %.17g within %g", got, want,
                      tolerance);
}

bool check_text(const char *got, const char *want, const char *file, int line)
{
    return check_that(got && strcmp(got, want) == 0, file, line, "got '%s', want '%s'", got ? got : "", want);
}

void check_run(const char *name, void (*test)(void))
{
    checks = faults = 0;
    test();
    bool passed = checks > 0 && faults == 0;
    failed_tests += !passed;
    printf("%s %d %s\n", passed ? "ok" : "not ok", ++tests, name);
    fflush(stdout);
}

int check_finish(void)
{
    printf("1..%d\n", tests);
    return failed_tests > 0;
}

uint64_t check_random(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}
