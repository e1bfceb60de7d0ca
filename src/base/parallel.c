#include "base/parallel.h"

#include <omp.h>
#include <stdatomic.h>

#include "base/floating_point.h"

typedef struct {
  atomic_int index; /* the lowest that has failed, or the count */
  omp_lock_t lock;  /* the loop's own: a critical section's would be the process's, and outlive a fork */
  Error *error;
} FirstFailure;

static void note_failure(FirstFailure *first, int index, const Error *error) {
  omp_set_lock(&first->lock);
  if (index < atomic_load(&first->index)) {
    atomic_store(&first->index, index);
    *first->error = *error;
  }
  omp_unset_lock(&first->lock);
}

bool parallel_for(int count, int threads, ParallelTask *task, void *context, Error *error) {
  if (threads < 2 || count < 2) {
    for (int i = 0; i < count; i++)
      TRY(task(context, i, 0, error));
    return true;
  }
  FirstFailure first = {.index = count, .error = error};
  omp_init_lock(&first.lock);
#pragma omp parallel num_threads(threads)
  {
    fenv_t host;
    floating_point_enter(&host);
#pragma omp for schedule(dynamic, 1 + count / (32 * threads)) nowait
    for (int i = 0; i < count; i++) {
      Error own;
      if (i < atomic_load(&first.index) && !task(context, i, omp_get_thread_num(), &own))
        note_failure(&first, i, &own);
    }
    floating_point_leave(&host);
  }
  omp_destroy_lock(&first.lock);
  return atomic_load(&first.index) == count;
}

void parallel_ranges(size_t count, int threads, RangeTask *task, void *context) {
  if (threads < 2) {
    task(context, 0, count);
    return;
  }
#pragma omp parallel num_threads(threads)
  {
    size_t part = (size_t)omp_get_thread_num(), parts = (size_t)omp_get_num_threads();
    fenv_t host;
    floating_point_enter(&host);
    task(context, count * part / parts, count * (part + 1) / parts);
    floating_point_leave(&host);
  }
}

int parallel_available_threads(void) {
  return omp_get_max_threads();
}
