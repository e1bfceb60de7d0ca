#include <stdio.h>
#include <stdlib.h>

#include "scenario/shape.h"
#include "support/test.h"

static Pool pool;
static FormulaStore *store;
static Error error;
static const Shape *shape;

static void set_up(void) {
  store = formula_store_create();
}

static void tear_down(void) {
  formula_store_free(store);
  pool_free(&pool);
}

static bool parse(const char *text) {
  return shape_parse(&pool, store, text, NULL, (Origin){"a.ini", 4}, &shape, &error);
}

static const struct {
  const char *text;
  ShapeKind kind;
  int dimension, count;
  double numbers[7];
} PRIMITIVES[] = {
    {"rectangle(3, -1, 1/2, 2)", SHAPE_RECTANGLE, 2, 4, {0.5, -1, 3, 2}},
    {" Circle (0, min(1, 2), (1 + 1)) ", SHAPE_CIRCLE, 2, 3, {0, 1, 2}},
    {"ellipse(1,2,3,4)", SHAPE_ELLIPSE, 2, 4, {1, 2, 3, 4}},
    {"polygon(0, 0, 1, 0, 1, 0, 0, 1, 0, 0)", SHAPE_POLYGON, 2, 6, {0, 0, 1, 0, 0, 1}},
    {"polar(1, 2, 3 + cos(5*s))", SHAPE_POLAR, 2, 2, {1, 2}},
    {"above(x^2)", SHAPE_ABOVE, 2, 0, {0}},
    {"below(1)", SHAPE_BELOW, 2, 0, {0}},
    {"box(1, 0, 5, 0, 2, 3)", SHAPE_BOX, 3, 6, {0, 0, 3, 1, 2, 5}},
    {"sphere(1, 2, 3, 4)", SHAPE_SPHERE, 3, 4, {1, 2, 3, 4}},
    {"cylinder(0, 0, 1, 0, 0, -1, 2)", SHAPE_CYLINDER, 3, 7, {0, 0, 1, 0, 0, -1, 2}},
};

START_TEST(primitives_come_in_standard_form) {
  ASSERT_OK(parse(PRIMITIVES[_i].text));
  ck_assert(shape->kind == PRIMITIVES[_i].kind && shape->dimension == PRIMITIVES[_i].dimension);
  ck_assert_int_eq(shape->number_count, PRIMITIVES[_i].count);
  for (int i = 0; i < shape->number_count; i++)
    ck_assert_double_eq(shape->numbers[i], PRIMITIVES[_i].numbers[i]);
}
END_TEST

START_TEST(a_curve_keeps_its_formulas) {
  ASSERT_OK(parse("curve(2*s, s^2)"));
  double at[VARIABLE_COUNT] = {[VARIABLE_S] = 3};
  ck_assert(formula_value(shape->formulas[0], at) == 6 && formula_value(shape->formulas[1], at) == 9);
}
END_TEST

START_TEST(intersection_binds_first_and_the_rest_from_the_left) {
  ASSERT_OK(parse("circle(0, 0, 1) - below(0) + ellipse(0, 0, 2, 1) & above(0)"));
  ck_assert(shape->kind == SHAPE_UNION && shape->left->kind == SHAPE_DIFFERENCE);
  ck_assert(shape->right->kind == SHAPE_INTERSECTION && shape->right->right->kind == SHAPE_ABOVE);
  ASSERT_OK(parse("circle(0, 0, 1) − (below(0) + ellipse(0, 0, 2, 1))"));
  ck_assert(shape->kind == SHAPE_DIFFERENCE && shape->right->kind == SHAPE_UNION);
}
END_TEST

static const char *const BAD[][2] = {
    {"", "ends early"},
    {"cirle(0, 0, 1)", "did you mean 'circle'"},
    {"circle", "write circle(x, y, r)"},
    {"circle()", "0 arguments"},
    {"circle(0, 0, 0,5)", "decimal comma"},
    {"circle(0, , 1)", "argument 2"},
    {"circle(0, 0, 1", "add ')'"},
    {"(circle(0, 0, 1)", "add ')'"},
    {"circle(0, 0, 1) circle(1, 0, 1)", "+, - or &"},
    {"circle(0, 0, 1) + 2", "needs a shape"},
    {"circle(0, 0, 0)", "positive radius"},
    {"circle(0, 0, t)", "must be a constant"},
    {"circle(1/0, 0, 1)", "finite"},
    {"ellipse(0, 0, -1, 1)", "positive semi-axes"},
    {"rectangle(0, 1, 2, 1)", "is flat"},
    {"polygon(0, 0, 1, 0, 1, 1, 2)", "7 arguments"},
    {"polygon(0, 0, 1, 0, 0, 0)", "three different corners"},
    {"polygon(0, 0, 0, 0, 0, 0)", "three different corners"},
    {"polar(0, 0, x)", "s only"},
    {"above(s)", "x only"},
    {"cylinder(1, 1, 1, 1, 1, 1, 1)", "no length"},
    {"sphere(0, 0, 0, 1) & above(0)", "2D and 3D"},
};

START_TEST(bad_shapes_are_refused) {
  ASSERT_FAILS(parse(BAD[_i][0]), BAD[_i][1]);
  ck_assert(error.kind == ERROR_INPUT && strncmp(error.message, "a.ini:4: ", 9) == 0);
}
END_TEST

START_TEST(depth_and_length_are_limited) {
  char *text;
  size_t size;
  FILE *file = open_memstream(&text, &size);
  for (int i = 0; i <= SHAPE_MAX_PRIMITIVES; i++)
    fputs(_i ? "(" : "above(0) + ", file);
  fclose(file);
  ASSERT_FAILS(parse(text), "the limit");
  free(text);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("shape", &tests);
  tcase_add_checked_fixture(tests, set_up, tear_down);
  tcase_add_loop_test(tests, primitives_come_in_standard_form, 0, COUNT(PRIMITIVES));
  tcase_add_test(tests, a_curve_keeps_its_formulas);
  tcase_add_test(tests, intersection_binds_first_and_the_rest_from_the_left);
  tcase_add_loop_test(tests, bad_shapes_are_refused, 0, COUNT(BAD));
  tcase_add_loop_test(tests, depth_and_length_are_limited, 0, 2);
  return suite;
}
