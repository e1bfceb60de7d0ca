/* The times at which formulas stop being smooth. */
#ifndef WGHEAT_FORMULA_EVENTS_H
#define WGHEAT_FORMULA_EVENTS_H

#include "base/pool.h"
#include "formula/formula.h"

typedef struct {
  double time;
  bool jumps; /* a switch; otherwise only the slope changes, as at a table's row */
} FormulaEvent;

/* Finds the events in (0, end] that happen everywhere at once: pulses, comparisons and other steps in
 * functions of t alone, and the rows of tables read at such functions. Times are right to a few units in
 * the last place, increasing and distinct; the array belongs to `pool`. Conditions that are not linear in t
 * are searched for on a grid finer than `resolution`. NULL formulas are skipped. */
bool formula_find_events(const Formula *const *formulas, int formula_count, double end, double resolution,
                         Origin origin, Pool *pool, FormulaEvent **events, int *event_count, Error *error);

#endif
