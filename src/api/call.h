/* What every public function does on the way in and out. */
#ifndef WGHEAT_API_CALL_H
#define WGHEAT_API_CALL_H

#include <locale.h>

#include "base/floating_point.h"
#include "scenario/problem.h"
#include "wgheat/wgheat.h"

/* During a call the thread has the C locale, so that files get decimal points whatever the caller's is,
 * and the default floating-point environment. */
typedef struct {
  Error error;
  locale_t own, previous;
  fenv_t floating_point;
} Call;

void call_begin(Call *call);
wgheat_status call_end(Call *call, bool ok, wgheat_error *error);

/* Fails, naming the argument, if it is NULL. */
#define REQUIRE(argument, error)                                                                             \
  ((argument) || FAIL_INPUT(error, NO_ORIGIN, "the argument `%s` must not be NULL", #argument))

bool call_check_threads(int threads, Error *error);

/* Borrows from the scenario. */
ScenarioSource scenario_source(const wgheat_scenario *scenario);

#endif
