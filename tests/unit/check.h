/* check.h - the harness of the C tests; it prints TAP. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <stdbool.h>
#include <stdint.h>

/* A failed check prints its message and fails the running test. Each gives back whether it held. */
#define CHECK(condition) check_that((condition), __FILE__, __LINE__, "%s", #condition)
#define CHECK_MSG(condition, ...) check_that((condition), __FILE__, __LINE__, __VA_ARGS__)
#define CHECK_NEAR(got, want, tolerance) check_near((got), (want), (tolerance), __FILE__, __LINE__)
#define CHECK_TEXT(got, want) check_text((got), (want), __FILE__, __LINE__)
#define RUN(test) check_run(#test, (test))

__attribute__((format(printf, 4, 5))) bool check_that(bool holds, const char *file, int line,
                                                      const char *format, ...);
bool check_near(double got, double want, double tolerance, const char *file, int line);
bool check_text(const char *got, const char *want, const char *file, int line);
/* A test that makes no check fails. */
void check_run(const char *name, void (*test)(void));
/* The exit status for main(). */
int check_finish(void);

/* SplitMix64, for seeded property tests. */
uint64_t check_random(uint64_t *state);

#endif
