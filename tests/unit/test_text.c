#include <sys/stat.h>

#include "base/text.h"
#include "support/formulas.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
  const char *bytes;
  size_t size;
} SAVED[] = {
    {BYTES("é 1\n\nb")},
    {BYTES("\xEF\xBB\xBF"
           "é 1\r\n\r\nb")},
    {BYTES("\xE9\xA0"
           "1\r\rb\x1A")},
    {BYTES("é\u200B\u202F1\n\u00AD\nb")},
    {BYTES("\xFF\xFE\xE9\0 \0\x31\0\n\0\n\0b\0")},
    {BYTES("\xE9\0 \0\x31\0\n\0\n\0b\0")},
    {BYTES("\xFE\xFF\0\xE9\0 \0\x31\0\n\0\n\0b")},
    {BYTES("\0\xE9\0 \0\x31\0\n\0\n\0b")},
};

START_TEST(every_encoding_reads_alike) {
  Error error = {0};
  char *text = NULL;
  const char *path = fixture_write("a.txt", SAVED[_i].bytes, SAVED[_i].size);
  ASSERT_OK(text_read(path, "scenario", 100, NO_ORIGIN, &fixture.pool, &text, &error));
  ck_assert_str_eq(text, "é 1\n\nb");
}
END_TEST

START_TEST(damaged_text_is_refused_at_its_line) {
  Error error = {0};
  char *text = NULL;
  Pool *pool = &fixture.pool;
  ASSERT_FAILS(text_decode(BYTES("first line\nsecond\0line"), "f", pool, &text, &error),
               "f:2: this is binary");
  ASSERT_FAILS(text_decode(BYTES("PK\x03\x04"), "f", pool, &text, &error), "f:1: this is binary");
  ASSERT_FAILS(text_decode(BYTES("\xEF\xBB\xBF\n\n\xE9"), "f", pool, &text, &error),
               "f:3: this is not valid UTF-8");
  ASSERT_FAILS(text_decode(BYTES("\xFF\xFEx\0y"), "f", pool, &text, &error), "not valid UTF-16LE");
}
END_TEST

START_TEST(only_regular_files_within_the_limit_are_read) {
  const char *pipe = pool_format(&fixture.pool, "%s/pipe", fixture.scope.directory);
  ck_assert_int_eq(mkfifo(pipe, 0600), 0);
  const char *const cases[][2] = {{pool_format(&fixture.pool, "%s.none", pipe), "cannot find the table"},
                                  {fixture.scope.directory, "is a folder"},
                                  {pipe, "a device or a pipe"},
                                  {fixture_write("long", BYTES("12345")), "too large"}};
  Error error = {0};
  char *text = NULL;
  for (int i = 0; i < COUNT(cases); i++)
    ASSERT_FAILS(text_read(cases[i][0], "table", 4, NO_ORIGIN, &fixture.pool, &text, &error), cases[i][1]);
  ASSERT_OK(
      text_read(fixture_write("empty", BYTES("")), "table", 4, NO_ORIGIN, &fixture.pool, &text, &error));
  ck_assert_str_eq(text, "");
}
END_TEST

START_TEST(names_compare_and_suggest) {
  static const char *const names[] = {"conductivity", "capacity", "end", "source", "x"};
  ck_assert(text_same("ÉPIDERME", "épiderme") && !text_same("a", "ab") && !text_same("\xE9", "\xE8"));
  ck_assert_int_eq(text_nearest("Conductivty", names, COUNT(names)), 0);
  ck_assert_int_eq(text_nearest("cap", names, COUNT(names)), 1);
  ck_assert_int_eq(text_nearest("edn", names, COUNT(names)), 2);
  ck_assert_int_eq(text_nearest("velocity2000", names, COUNT(names)), -1);
  ck_assert_int_eq(text_nearest("k", names, COUNT(names)), -1);
  char padded[] = " \ta b \n";
  ck_assert_str_eq(text_trim(padded), "a b");
}
END_TEST

START_TEST(numbers_are_strict) {
  static const char *const bad[] = {"", ".", "1,5", "1 5", "5mm", "0x10", "nan", "inf", "1e", "1e999", "--1"};
  double number = 0;
  int whole = 0;
  for (int i = 0; i < COUNT(bad); i++)
    ck_assert_msg(!text_to_number(bad[i], &number), "%s", bad[i]);
  ck_assert(text_to_number(" −.25E+1 ", &number) && number == -2.5);
  ck_assert(text_to_integer("1e3", &whole) && whole == 1000);
  ck_assert(!text_to_integer("1.5", &whole) && !text_to_integer("3000000000", &whole));
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("text", &tests);
  tcase_add_loop_test(tests, every_encoding_reads_alike, 0, COUNT(SAVED));
  tcase_add_test(tests, damaged_text_is_refused_at_its_line);
  tcase_add_test(tests, only_regular_files_within_the_limit_are_read);
  tcase_add_test(tests, names_compare_and_suggest);
  tcase_add_test(tests, numbers_are_strict);
  return suite;
}
