/* Limits on input, well above real use. docs/limits.md explains them. */
#ifndef WGHEAT_BASE_LIMITS_H
#define WGHEAT_BASE_LIMITS_H

#include <stddef.h>

#include "base/error.h"

#define LIMIT_SCENARIO_BYTES ((size_t)4 << 20)
#define LIMIT_TABLE_BYTES ((size_t)64 << 20)
#define LIMIT_MESH_BYTES ((size_t)4 << 30)

enum {
  LIMIT_FORMULA_DEPTH = 200,
  LIMIT_FORMULA_NODES = 2000000,
  LIMIT_TABLE_LINES = 10000000,
  LIMIT_CELLS = 50000000,
  LIMIT_SHARED_CELLS = 200000, /* that each of several ranks makes of a `size`, before it refines its part */
  LIMIT_STEPS = 10000000,
  LIMIT_SWITCHES = 100000,
  LIMIT_LOCATED_SWITCHES = 5000, /* back and forth, by one condition on probes */
  LIMIT_DIALS = 1000,
  LIMIT_DEGREE = 8,
  LIMIT_SOLID_DEGREE = 6,
  LIMIT_THREADS = 256,
};

/* Bytes this process may use: the least of physical memory, its control group and its resource limits. */
double limits_memory_bytes(void);

/* The most that the process has had resident so far; 0 if that is not known. */
long long limits_peak_bytes(void);

/* The lesser of `ulimit -v` and `ulimit -d`, in bytes, or infinity. */
double limits_memory_cap(void);

/* Reports too little memory to `verb` ("load") a library, and names the cap if there is one. Returns false.
 */
bool limits_fail_memory(const char *verb, const char *library, Error *error);

#endif
