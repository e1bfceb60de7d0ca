/* Whole simulations from scenario texts. Overrides end in NULL, or are NULL. */
#ifndef WGHEAT_TESTS_SOLVE_H
#define WGHEAT_TESTS_SOLVE_H

#include "study/simulation/results.h"

#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Runs to the end. On failure *simulation may still be there to inspect and free. */
bool test_solve_try(const char *text, const char *const *overrides, int threads, Simulation **simulation,
                    Error *error);

/* The same on one thread; the test fails if the run does. */
Simulation *test_solve(const char *text, const char *const *overrides);

/* One number of the results of a finished simulation, or of a whole run; it must be there. */
double test_result(Simulation *simulation, const char *key);
double test_solve_for(const char *text, const char *const *overrides, const char *key);

/* log2 of the ratio of one result on two levels. */
double test_order(Simulation *coarse, Simulation *fine, const char *key);

#endif
