/* The rightmost eigenvalue of a linear map, by Arnoldi's process. */
#ifndef WGHEAT_LINALG_ARNOLDI_H
#define WGHEAT_LINALG_ARNOLDI_H

#include "base/pool.h"
#include "base/team.h"

typedef struct {
  size_t size; /* of a vector, on this rank */
  Team *team;  /* sums the inner products; may be NULL */
  bool (*apply)(void *context, const double *vector, double *image, Error *error);
  void *context;
} LinearMap;

typedef struct {
  double value;
  double
      residual; /* |T x - value x| for the best x of length 1; it stays large if the eigenvalue is complex */
} Eigenvalue;

/* Goes on until the residual is a tiny part of the distance to `threshold`, or for some dozen steps.
 * `start` is overwritten; the other vectors go into `pool`. */
bool arnoldi_rightmost(Pool *pool, const LinearMap *map, double *start, double threshold, Eigenvalue *result,
                       Error *error);

#endif
