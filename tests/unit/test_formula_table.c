#include <math.h>
#include <stdio.h>

#include "support/formulas.h"

static bool load(const char *contents, const char *column, const Formula **formula, Error *error) {
  static int serial; /* a store reads each path once */
  const char *name = pool_format(&fixture.pool, "%d.csv", serial++);
  fixture_write(name, contents, strlen(contents));
  return fixture_try(pool_format(&fixture.pool, "table(“%s”, t%s)", name, column), formula, error);
}

/* Each holds the points (0.5, -1.5), (2, 3) and (4, 1000), in the column that follows it. */
static const char *const SAVED[][2] = {
    {"0.5,-1.5\n2,3\n4,1e3", ""},
    {"\xEF\xBB\xBFtime,power\r\n0.5,-1.5\r\n2,3\r\n4,1000\r\n", ""},
    {"Zeit;W\xE4rme\n0,5;-1,5\n2;3\n4;1000,000\n", ", 'wärme'"},
    {"t;P\n0.5;-1.5\n2;3\n4;1000\n", ""},
    {"time (s)\tpower (W)\n0,5\t−1,5\n2\t3\n4\t1000\n", ", \"power (W)\""},
    {"# t P\n  0.5   -1.5\n  2\t3\n  4 1000\n", ", 'P'"},
    {"0,5 -1,5\n2,0 3,0\n4,0 1000,0\n", ""},
    {"0.5\t\t-1.5\n2\t3\n4\t\t1000\n", ""},
    {"0.5 , -1.5\n2 ,3\n4, +1000\n", ""},
    {"Run 7, probe A\nRate,10\n\nt,P\ns,W\n0.5,-1.5\n,\n2,3\n\n4,1000\n,,\n", ", 'P'"},
    {"\"t\",\"P, net\"\n\"0,5\",\"-1,5\"\n\"2\",\"3\"\n\"4\",\"1000\"\n", ", 'P, net'"},
    {"sep=;\n;t;P;\n;0,5;-1,5;\n;2;3;\n;4;1000;\n", ""},
    {"# note\n0.5,-1.5 # start\n% note\n2,3\n2,3\n// 3,3\n4,1000\n", ""},
    {"t,P,note\n0.5,-1.5,on\n2,3\n4,1000,\"off, cooling\"\n", ""},
    {"0.5 -1.5 7\n2 3 NaN\n4 1000 7\n", ", 2"},
    {"t,a,b\n0.5,,-1.5\n2,7,3\n4,n/a,1000\n", ", 3"},
    {"t\ta\tb\n0.5\t7\t-1.5\n2\t\t3\n4\t7\t1000\n", ", 'b'"},
};

START_TEST(tables_read_alike_however_saved) {
  static const double points[][2] = {{-9, -1.5}, {0.5, -1.5}, {1, 0},   {2, 3},
                                     {3, 501.5}, {4, 1000},   {9, 1000}};
  Error error = {0};
  const Formula *formula = NULL;
  ASSERT_OK(load(SAVED[_i][0], SAVED[_i][1], &formula, &error));
  for (int i = 0; i < COUNT(points); i++)
    ASSERT_CLOSE(value_at(formula, VARIABLE_T, points[i][0]), points[i][1], 1e-15, SAVED[_i][0]);
}
END_TEST

