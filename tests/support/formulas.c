#include "support/formulas.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

FormulaFixture fixture;

static void set_up(void) {
  fixture = (FormulaFixture){.store = formula_store_create()};
  fixture.scope.directory = mkdtemp(pool_copy_text(&fixture.pool, "/tmp/wgheat-formula-XXXXXX"));
  ck_assert(fixture.store && fixture.scope.directory);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
  (void)status, (void)kind, (void)walk;
  return remove(path);
}

static void tear_down(void) {
  nftw(fixture.scope.directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
  formula_store_free(fixture.store);
  pool_free(&fixture.pool);
}

Suite *fixture_suite_create(const char *name, TCase **tests) {
  Suite *suite = test_suite_create(name, tests);
  tcase_add_checked_fixture(*tests, set_up, tear_down);
  tcase_set_timeout(*tests, 60);
  return suite;
}

const char *fixture_write(const char *name, const char *bytes, size_t size) {
  const char *path = pool_format(&fixture.pool, "%s/%s", fixture.scope.directory, name);
  FILE *file = fopen(path, "wb");
  ck_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
  return path;
}

bool fixture_try(const char *text, const Formula **formula, Error *error) {
  return formula_parse(fixture.store, text, &fixture.scope, (Origin){"case.ini", 7}, formula, error);
}

const Formula *fixture_parse(const char *text) {
  Error error = {0};
  const Formula *formula = NULL;
  ck_assert_msg(fixture_try(text, &formula, &error), "%.200s: %s", text, error.message);
  return formula;
}

double value_at(const Formula *formula, Variable variable, double value) {
  double variables[VARIABLE_COUNT] = {0};
  variables[variable] = value;
  return formula_value(formula, variables);
}

static int random_index(uint64_t *seed, int count) {
  return (int)(test_random(seed) * count);
}

const char *random_formula(uint64_t *seed, int depth, bool smooth) {
  static const char *const leaves[] = {"x", "x", "y", "t", "t", "t", "u", "nx", "0.7", "2"};
  static const char *const forms[] = {"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s * %s)", "(%s * -%s)",
                                      "(%s / (2 + (%s)^2))", "(sin(%s) * %s)", "cos(%s + %s)",
                                      "exp(sin(%s) - cos(%s))", "(tanh(%s)^3 + %s)", "(2 + sin(%s))^cos(%s)",
                                      "atan2(%s, 2 + cos(%s))", "(log(1 + (%s)^2) - %s)",
                                      "(sqrt(1 + (%s)^2) * erf(%s))",
                                      /* The last six are not smooth. */
                                      "if(t < 0.2, %s, %s)", "if(x > 0.1, %s, %s)", "if(x > t, %s, %s)",
                                      "max(%s, %s)", "min(abs(%s), %s)", "(pulse(-0.5, 0.5) * %s + %s)"};
  if (depth == 0 || test_random(seed) < 0.1)
    return leaves[random_index(seed, COUNT(leaves))];
  const char *form = forms[random_index(seed, COUNT(forms) - (smooth ? 6 : 0))];
  const char *first = random_formula(seed, depth - 1, smooth);
  return pool_format(&fixture.pool, form, first, random_formula(seed, depth - 1, smooth));
}

void random_point(uint64_t *seed, double variables[VARIABLE_COUNT]) {
  for (int i = 0; i < VARIABLE_COUNT; i++)
    variables[i] = 2 * test_random(seed) - 1;
}
