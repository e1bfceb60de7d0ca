/* Algebra on long vectors, shared among threads. Sums do not depend on the thread count. */
#ifndef WGHEAT_LINALG_ITERATE_VECTORS_H
#define WGHEAT_LINALG_ITERATE_VECTORS_H

#include <stddef.h>

enum { MOST_VECTORS = 16 };

typedef struct {
  size_t size;
  int threads;
} VectorShape;

/* `vectors` has `count` of them, at most MOST_VECTORS, one after the other. */

/* dots[j] = vectors[j] . x */
void vectors_dot(VectorShape shape, int count, const double *vectors, const double *x, double *dots);

/* y = keep y + the sum of weights[j] vectors[j]. With keep = 0, y is not read. */
void vectors_combine(VectorShape shape, int count, const double *vectors, const double *weights, double keep,
                     double *y);

/* Replaces vector i, for i below `kept`, by the sum of weights[i MOST_VECTORS + j] vectors[j]. */
void vectors_mix(VectorShape shape, int count, double *vectors, int kept, const double *weights);

static inline double vector_dot(VectorShape shape, const double *x, const double *y) {
  double dot;
  vectors_dot(shape, 1, x, y, &dot);
  return dot;
}

/* y = keep y + weight x. */
static inline void vector_update(VectorShape shape, double weight, const double *x, double keep, double *y) {
  vectors_combine(shape, 1, x, &weight, keep, y);
}

#endif
