/* Reads and completes a scenario. Lines that start with "--set " at the top of the input are overrides. */
#include <stdlib.h>
#include <string.h>

#include "scenario/problem.h"

enum { MOST_OVERRIDES = 8 };

static void take_overrides(Pool *pool, ScenarioSource *source, const char **overrides) {
  const size_t mark = strlen("--set ");
  while (source->override_count < MOST_OVERRIDES && source->size > mark &&
         memcmp(source->bytes, "--set ", mark) == 0) {
    const char *end = memchr(source->bytes, '\n', source->size);
    size_t length = end ? (size_t)(end - source->bytes) : source->size;
    char *override = POOL_NEW(pool, char, length);
    if (!override)
      abort();
    overrides[source->override_count++] = memcpy(override, source->bytes + mark, length - mark);
    length += end != NULL;
    source->bytes += length;
    source->size -= length;
  }
}

/* Stands in for a mesh. */
static bool complete(Problem *problem, int file_dimension, Error *error) {
  int index;
  if (problem->mesh.file && problem->region_count < 2)
    TRY(problem_add_region(problem, "core", &index, error) &&
        problem_add_region(problem, "7", &index, error));
  TRY(problem_complete(problem, problem->mesh.file ? file_dimension : problem->dimension, error));
  uint64_t fingerprint = problem_fingerprint(problem);
  for (int region = 1; region < problem->region_count; region++)
    TRY(problem_add_interface(problem, region, region - 1, error));
  if (problem_fingerprint(problem) != fingerprint)
    abort();
  return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Pool pool = {0};
  const char *overrides[MOST_OVERRIDES];
  ScenarioSource source = {
      .file = "fuzz.ini", .bytes = (const char *)data, .size = size, .overrides = overrides};
  take_overrides(&pool, &source, overrides);
  Problem *problem;
  Error error = {0};
  bool read = problem_read(&source, &problem, &error) && complete(problem, size % 2 ? 3 : 2, &error);
  if (!read && error.kind != ERROR_INPUT)
    abort();
  problem_free(problem);
  pool_free(&pool);
  return 0;
}
