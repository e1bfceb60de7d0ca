/* Prints the bytes a second that one thread reads from an array far larger than the caches. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "base/clock.h"
#include "base/simd.h"

enum { PASSES = 15, SUMS = 32 };
static const size_t COUNT = (size_t)100 << 20;

VECTOR_KERNEL static double sum_all(const double *values) {
  double sums[SUMS] = {0}, total = 0;
  for (size_t i = 0; i < COUNT; i += SUMS)
    for (size_t j = 0; j < SUMS; j++)
      sums[j] += values[i + j];
  for (int j = 0; j < SUMS; j++)
    total += sums[j];
  return total;
}

static int compare(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(void) {
  size_t bytes = COUNT * sizeof(double);
  double *values = aligned_alloc((size_t)2 << 20, bytes), seconds[PASSES], total = 0;
  if (!values)
    return EXIT_FAILURE;
  madvise(values, bytes, MADV_HUGEPAGE);
  for (size_t i = 0; i < COUNT; i++)
    values[i] = 0;
  for (int pass = 0; pass < PASSES; pass++) {
    values[pass] = 1; /* so that no pass can reuse another's sum */
    double start = clock_seconds();
    total += sum_all(values);
    seconds[pass] = clock_seconds() - start;
  }
  free(values);
  qsort(seconds, PASSES, sizeof *seconds, compare);
  printf("%.4g\n", (double)bytes / seconds[PASSES / 2]);
  return total == PASSES * (PASSES + 1) / 2.0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
