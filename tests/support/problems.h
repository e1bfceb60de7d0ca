/* Problems for tests, from scenario texts. Messages name the file "test.ini". */
#ifndef WGHEAT_TESTS_PROBLEMS_H
#define WGHEAT_TESTS_PROBLEMS_H

#include "scenario/problem.h"

/* The first phase alone; the test fails if it does. The caller frees the problem. */
Problem *test_problem(const char *text);

/* Both phases, for a scenario with shapes. `overrides` ends in NULL, or is NULL. */
bool test_problem_try(const char *text, const char *const *overrides, Problem **problem, Error *error);

/* The same; the test fails if a phase does. */
Problem *test_problem_complete(const char *text, const char *const *overrides);

/* The value of a datum that must be present. `variables` may be NULL for a constant. */
double test_datum(const Datum *datum, const double variables[VARIABLE_COUNT]);

#endif
