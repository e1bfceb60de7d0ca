/* Scenarios as people type and save them, and their parameters. */
#include <stdio.h>
#include <stdlib.h>

#include "support/problems.h"
#include "support/test.h"

#define SQUARE "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"

static uint64_t fingerprint_of(const char *bytes, size_t size) {
  Problem *problem;
  Error error = {0};
  ASSERT_OK(problem_read(&(ScenarioSource){.file = "a.ini", .bytes = bytes, .size = size}, &problem, &error));
  ASSERT_OK(problem_complete(problem, 2, &error));
  uint64_t fingerprint = problem_fingerprint(problem);
  problem_free(problem);
  return fingerprint;
}

static const char CLEAN[] = "[region côté]\nshape = rectangle(-1, 0, 1, 1) - circle(0, 0, 0.5)\n"
                            "conductivity = 2\n[time]\nend = 1\nsteps = 4\nscheme = backward-euler\n";

static const char *const TYPED[] = {
    "\xef\xbb\xbf[region côté]\r\nshape = rectangle(-1, 0, 1, 1) - circle(0, 0, 0.5)\r\n"
    "conductivity = 2\r\n[time]\r\nend = 1\r\nsteps = 4\r\nscheme = backward-euler",
    "[region c\xf4t\xe9]\nshape = rectangle(\x96"
    "1, 0, 1, 1) \x96 circle(0, 0, 0.5)\n"
    "conductivity\xa0=\xa0"
    "2\n[time]\nend = 1\nsteps = 4\nscheme = backward\x96"
    "euler\n",
    "  [ REGION  côté ]\n\tShape=RECTANGLE (-1,0,1,1)-Circle(0,0,.5)\n     CONDUCTIVITY: 2\n"
    " [Time]\n  END = 1\n    Steps = 4\n      Scheme = Backward_Euler\n",
    "; a note\n[region côté] # it's [here]\nshape = rectangle(-1, 0, 1, 1) - circle(0, 0, 0.5) ; (mm\n"
    "  # k = 3\nconductivity = 2#W/(m K),\n[time];s\nend = 1; s\nsteps = 4;\nscheme = backward-euler # 1st\n",
    "[region \"côté\"]\nshape = 'rectangle(-1, 0, 1, 1) - circle(0, 0, 0.5)'\nconductivity = “2” # k\n"
    "[time]\nend = \" 1 \"\nsteps = 4\nscheme = ‘backward-euler’\n",
    "[region côté]\nshape =\n rectangle(\n  −1, 0, # a corner\n\n  # and another\n  1, 1\n ) −\n"
    " circle(0, 0, 0.5)\nconductivity = 1 +\n  if(1 == 1, 1, 0)\n[time]\nend = 1\nsteps = 4\n"
    "scheme = backward-euler\n",
};

START_TEST(typing_habits_change_nothing) {
  ck_assert(fingerprint_of(TYPED[_i], strlen(TYPED[_i])) == fingerprint_of(CLEAN, strlen(CLEAN)));
}
END_TEST

START_TEST(utf16_changes_nothing) {
  char wide[2 + 2 * sizeof SQUARE] = "\xff\xfe";
  for (size_t i = 0; SQUARE[i]; i++)
    wide[2 + 2 * i] = SQUARE[i];
  ck_assert(fingerprint_of(wide, sizeof wide - 2) == fingerprint_of(SQUARE, strlen(SQUARE)));
}
END_TEST

START_TEST(free_text_keeps_its_marks) {
  const char *cases[][2] = {{"Pennes' rod # the patient's", "Pennes' rod"},
                            {"Case #3; hot,", "Case #3; hot,"},
                            {"\"a # b\" ; c", "a # b"},
                            {"k = 1: 'a' or 'b'", "k = 1: 'a' or 'b'"},
                            {"", "test"}};
  for (int i = 0; i < COUNT(cases); i++) {
    char text[200];
    snprintf(text, sizeof text, "[problem]\ntitle = %s\n" SQUARE, cases[i][0]);
    Problem *problem = test_problem(text);
    ck_assert_str_eq(problem->title, cases[i][1]);
    problem_free(problem);
  }
}
END_TEST

START_TEST(long_lines_and_names_are_whole) {
  char *text;
  size_t size;
  FILE *file = open_memstream(&text, &size);
  fprintf(file, "# %0900d\n[region %0200d]\nshape = circle(0, 0, 1)\nconductivity = 0", 0, 1);
  for (int i = 0; i < 5000; i++)
    fputs(" + 1", file);
  fclose(file);
  Problem *problem = test_problem_complete(text, NULL);
  ck_assert_uint_eq(strlen(problem->regions[0].name), 200);
  ck_assert_double_eq(test_datum(&problem->regions[0].conductivity[0][0], NULL), 5000);
  problem_free(problem);
  free(text);
}
END_TEST

