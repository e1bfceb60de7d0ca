/* What all unit tests share. */
#ifndef WGHEAT_TESTS_TEST_H
#define WGHEAT_TESTS_TEST_H

#include <check.h>
#include <stdint.h>
#include <string.h>

#include "base/error.h"

Suite *test_suite(void);

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Both use a variable `Error error` of the caller. */
#define ASSERT_OK(call) ck_assert_msg((call), "%s", error.message)
#define ASSERT_FAILS(call, text)                                                                             \
  do {                                                                                                       \
    ck_assert_msg(!(call), "succeeded, but should fail with '%s'", text);                                    \
    ck_assert_msg(strstr(error.message, text), "'%s' lacks '%s'", error.message, text);                      \
  } while (0)

/* A seeded number in [0, 1), from a 64-bit linear congruential generator. */
static inline double test_random(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (double)(*state >> 11) * 0x1p-53;
}

/* A suite with one case, to which the caller adds its tests. */
static inline Suite *test_suite_create(const char *name, TCase **tests) {
  Suite *suite = suite_create(name);
  *tests = tcase_create(name);
  suite_add_tcase(suite, *tests);
  return suite;
}

#endif
