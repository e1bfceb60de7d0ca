#include "measure/dose.h"

#include <math.h>

#include "base/simd.h"

bool dose_create(Pool *pool, const Problem *problem, size_t count, bool with_peak, Dose *dose) {
  *dose = (Dose){.count = count};
  if (with_peak)
    TRY(dose->peak = POOL_NEW(pool, double, count));
  for (size_t i = 0; with_peak && i < count; i++)
    dose->peak[i] = -INFINITY;
  if (!problem->damage.enabled)
    return true;
  return kinetics_create(pool, problem, KINETICS_CEM43, count, &dose->cem43) &&
         (!problem->damage.arrhenius ||
          kinetics_create(pool, problem, KINETICS_ARRHENIUS, count, &dose->damage));
}

VECTOR_KERNEL void dose_advance(const Dose *dose, size_t first, int count, const double *u, double length) {
  if (dose->peak) {
    double *peak = dose->peak + first;
#pragma omp simd
    for (int i = 0; i < count; i++)
      peak[i] = u[i] > peak[i] ? u[i] : peak[i];
  }
  if (dose->cem43.total)
    kinetics_advance(&dose->cem43, first, count, u, length);
  if (dose->damage.total)
    kinetics_advance(&dose->damage, first, count, u, length);
}

void dose_restart(const Dose *dose, size_t first, int count, const double *u) {
  for (int i = 0; dose->peak && i < count; i++)
    dose->peak[first + (size_t)i] = -INFINITY;
  dose_advance(dose, first, count, u, 0);
}

void dose_archive(Dose *dose, Archive *archive) {
  if (dose->peak)
    archive_doubles(archive, dose->peak, dose->count);
  if (dose->cem43.total)
    kinetics_archive(&dose->cem43, archive);
  if (dose->damage.total)
    kinetics_archive(&dose->damage, archive);
}
