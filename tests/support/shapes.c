#include "support/shapes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "mesh/create.h"
#include "support/drafts.h"
#include "support/problems.h"
#include "support/test.h"

char *test_shapes_text(const char *settings, const char *shapes) {
  char *text;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  fprintf(out, "[mesh]\n%s\n", settings);
  for (int region = 0; *shapes; region++) {
    int length = (int)strcspn(shapes, ";");
    fprintf(out, "[region r%d]\nshape = %.*s\n", region, length, shapes);
    shapes += length + (shapes[length] == ';');
  }
  fputs("[region *]\nconductivity = 1\nreaction = 1\n", out);
  fclose(out);
  return text;
}

Problem *test_shapes(const char *settings, const char *shapes) {
  char *text = test_shapes_text(settings, shapes);
  Problem *problem = test_problem(text);
  free(text);
  return problem;
}

Mesh *test_shapes_mesh(const char *settings, const char *shapes) {
  Problem *problem = test_shapes(settings, shapes);
  Error error;
  Mesh *mesh;
  ck_assert_msg(mesh_create(problem, &mesh, &error), "%s: %s", shapes, error.message);
  problem_free(problem);
  test_mesh_check(mesh);
  return mesh;
}

void test_shapes_refused(const char *settings, const char *shapes, const char *text) {
  Problem *problem = test_shapes(settings, shapes);
  Error error;
  Mesh *mesh;
  ASSERT_FAILS(mesh_create(problem, &mesh, &error), text);
  ck_assert_int_eq(error.kind, ERROR_INPUT);
  problem_free(problem);
}

static bool polygon_holds(const Shape *shape, double x, double y) {
  double turn = 0;
  for (int i = 0; i < shape->number_count; i += 2) {
    const double *a = shape->numbers + i, *b = shape->numbers + (i + 2) % shape->number_count;
    turn += remainder(atan2(b[1] - y, b[0] - x) - atan2(a[1] - y, a[0] - x), 2 * M_PI);
  }
  return fabs(turn) > M_PI;
}

static bool shape_holds(const Shape *shape, const double p[3]) {
  const double *n = shape->numbers;
  double variables[VARIABLE_COUNT] = {[VARIABLE_X] = p[0]};
  switch (shape->kind) {
  case SHAPE_UNION:
    return shape_holds(shape->left, p) || shape_holds(shape->right, p);
  case SHAPE_DIFFERENCE:
    return shape_holds(shape->left, p) && !shape_holds(shape->right, p);
  case SHAPE_INTERSECTION:
    return shape_holds(shape->left, p) && shape_holds(shape->right, p);
  case SHAPE_RECTANGLE:
    return p[0] > n[0] && p[1] > n[1] && p[0] < n[2] && p[1] < n[3];
  case SHAPE_CIRCLE:
  case SHAPE_ELLIPSE:
    return hypot((p[0] - n[0]) / n[2], (p[1] - n[1]) / n[shape->number_count - 1]) < 1;
  case SHAPE_POLYGON:
    return polygon_holds(shape, p[0], p[1]);
  case SHAPE_POLAR:
    variables[VARIABLE_S] = M_PI + atan2(n[1] - p[1], n[0] - p[0]);
    return hypot(p[0] - n[0], p[1] - n[1]) < formula_value(shape->formulas[0], variables);
  case SHAPE_ABOVE:
    return p[1] > formula_value(shape->formulas[0], variables);
  case SHAPE_BELOW:
    return p[1] < formula_value(shape->formulas[0], variables);
  default:
    ck_abort_msg("no rule for shape kind %d", shape->kind);
    return false;
  }
}

int test_shapes_region(const Problem *problem, const double point[3]) {
  int region = problem->region_count - 1;
  while (region >= 0 && !shape_holds(problem->regions[region].shape, point))
    region--;
  return region;
}

static double random_number(uint64_t *state, bool aligned, double lower, double upper) {
  double value = lower + (upper - lower) * test_random(state);
  return aligned ? round(10 * value) / 10 : value;
}

static int write_primitive(uint64_t *state, bool aligned, char *text) {
  double x = random_number(state, aligned, -0.7, 0.7), y = random_number(state, aligned, -0.7, 0.7);
  double a = random_number(state, aligned, 0.1, 0.6), b = random_number(state, aligned, 0.1, 0.6);
  switch ((int)(9 * test_random(state))) {
  case 0:
  case 1:
    return sprintf(text, "rectangle(%g, %g, %g + %g, %g + %g)", x, y, x, a, y, b);
  case 2:
    return sprintf(text, "ellipse(%g, %g, %g, %g)", x, y, a, b);
  case 3:
    return sprintf(text, "polygon(%g, %g, %g, %g, %g, %g)", x, y, y, y + b, x + a, y);
  case 4:
    return sprintf(text, "polar(%g, %g, %g * (1 + %g * cos(3*s)))", x, y, a, b / 2);
  case 5:
    return sprintf(text, "polar(%g, %g, %g * (1 + cos(s)))", x, y, a);
  case 6:
    return sprintf(text, "circle(%g, %g, %g) & above(%g + %g * abs(x - (%g)))", x, y, a, y, b, x);
  default:
    return sprintf(text, "circle(%g, %g, %g)", x, y, a);
  }
}

void test_shapes_random(uint64_t *state, bool aligned, char text[2048]) {
  if (test_random(state) < 0.7)
    text += sprintf(text, test_random(state) < 0.5 ? "rectangle(-1, -1, 1, 1);" : "circle(0, 0, 1);");
  for (int count = 1 + (int)(4 * test_random(state)); count > 0; count--) {
    text += write_primitive(state, aligned, text);
    for (int more = 0; more < 2 && test_random(state) < 0.4; more++) {
      text += sprintf(text, test_random(state) < 0.6 ? " + " : " - ");
      text += write_primitive(state, aligned, text);
    }
    text += sprintf(text, ";");
  }
}
