/* Memory for factors, which are the largest arrays of a run. */
#ifndef WGHEAT_LINALG_SPARSE_MEMORY_H
#define WGHEAT_LINALG_SPARSE_MEMORY_H

#include <stddef.h>

#include "base/error.h"

/* Refuses a factor whose entries an int cannot count, or whose making takes more bytes than we may use. */
bool factor_size_check(double entries, double bytes, Error *error);

/* Whether this much more can be mapped. METIS and OpenBLAS print or hang when refused, so we ask first. */
bool memory_is_available(double bytes);

/* Gives the whole pages within a range back to the system. Their contents are lost. */
void memory_discard(void *start, size_t bytes);

#endif
