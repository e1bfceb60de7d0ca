/* Formulas and files for the tests of src/formula. */
#ifndef WGHEAT_TESTS_FORMULAS_H
#define WGHEAT_TESTS_FORMULAS_H

#include "base/pool.h"
#include "formula/formula.h"
#include "support/test.h"

typedef struct {
  Pool pool;
  FormulaStore *store;
  FormulaScope scope; /* its directory is a new temporary folder */
} FormulaFixture;

extern FormulaFixture fixture;

/* A suite whose tests each get a fresh `fixture`. */
Suite *fixture_suite_create(const char *name, TCase **tests);

/* Writes a file in the fixture's folder and returns its path. */
const char *fixture_write(const char *name, const char *bytes, size_t size);

/* Both parse at line 7 of case.ini. The second fails the test on an error. */
bool fixture_try(const char *text, const Formula **formula, Error *error);
const Formula *fixture_parse(const char *text);

/* The value with one variable set and the others 0. */
double value_at(const Formula *formula, Variable variable, double value);

/* A formula of x, y, t, u and nx that is finite everywhere. One that is not `smooth` may jump. */
const char *random_formula(uint64_t *seed, int depth, bool smooth);

/* Each variable in [-1, 1). */
void random_point(uint64_t *seed, double variables[VARIABLE_COUNT]);

#define ASSERT_CLOSE(actual, expected, tolerance, text)                                                      \
  ck_assert_msg(fabs((actual) - (expected)) <= (tolerance) * (1 + fabs(expected)),                           \
                "%.17g should be %.17g in %.900s", (double)(actual), (double)(expected), text)

#endif
