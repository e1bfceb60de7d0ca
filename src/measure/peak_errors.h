/* The maximum norms that Mu, Wang, Wei, Ye and Zhao tabulate. */
#ifndef WGHEAT_MEASURE_PEAK_ERRORS_H
#define WGHEAT_MEASURE_PEAK_ERRORS_H

#include "measure/errors.h"

/* Appends the largest errors of the solution and of its gradient at time t. One that needs the exact solution
 * where it has no value, as on a singular boundary, is left out. */
bool peak_errors_add(const ErrorMeter *meter, const Solution *solution, double t, Norms *norms, Error *error);

#endif
