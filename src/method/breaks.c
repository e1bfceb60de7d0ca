#include "method/breaks.h"

#include "formula/events.h"

/* This range of u holds any temperature. */
static const double BREAKS_FROM = -500, BREAKS_TO = 7500;

/* They are the events of the laws with u read as a time. Real time, like place, then makes no events. */
void breaks_find(Pool *pool, FormulaStore *store, const Datum *laws, int count, bool only_jumps,
                 Breaks *breaks) {
  const Formula *u =
      formula_add(store, formula_variable(store, VARIABLE_T), formula_number(store, BREAKS_FROM));
  const Formula *timed[EVALUATOR_MAX_DATA];
  for (int i = 0; i < count; i++) {
    timed[i] = formula_substitute(store, laws[i].formula, VARIABLE_T, formula_variable(store, VARIABLE_X));
    timed[i] = formula_substitute(store, timed[i], VARIABLE_U, u);
  }
  Pool scratch = {0};
  FormulaEvent *events;
  int event_count;
  *breaks = (Breaks){0};
  if (formula_find_events(timed, count, BREAKS_TO - BREAKS_FROM, 1, NO_ORIGIN, &scratch, &events,
                          &event_count, &(Error){0}) &&
      (breaks->at = POOL_NEW(pool, double, event_count)))
    for (int i = 0; i < event_count; i++)
      if (events[i].jumps || !only_jumps)
        breaks->at[breaks->count++] = events[i].time + BREAKS_FROM;
  pool_free(&scratch);
}
