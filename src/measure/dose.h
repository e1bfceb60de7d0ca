/* What the history of u leaves behind at a set of points: its peak, CEM43 and Arrhenius damage. */
#ifndef WGHEAT_MEASURE_DOSE_H
#define WGHEAT_MEASURE_DOSE_H

#include "method/kinetics.h"

/* The doses at which tissue is usually counted as dead. */
#define LESION_CEM43 240.0
#define LESION_DAMAGE 1.0

/* A dose that the scenario does not ask for has no `total`. */
typedef struct {
  size_t count;
  double *peak; /* NULL unless asked for */
  Kinetics cem43, damage;
} Dose;

bool dose_create(Pool *pool, const Problem *problem, size_t count, bool with_peak, Dose *dose);

/* As kinetics_advance. */
void dose_advance(const Dose *dose, size_t first, int count, const double *u, double length);

/* Puts these values in place of those of the first state. */
void dose_restart(const Dose *dose, size_t first, int count, const double *u);

void dose_archive(Dose *dose, Archive *archive);

#endif
