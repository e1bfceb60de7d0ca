#include "method/kinetics.h"

#include <math.h>

#include "base/simd.h"
#include "base/vector_math.h"

static const double GAS_CONSTANT = 8.314462618; /* J / (mol K) */
static const double ZERO_CELSIUS = 273.15;

enum { CHUNK = 256 };

bool kinetics_create(Pool *pool, const Problem *problem, KineticsKind kind, size_t count,
                     Kinetics *kinetics) {
  *kinetics = (Kinetics){.kind = kind, .kelvin_offset = problem->kelvin_offset, .count = count};
  if (kind == KINETICS_ARRHENIUS) {
    kinetics->log_frequency = log(problem->damage.frequency_factor);
    kinetics->activation_temperature = problem->damage.activation_energy / GAS_CONSTANT;
  }
  kinetics->total = POOL_NEW(pool, double, count);
  kinetics->rate = POOL_NEW(pool, double, count);
  kinetics->log_rate = POOL_NEW(pool, double, count);
  return !pool->failed;
}

ALWAYS_INLINE double bounded(double log_rate) {
  log_rate = log_rate < KINETICS_LOG_RATE_BOUND ? log_rate : KINETICS_LOG_RATE_BOUND;
  return log_rate > -KINETICS_LOG_RATE_BOUND ? log_rate : -KINETICS_LOG_RATE_BOUND;
}

/* CEM43 gains R^(43 - T) minutes a minute, with R = 1/2 from 43 C up and 1/4 below.
 * Damage gains A exp(-E / (R T)) a second. */
ALWAYS_INLINE void find_log_rates(const Kinetics *k, int count, const double *u, double *log_rate) {
  if (k->kind == KINETICS_CEM43) {
    double at_43 = 43 + (ZERO_CELSIUS - k->kelvin_offset), log_minute = log(60);
    for (int i = 0; i < count; i++)
      log_rate[i] = bounded((u[i] - at_43) * (u[i] >= at_43 ? M_LN2 : 2 * M_LN2) - log_minute);
    return;
  }
  for (int i = 0; i < count; i++) {
    double kelvin = u[i] + k->kelvin_offset;
    log_rate[i] = bounded(k->log_frequency - k->activation_temperature / (kelvin > 1e-9 ? kelvin : 1e-9));
  }
}

double kinetics_log_rate(const Kinetics *kinetics, double u) {
  double log_rate;
  find_log_rates(kinetics, 1, &u, &log_rate);
  return log_rate;
}

/* The logarithm of the rate is taken as linear over the step, so the mean rate is the logarithmic mean of its
 * ends. The trapezoidal rule would overstate it badly whenever a step spans a few degrees. */
VECTOR_KERNEL static void advance_chunk(const Kinetics *k, size_t first, int count, const double *u,
                                        double length) {
  double log_rate[CHUNK] = {0}, rate[CHUNK];
  double *total = k->total + first, *old_rate = k->rate + first, *old_log = k->log_rate + first;
  find_log_rates(k, count, u, log_rate);
  vector_exp(count, log_rate, rate);
#pragma omp simd
  for (int i = 0; i < count; i++) {
    double growth = log_rate[i] - old_log[i];
    bool level = fabs(growth) < 1e-5;
    total[i] += length * (level ? rate[i] + old_rate[i] : rate[i] - old_rate[i]) / (level ? 2 : growth);
    old_rate[i] = rate[i];
    old_log[i] = log_rate[i];
  }
}

void kinetics_advance(const Kinetics *kinetics, size_t first, int count, const double *u, double length) {
  for (int done = 0; done < count; done += CHUNK)
    advance_chunk(kinetics, first + (size_t)done, count - done < CHUNK ? count - done : CHUNK, u + done,
                  length);
}

void kinetics_archive(Kinetics *kinetics, Archive *archive) {
  archive_doubles(archive, kinetics->total, kinetics->count);
  archive_doubles(archive, kinetics->rate, kinetics->count);
  archive_doubles(archive, kinetics->log_rate, kinetics->count);
}
