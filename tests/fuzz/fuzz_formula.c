/* Parses the input as a formula, and puts what parses through every pass. */
#include <stdlib.h>
#include <string.h>

#include "formula/events.h"
#include "formula/program.h"
#include "formula/separate.h"

enum { POINTS = 3 };

static void run_batch(const Formula *const *formulas, int count, Pool *pool) {
  static const double rows[3 * POINTS] = {0, 0.5, -2, 1, 0, 3, 0.1, 0.2, 0.3};
  FormulaProgram *program = formula_program_create(pool, formulas, count);
  if (!program)
    return;
  double *cache = POOL_NEW(pool, double, formula_program_cache_width(program) * POINTS);
  double *work = POOL_NEW(pool, double, formula_program_work_size(program));
  double *values = POOL_NEW(pool, double, (size_t)count *POINTS);
  if (pool->failed)
    return;
  formula_program_prepare(program, POINTS, rows, rows, cache, work);
  formula_program_run(program, POINTS, cache, 0.5, rows, rows, values, work);
}

static void exercise(FormulaStore *store, const Formula *formula, Pool *pool) {
  const Formula *formulas[] = {formula, formula_derivative(store, formula, VARIABLE_X),
                               formula_derivative(store, formula, VARIABLE_T)};
  formula_value(formula, (double[VARIABLE_COUNT]){1, 2, 3});
  run_batch(formulas, 3, pool);
  Error error;
  Separation separation;
  formula_separate(store, formulas[1], &separation, &error);
  FormulaEvent *events = NULL;
  int count = 0;
  if (formula_find_events(&formula, 1, 10, 1, NO_ORIGIN, pool, &events, &count, &error))
    for (int i = 0; i < count; i++)
      if (!(events[i].time > (i ? events[i - 1].time : 0) && events[i].time <= 10))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Pool pool = {0};
  FormulaStore *store = formula_store_create();
  char *text = POOL_NEW(&pool, char, size + 1);
  const Formula *formula = NULL;
  Error error;
  /* Tables have a fuzzer of their own, and the input must not choose files to open. */
  if (store && text && !strcasestr(memcpy(text, data, size), "table") &&
      formula_parse(store, text, NULL, NO_ORIGIN, &formula, &error))
    exercise(store, formula, &pool);
  formula_store_free(store);
  pool_free(&pool);
  return 0;
}
