#include "base/limits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static double resource_limit(unsigned resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

static double control_group_limit(const char *path) {
  char text[32] = "";
  FILE *file = fopen(path, "r");
  if (!file)
    return INFINITY;
  double bytes = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
  fclose(file);
  return bytes > 0 ? bytes : INFINITY; /* "max" reads as 0 */
}

double limits_memory_bytes(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  bytes = fmin(bytes, fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA)));
  bytes = fmin(bytes, control_group_limit("/sys/fs/cgroup/memory.max"));
  return fmin(bytes, control_group_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
}