START_TEST(interface_names_are_cut_where_regions_match) {
  const char *headings[] = {"soft tissue Öl", "\"soft tissue\" 'Öl'", "SOFT TISSUE, öl"};
  for (int i = 0; i < COUNT(headings); i++) {
    char text[300];
    snprintf(text, sizeof text,
             "[interface %s]\n[region *]\nconductivity = 1\n[region Öl]\n"
             "shape = circle(0, 0, 2)\n[region soft tissue]\nshape = circle(0, 0, 1)\n",
             headings[i]);
    Problem *problem = test_problem_complete(text, NULL);
    ck_assert(problem->interfaces[0].regions[0] == 1 && problem->interfaces[0].regions[1] == 0);
    problem_free(problem);
  }
}
END_TEST

START_TEST(a_point_needs_no_blank) {
  Problem *problem = test_problem_complete(SQUARE "[probe p]\nat = 0,5\n", NULL);
  ck_assert(problem->probes[0].at[0] == 0 && problem->probes[0].at[1] == 5);
  problem_free(problem);
}
END_TEST

START_TEST(parameters_may_share_names_with_functions_and_capitals) {
  Problem *problem = test_problem_complete(
      "[parameters]\nsum = T + U + s + gamma + y0 + y1 + j0 + POWER + k + 2*K + t\nT = 1\nU = 2\ns = 4\n"
      "gamma = 8\ny0 = 16\ny1 = 32\nj0 = 64\nPower = 128\nk = 256\nK = 256\n[time]\nend = 1\nsteps = 1\n"
      "[region a]\nshape = polar(s, 0, 2 + sin(s))\nconductivity = 1\nsource = sum\n",
      NULL);
  double at[VARIABLE_COUNT] = {[VARIABLE_T] = 1024};
  ck_assert_double_eq(test_datum(&problem->regions[0].supply, at), 2047);
  const Shape *shape = problem->regions[0].shape;
  ck_assert(shape->numbers[0] == 4 && formula_uses(shape->formulas[0]) == USES_S);
  problem_free(problem);
}
END_TEST

START_TEST(a_deep_chain_of_parameters_needs_no_deep_stack) {
  enum { DEPTH = 50000 };
  char *text;
  size_t size;
  FILE *file = open_memstream(&text, &size);
  fputs(SQUARE "source = p0\n[parameters]\n", file);
  for (int i = 0; i < DEPTH; i++)
    fprintf(file, "p%d = p%d + 1\n", i, i + 1);
  fprintf(file, "p%d = 0\n", DEPTH);
  fclose(file);
  Problem *problem = test_problem_complete(text, NULL);
  ck_assert_double_eq(test_datum(&problem->regions[0].supply, NULL), DEPTH);
  problem_free(problem);
  free(text);
}
END_TEST

START_TEST(long_defaults_in_many_regions_are_refused) {
  char *text;
  size_t size;
  FILE *file = open_memstream(&text, &size);
  fprintf(file, "[region *]\nconductivity = %0100000d\n", 1);
  for (int i = 0; i < 1000; i++)
    fprintf(file, "[region %d]\nshape = circle(0, 0, 1)\n", i);
  fclose(file);
  Problem *problem;
  Error error = {0};
  ASSERT_FAILS(test_problem_try(text, NULL, &problem, &error), "move its formulas to [parameters]");
  free(text);
}
END_TEST

START_TEST(messages_quote_whole_characters) {
  char text[300];
  snprintf(text, sizeof text, SQUARE "%099dé and so on\n", 0);
  Problem *problem;
  Error error = {0};
  ASSERT_FAILS(test_problem_try(text, NULL, &problem, &error), "000' is neither");
}
END_TEST

/* Whatever a slip of the finger does, the answer is a problem or an input error with a place. */
START_TEST(damaged_text_is_read_or_refused) {
  uint64_t state = 7;
  const char marks[] = "[]()=:,;#\"' \n*-.0ax\xe2";
  int refused = 0;
  for (int trial = 0; trial < 1000; trial++) {
    char text[400];
    size_t length = (size_t)snprintf(text, sizeof text, "%s", TYPED[trial % COUNT(TYPED)]);
    for (int slip = 0; slip <= trial % 3; slip++)
      text[(size_t)(test_random(&state) * (double)length)] =
          marks[(int)(test_random(&state) * (COUNT(marks) - 1))];
    Problem *problem;
    Error error = {0};
    if (!test_problem_try(text, NULL, &problem, &error)) {
      ck_assert_msg(error.kind == ERROR_INPUT && strncmp(error.message, "test.ini:", 9) == 0, "%s",
                    error.message);
      refused++;
    }
    problem_free(problem);
  }
  ck_assert(refused > 0 && refused < 1000);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("scenario_text", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, typing_habits_change_nothing, 0, COUNT(TYPED));
  tcase_add_test(tests, utf16_changes_nothing);
  tcase_add_test(tests, free_text_keeps_its_marks);
  tcase_add_test(tests, long_lines_and_names_are_whole);
  tcase_add_test(tests, interface_names_are_cut_where_regions_match);
  tcase_add_test(tests, a_point_needs_no_blank);
  tcase_add_test(tests, parameters_may_share_names_with_functions_and_capitals);
  tcase_add_test(tests, a_deep_chain_of_parameters_needs_no_deep_stack);
  tcase_add_test(tests, damaged_text_is_read_or_refused);
  tcase_add_test(tests, long_defaults_in_many_regions_are_refused);
  tcase_add_test(tests, messages_quote_whole_characters);
  return suite;
}
