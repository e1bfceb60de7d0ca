#include "base/pool.h"
#include "support/test.h"

START_TEST(an_overflowing_size_is_refused) {
  Pool pool = {0};
  ck_assert_ptr_null(pool_array(&pool, SIZE_MAX / 4, 8));
  ck_assert(pool.failed);
  ck_assert_ptr_null(POOL_NEW(&pool, char, -1));
  pool_free(&pool);
}
END_TEST

START_TEST(a_growing_array_keeps_its_items_among_other_blocks) {
  Pool pool = {0};
  int *items = NULL;
  size_t capacity = 0;
  for (int i = 0; i < 1000; i++) {
    items = pool_reserve(&pool, items, &capacity, (size_t)i + 1, sizeof *items);
    ck_assert_int_eq(items[i], 0);
    items[i] = i;
    char *other = pool_format(&pool, "%d", i);
    if (i % 2)
      pool_release(&pool, other);
  }
  for (int i = 0; i < 1000; i++)
    ck_assert_int_eq(items[i], i);
  pool_free(&pool);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("pool", &tests);
  tcase_add_test(tests, an_overflowing_size_is_refused);
  tcase_add_test(tests, a_growing_array_keeps_its_items_among_other_blocks);
  return suite;
}