static const char *const REFUSED[][3] = {
    {"", "", "no row that starts"},
    {"t,P\n12:00,1\n12:01,2\n", "", "clock times"},
    {"name,t,P\nA,0,1\nB,1,2\n", "", ".csv:2: 'A' in column 1 is not a number; the first column is"},
    {"run 2\nday P\nMon 1\nTue 2\n", "", ".csv:3: 'Mon' in column 1"},
    {"date;P1\n2024-01-01;1,5\n2024-01-02;2,5\n", "", ".csv:2: '2024-01-01' in column 1"},
    {"t,P\n0,1\n1,NaN\n2,3\n", "", ".csv:3: 'NaN' in column 2 stands for a missing value"},
    {"t,P\n0,n/a\n1,n/a\n", "", ".csv:2: 'n/a' in column 2 stands for a missing value"},
    {"0 1 2\n1 2 NaN\n2 3 4\n", ", 3", ".csv:2: 'NaN' in column 3 stands for a missing value"},
    {"t,P\n0,1\n", "", ".csv:2: the table has only this row"},
    {"0,1\n2,2\n1,3\n", "", ".csv:3: 1 comes after 2"},
    {"0,1\n1,2\n1,3\n1,4\n", "", ".csv:4: this is the third"},
    {"t,P\nO,1\n1,2\n2,3\n", "", ".csv:2: 'O' in column 1"},
    {"0,abc\n1,2\n2,3\n", "", ".csv:1: 'abc'"},
    {"0 s,1 W\n1,2\n2,3\n", "", ".csv:1: '0 s'"},
    {"nan,nan\n1,2\n2,3\n", "", ".csv:1: 'nan'"},
    {"0,1\n#N/A,2\n2,3\n", "", ".csv:2: '#N/A'"},
    {"0,1\n\n1,\n2,3\n", "", ".csv:3: column 2 is empty"},
    {"0,1\n,5\n2,3\n", "", ".csv:2: column 1 is empty"},
    {"0,1\n2,3\nTotal,4\n", "", ".csv:3: 'Total'"},
    {"0,1\n1,2,5\n2,3\n", ", 2", ".csv:2: this row has 3 columns"},
    {"t,P,note\n0,1,on\n1,2,5,off\n", "", "has 3 columns; choose"},
    {"0 1 2\n1 3\n2 3 4\n", ", 2", ".csv:2: this row has 2 columns"},
    {"0,5,1,5\n1,5,2,5\n", "", "case.ini:7: the table"},
    {"0;1,5\n1;1.234\n", "", ".csv:2: the table has both"},
    {"0;900\n1;1.200\n", "", ".csv:2: '1.200' is ambiguous"},
    {"0,900\n1,\"1,200\"\n", "", ".csv:2: '1,200' is ambiguous"},
    {"0;1\n1;1.234,5\n2;3\n", "", ".csv:2: '1.234,5'"},
    {"0,900\n1,1 200\n2,3\n", "", ".csv:2: '1 200'"},
    {"0 900\n1 1 200\n", "", ".csv:2: this row has 3 columns"},
    {",t,P\n0,0,1\n1,5,2\n", ", 'P'", "row numbers"},
    {"t,power\n0,1\n1,2\n", ", 'powr'", "did you mean 'power'"},
    {"t,P,P\n0,1,2\n1,2,3\n", ", 'P'", "several columns"},
    {"0,1\n1,2\n", ", 3", "no numbers in column 3"},
    {"0,1\n1,2\n", ", 1", "from 2 up"},
};

START_TEST(doubtful_tables_are_refused_at_their_line) {
  Error error = {0};
  const Formula *formula = NULL;
  ASSERT_FAILS(load(REFUSED[_i][0], REFUSED[_i][1], &formula, &error), REFUSED[_i][2]);
}
END_TEST

START_TEST(a_repeated_abscissa_is_a_jump) {
  Error error = {0};
  const Formula *formula = NULL;
  ASSERT_OK(load("0,0\n1,2\n1,10\n3,4\n", "", &formula, &error));
  const Formula *slope = formula_derivative(fixture.store, formula, VARIABLE_T);
  ck_assert_double_eq_tol(value_at(formula, VARIABLE_T, 1 - 1e-13), 2, 1e-12);
  ck_assert_double_eq(value_at(formula, VARIABLE_T, 1), 10);
  ck_assert_double_eq(value_at(slope, VARIABLE_T, 0.5), 2);
  ck_assert_double_eq(value_at(slope, VARIABLE_T, 1), -3);
  ck_assert_double_eq(value_at(slope, VARIABLE_T, 5), 0);
  ck_assert_double_nan(value_at(formula, VARIABLE_T, NAN));
}
END_TEST

START_TEST(a_file_is_read_once_and_hashed_by_its_numbers) {
  const char *path = fixture_write("a.csv", "0,1,5\n1,2,6", 11);
  fixture_write("b.csv", "0;1\n1;2", 7);
  const Formula *first = fixture_parse("table('a.csv', u, 2)");
  ck_assert_int_eq(remove(path), 0);
  ck_assert_ptr_eq(first, fixture_parse("table('a.csv', u, 2)"));
  ck_assert(formula_hash(first) == formula_hash(fixture_parse("table('b.csv', u)")));
  ck_assert(formula_hash(first) != formula_hash(fixture_parse("table('a.csv', u, 3)")));
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("formula table", &tests);
  tcase_add_loop_test(tests, tables_read_alike_however_saved, 0, COUNT(SAVED));
  tcase_add_loop_test(tests, doubtful_tables_are_refused_at_their_line, 0, COUNT(REFUSED));
  tcase_add_test(tests, a_repeated_abscissa_is_a_jump);
  tcase_add_test(tests, a_file_is_read_once_and_hashed_by_its_numbers);
  return suite;
}
