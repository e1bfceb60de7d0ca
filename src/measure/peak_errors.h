/* The maximum norms that Mu, Wang, Wei, Ye and Zhao tabulate. */
#ifndef WGHEAT_MEASURE_PEAK_ERRORS_H
#define WGHEAT_MEASURE_PEAK_ERRORS_H

#include "measure/errors.h"

/* Appends the largest errors of u_0 against Q_0 u, and of the solution's gradient, at time t. */
bool peak_errors_add(const ErrorMeter *meter, const Solution *solution, double t, Norms *norms, Error *error);

#endif
