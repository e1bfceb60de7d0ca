/* Stands in for libFuzzer: the program replay_NAME gives its target each file of tests/fuzz/seeds/NAME. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/text.h"
#include "support/test.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static glob_t seeds;

/* A target aborts when one of its invariants fails. The copy has no terminator to hide an overrun. */
START_TEST(seed_keeps_the_invariants) {
  Pool pool = {0};
  Error error;
  char *bytes;
  size_t size;
  ASSERT_OK(text_read_bytes(seeds.gl_pathv[_i], "seed", LIMIT_TABLE_BYTES, NO_ORIGIN, &pool, &bytes, &size,
                            &error));
  uint8_t *exact = malloc(size ? size : 1);
  ck_assert_ptr_nonnull(exact);
  ck_assert_int_eq(LLVMFuzzerTestOneInput(memcpy(exact, bytes, size), size), 0);
  free(exact);
  pool_free(&pool);
}
END_TEST

Suite *test_suite(void) {
  const char *name = program_invocation_short_name + strlen("replay_");
  char pattern[256];
  snprintf(pattern, sizeof pattern, "tests/fuzz/seeds/%s/*", name);
  TCase *tests;
  Suite *suite = test_suite_create(name, &tests);
  if (glob(pattern, 0, NULL, &seeds) == 0)
    tcase_add_loop_test(tests, seed_keeps_the_invariants, 0, (int)seeds.gl_pathc);
  return suite;
}
