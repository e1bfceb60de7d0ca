#include "linalg/sparse/memory.h"

#include <limits.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/limits.h"

bool factor_size_check(double entries, double bytes, Error *error) {
  double limit = limits_memory_bytes();
  if (bytes > limit)
    return FAIL_RUN(error,
                    "factoring the system needs about %.3g GB of memory, and %.3g GB are available; use a "
                    "coarser mesh or a lower degree",
                    bytes / 1e9, limit / 1e9);
  if (entries > INT_MAX)
    return FAIL_RUN(error,
                    "the system's factor would have %.3g entries, and a direct solver can index %.3g; use a "
                    "coarser mesh or a lower degree",
                    entries, (double)INT_MAX);
  return true;
}

bool memory_is_available(double bytes) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  void *trial = mmap(NULL, (size_t)bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
  return trial != MAP_FAILED && !munmap(trial, (size_t)bytes);
}

static void advise_whole_pages(char *start, size_t bytes, int advice) {
  size_t page = (size_t)sysconf(_SC_PAGESIZE), skipped = -(uintptr_t)start % page;
  if (bytes >= skipped + page)
    madvise(start + skipped, (bytes - skipped) / page * page, advice);
}

void memory_discard(void *start, size_t bytes) {
  advise_whole_pages(start, bytes, MADV_DONTNEED);
}
