#include "base/parallel.h"

#include <omp.h>
#include <stdatomic.h>

bool parallel_for(int count, int threads, ParallelTask *task, void *context, Error *error) {
  if (threads < 2 || count < 2) {
    for (int i = 0; i < count; i++)
      TRY(task(context, i, 0, error));
    return true;
  }
  atomic_int first_failure = count;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 1 + count / (32 * threads))
  for (int i = 0; i < count; i++) {
    Error own;
    if (i > atomic_load(&first_failure) || task(context, i, omp_get_thread_num(), &own))
      continue;
#pragma omp critical(wgheat_parallel_for)
    if (i < atomic_load(&first_failure)) {
      atomic_store(&first_failure, i);
      *error = own;
    }
  }
  return atomic_load(&first_failure) == count;
}

void parallel_ranges(size_t count, int threads, RangeTask *task, void *context) {
  if (threads < 2) {
    task(context, 0, count);
    return;
  }
#pragma omp parallel num_threads(threads)
  {
    size_t part = (size_t)omp_get_thread_num(), parts = (size_t)omp_get_num_threads();
    task(context, count * part / parts, count * (part + 1) / parts);
  }
}

int parallel_available_threads(void) {
  return omp_get_max_threads();
}
