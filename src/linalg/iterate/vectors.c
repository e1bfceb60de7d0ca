#include "linalg/iterate/vectors.h"

#include "base/dense.h"
#include "base/parallel.h"
#include "base/simd.h"

/* A thread takes whole slices, and works on a chunk of each vector while it is in the first-level cache. */
enum { SLICES = 8, CHUNK = 256 };

typedef struct {
  size_t size;
  int count, kept;
  const double *vectors, *x, *weights;
  double keep;
  double *y;
} Operands;

static size_t slice_start(const Operands *o, size_t slice) {
  return slice == SLICES ? o->size : o->size / CHUNK * slice / SLICES * CHUNK;
}

static size_t chunk_length(size_t at, size_t end) {
  return end - at < CHUNK ? end - at : CHUNK;
}

/* Four vectors are read side by side. */
VECTOR_KERNEL static void dot_slices(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  for (size_t slice = begin; slice < end; slice++) {
    size_t first = slice_start(o, slice), length = slice_start(o, slice + 1) - first;
    const double *x = o->x + first;
    double *dots = o->y + slice * MOST_VECTORS;
    int j = 0;
    for (; j + 4 <= o->count; j += 4) {
      const double *v = o->vectors + (size_t)j * o->size + first;
      double a = 0, b = 0, c = 0, d = 0;
      size_t size = o->size;
#pragma omp simd reduction(+ : a, b, c, d)
      for (size_t i = 0; i < length; i++) {
        a += v[i] * x[i];
        b += v[size + i] * x[i];
        c += v[2 * size + i] * x[i];
        d += v[3 * size + i] * x[i];
      }
      dots[j] = a, dots[j + 1] = b, dots[j + 2] = c, dots[j + 3] = d;
    }
    for (; j < o->count; j++)
      dots[j] = dense_dot(length, o->vectors + (size_t)j * o->size + first, x);
  }
}

void vectors_dot(VectorShape shape, int count, const double *vectors, const double *x, double *dots) {
  double by_slice[SLICES * MOST_VECTORS];
  parallel_ranges(SLICES, shape.threads, dot_slices,
                  &(Operands){.size = shape.size, .count = count, .vectors = vectors, .x = x, .y = by_slice});
  dense_zero((size_t)count, dots);
  for (int slice = 0; slice < SLICES; slice++)
    dense_axpy((size_t)count, 1, by_slice + slice * MOST_VECTORS, dots);
}

ALWAYS_INLINE void combine_chunk(const Operands *o, size_t at, size_t length, const double *weights,
                                 double *y) {
  double keep = o->keep;
  if (keep == 0)
    dense_zero(length, y);
  for (int j = 0; j < o->count; j++, keep = 1) {
    const double *v = o->vectors + (size_t)j * o->size + at, weight = weights[j];
#pragma omp simd
    for (size_t i = 0; i < length; i++)
      y[i] = keep * y[i] + weight * v[i];
  }
}

VECTOR_KERNEL static void combine_slices(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  for (size_t at = slice_start(o, begin), last = slice_start(o, end); at < last; at += CHUNK)
    combine_chunk(o, at, chunk_length(at, last), o->weights, o->y + at);
}

void vectors_combine(VectorShape shape, int count, const double *vectors, const double *weights, double keep,
                     double *y) {
  Operands o = {
      .size = shape.size, .count = count, .vectors = vectors, .weights = weights, .keep = keep, .y = y};
  parallel_ranges(SLICES, shape.threads, combine_slices, &o);
}

VECTOR_KERNEL static void mix_slices(void *context, size_t begin, size_t end) {
  const Operands *o = context;
  double mixed[MOST_VECTORS][CHUNK] = {{0}};
  for (size_t at = slice_start(o, begin), last = slice_start(o, end); at < last; at += CHUNK) {
    for (int i = 0; i < o->kept; i++)
      combine_chunk(o, at, chunk_length(at, last), o->weights + i * MOST_VECTORS, mixed[i]);
    for (int i = 0; i < o->kept; i++)
      dense_copy(chunk_length(at, last), mixed[i], o->y + (size_t)i * o->size + at);
  }
}

void vectors_mix(VectorShape shape, int count, double *vectors, int kept, const double *weights) {
  Operands o = {
      .size = shape.size, .count = count, .kept = kept, .vectors = vectors, .weights = weights, .y = vectors};
  parallel_ranges(SLICES, shape.threads, mix_slices, &o);
}
