#include "support/problems.h"

#include "support/test.h"

static bool read_text(const char *text, const char *const *overrides, Problem **problem, Error *error) {
  ScenarioSource source = {.file = "test.ini", .bytes = text, .size = strlen(text), .overrides = overrides};
  while (overrides && overrides[source.override_count])
    source.override_count++;
  return problem_read(&source, problem, error);
}

Problem *test_problem(const char *text) {
  Problem *problem;
  Error error = {0};
  ASSERT_OK(read_text(text, NULL, &problem, &error));
  return problem;
}

bool test_problem_try(const char *text, const char *const *overrides, Problem **problem, Error *error) {
  TRY(read_text(text, overrides, problem, error));
  if (problem_complete(*problem, (*problem)->dimension, error))
    return true;
  problem_free(*problem);
  *problem = NULL;
  return false;
}

Problem *test_problem_complete(const char *text, const char *const *overrides) {
  Problem *problem;
  Error error = {0};
  ASSERT_OK(test_problem_try(text, overrides, &problem, &error));
  return problem;
}

double test_datum(const Datum *datum, const double variables[VARIABLE_COUNT]) {
  ck_assert_ptr_nonnull(datum->formula);
  ck_assert_ptr_nonnull(datum->label);
  return formula_value(datum->formula, variables);
}
