#include "base/limits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static double resource_limit(unsigned resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

static double control_group_limit(const char *path) {
  char text[32] = "";
  FILE *file = fopen(path, "re");
  if (!file)
    return INFINITY;
  double bytes = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
  fclose(file);
  return bytes > 0 ? bytes : INFINITY; /* "max" reads as 0 */
}

/* Unlike getrusage, this leaves out the process that started us. */
long long limits_peak_bytes(void) {
  char line[256];
  long long kibibytes = 0;
  FILE *status = fopen("/proc/self/status", "re");
  while (status && fgets(line, sizeof line, status))
    if (!strncmp(line, "VmHWM:", 6))
      kibibytes = strtoll(line + 6, NULL, 10);
  if (status)
    fclose(status);
  return 1024 * kibibytes;
}

double limits_memory_cap(void) {
  return fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
}

bool limits_fail_memory(const char *verb, const char *library, Error *error) {
  double cap = limits_memory_cap();
  error_set(error, ERROR_RUN, NO_ORIGIN, "there is not enough memory to %s %s", verb, library);
  if (isfinite(cap))
    error_append(error, " under the cap of %.0f MiB; raise `ulimit -%c`, or the job's memory limit",
                 cap / 0x1p20, cap == resource_limit(RLIMIT_AS) ? 'v' : 'd');
  else
    error_append(error, "; free some, or make the problem smaller");
  return false;
}

double limits_memory_bytes(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  bytes = fmin(bytes, limits_memory_cap());
  bytes = fmin(bytes, control_group_limit("/sys/fs/cgroup/memory.max"));
  return fmin(bytes, control_group_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
}
