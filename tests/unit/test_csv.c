#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "output/files/buffer.h"
#include "output/files/csv.h"
#include "support/writers.h"

static Csv *create(void) {
  Error error;
  Csv *csv = csv_create(results, "t.csv", (const char *[]){"time", "u"}, 2, &error);
  ASSERT_OK(csv);
  return csv;
}

START_TEST(names_stay_text_and_times_are_short) {
  Error error;
  const char *columns[] = {"time", "a,\"b\"", "=1+1", " @x", "two\nlines", "7"};
  Csv *csv = csv_create(results, "t.csv", columns, COUNT(columns), &error);
  ASSERT_OK(csv && csv_start(csv, &error));
  ASSERT_OK(csv_add_row(csv, (double[]){3 * 0.1, 3 * 0.1, NAN, -0.0, 1e-30, 37.1}, &error));
  csv_free(csv);
  ck_assert_str_eq(writers_read("out/t.csv", NULL),
                   "time,\"a,\"\"b\"\"\",\"'=1+1\",\"' @x\",\"two lines\",\"7\"\n"
                   "0.3,0.30000000000000004,,0,1e-30,37.1\n");
}

/* Random doubles, short decimals, and the neighbours of powers of ten. */
START_TEST(numbers_read_back_exactly) {
  uint64_t seed = 5;
  Buffer text = {0};
  for (int i = 0; i < 60000; i++) {
    int power = (int)((i % 2 ? 630 : 60) * (test_random(&seed) - 0.5)) - 14;
    char decimal[40];
    snprintf(decimal, sizeof decimal, "%de%d", (int)(1e6 * test_random(&seed)), power < -300 ? -300 : power);
    double value = i % 3 == 0   ? (test_random(&seed) - 0.5) * pow(10, power)
                   : i % 3 == 1 ? strtod(decimal, NULL)
                                : pow(10, power) * (1 + (i % 41 - 20) * 0x1p-53);
    text.size = 0;
    buffer_number(&text, value);
    if (strtod(text.bytes, NULL) != value || (i % 3 == 1 && text.size > 16))
      ck_abort_msg("%a became %s", value, text.bytes);
  }
  buffer_free(&text);
}

START_TEST(a_full_disk_leaves_whole_rows) {
  Error error;
  Csv *csv = create();
  ASSERT_OK(csv_start(csv, &error));
  writers_limit_files(100001);
  bool ok = true;
  for (int i = 0; ok && i < 100000; i++)
    ok = csv_add_row(csv, (double[]){1, 2}, &error);
  csv_free(csv);
  writers_limit_files(0);
  ASSERT_FAILS(ok, "cannot write out/t.csv");
  size_t size;
  const char *text = writers_read("out/t.csv", &size);
  ck_assert_uint_gt(size, 50000);
  ck_assert_str_eq(text + size - 5, "\n1,2\n");
}

START_TEST(resuming_cuts_back_or_refuses) {
  static const char *const found[] = {"time,u\n0,1\n1,2\n2,", "time,u\n0,", "time,u\n0,9\n1,2\n", NULL};
  static const char *const causes[] = {NULL, "has become shorter", "was altered", "was removed"};
  Error error;
  Archive archive = ARCHIVE_EMPTY;
  Csv *csv = create();
  ASSERT_OK(csv_start(csv, &error) && csv_add_row(csv, (double[]){0, 1}, &error));
  csv_archive(csv, &archive);
  csv_free(csv);
  remove("out/t.csv");
  if (found[_i])
    writers_write("out/t.csv", found[_i], strlen(found[_i]));
  archive.loading = true;
  csv_archive(csv = create(), &archive);
  if (causes[_i])
    ASSERT_FAILS(csv_start(csv, &error), causes[_i]);
  else
    ASSERT_OK(csv_start(csv, &error) && csv_add_row(csv, (double[]){1, 5}, &error));
  csv_free(csv);
  if (found[_i])
    ck_assert_str_eq(writers_read("out/t.csv", NULL), causes[_i] ? found[_i] : "time,u\n0,1\n1,5\n");
  archive_free(&archive);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("csv", &tests);
  tcase_add_test(tests, names_stay_text_and_times_are_short);
  tcase_add_test(tests, numbers_read_back_exactly);
  tcase_add_test(tests, a_full_disk_leaves_whole_rows);
  tcase_add_loop_test(tests, resuming_cuts_back_or_refuses, 0, 4);
  return suite;
}
