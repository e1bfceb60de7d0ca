/* Thermal dose: the time integral of a rate that grows exponentially with temperature. */
#ifndef WGHEAT_METHOD_KINETICS_H
#define WGHEAT_METHOD_KINETICS_H

#include "base/archive.h"
#include "scenario/problem.h"

/* Rates are held within exp(+-600), so that no sum of them overflows and none is subnormal. */
#define KINETICS_LOG_RATE_BOUND 600.0

typedef enum { KINETICS_CEM43, KINETICS_ARRHENIUS } KineticsKind;

/* One dose at `count` points. */
typedef struct {
  KineticsKind kind;
  double kelvin_offset, log_frequency, activation_temperature;
  size_t count;
  double *total, *rate, *log_rate; /* the rate is that at the end of the latest step */
} Kinetics;

bool kinetics_create(Pool *pool, const Problem *problem, KineticsKind kind, size_t count, Kinetics *kinetics);

/* The logarithm of the dose that a second at the temperature `u` adds. */
double kinetics_log_rate(const Kinetics *kinetics, double u);

/* Ends a step of this length, at whose end `count` points from `first` on have the temperatures `u`.
 * A step of length 0 starts the integral. */
void kinetics_advance(const Kinetics *kinetics, size_t first, int count, const double *u, double length);

void kinetics_archive(Kinetics *kinetics, Archive *archive);

#endif
