/* Loops over threads, with errors. */
#ifndef WGHEAT_BASE_PARALLEL_H
#define WGHEAT_BASE_PARALLEL_H

#include <stddef.h>

#include "base/error.h"

/* `thread` is below the loop's thread count, and picks scratch space. */
typedef bool ParallelTask(void *context, int index, int thread, Error *error);

/* Runs the task for each index below `count`. The error reported is that of the lowest index that fails,
 * whatever the number of threads. `error` may be NULL for a task that cannot fail. */
bool parallel_for(int count, int threads, ParallelTask *task, void *context, Error *error);

typedef void RangeTask(void *context, size_t begin, size_t end);

/* Gives each thread one stretch of [0, count). */
void parallel_ranges(size_t count, int threads, RangeTask *task, void *context);

/* The threads that OpenMP offers this process. */
int parallel_available_threads(void);

#endif
