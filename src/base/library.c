#include "base/library.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/fork_gate.h"
#include "base/limits.h"

enum { LOAD_TO_STAY = RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE };

void *library_open(const char *file) {
  fork_gate_hold();
  void *library = dlopen(file, LOAD_TO_STAY | RTLD_NOLOAD);
  if (!library && (library = dlopen(file, LOAD_TO_STAY)))
    fork_gate_put_first();
  fork_gate_release();
  return library;
}

/* The loader gives only words. A mapping also fails where the file system forbids execution. */
static bool blames_memory(const char *cause) {
  bool mapping = strstr(cause, "failed to map") || strstr(cause, "cannot map");
  return (mapping && isfinite(limits_memory_cap())) || strstr(cause, "allocate memory") ||
         strstr(cause, "out of memory");
}

bool library_fail(const char *name, const char *advice, Error *error) {
  char cause[sizeof error->message];
  const char *words = dlerror();
  snprintf(cause, sizeof cause, "%s", words ? words : "the loader gave no reason");
  if (!blames_memory(cause))
    return FAIL_RUN(error, "%s could not be loaded (%s); %s", name, cause, advice);
  return limits_fail_memory("load", name, error);
}
