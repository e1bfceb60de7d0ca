#include "scenario/primitive.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "scenario/names.h"

typedef struct {
  const char *name, *arguments;
  int dimension;
  int number_count; /* -1 for a polygon's pairs */
  int radius_count; /* the last numbers, which must be positive */
  int formula_count;
  Variable variable; /* of the formulas */
} Primitive;

enum { PRIMITIVE_COUNT = SHAPE_UNION };

static const double SAME_RADIUS = 1e-9;

static const Primitive PRIMITIVES[PRIMITIVE_COUNT] = {
    [SHAPE_RECTANGLE] = {"rectangle", "x0, y0, x1, y1", 2, .number_count = 4},
    [SHAPE_CIRCLE] = {"circle", "x, y, r", 2, 3, .radius_count = 1},
    [SHAPE_ELLIPSE] = {"ellipse", "x, y, a, b", 2, 4, .radius_count = 2},
    [SHAPE_POLYGON] = {"polygon", "x1, y1, x2, y2, x3, y3, ...", 2, .number_count = -1},
    [SHAPE_POLAR] = {"polar", "x, y, r(s)", 2, 2, .formula_count = 1, VARIABLE_S},
    [SHAPE_CURVE] = {"curve", "x(s), y(s)", 2, .formula_count = 2, VARIABLE_S},
    [SHAPE_ABOVE] = {"above", "y(x)", 2, .formula_count = 1, VARIABLE_X},
    [SHAPE_BELOW] = {"below", "y(x)", 2, .formula_count = 1, VARIABLE_X},
    [SHAPE_BOX] = {"box", "x0, y0, z0, x1, y1, z1", 3, .number_count = 6},
    [SHAPE_SPHERE] = {"sphere", "x, y, z, r", 3, 4, .radius_count = 1},
    [SHAPE_CYLINDER] = {"cylinder", "x0, y0, z0, x1, y1, z1, r", 3, 7, .radius_count = 1},
    [SHAPE_INTERVAL] = {"interval", "x0, x1", 1, .number_count = 2},
    [SHAPE_ELLIPSOID] = {"ellipsoid", "x, y, z, a, b, c", 3, 6, .radius_count = 3},
    [SHAPE_CONE] = {"cone", "x0, y0, z0, x1, y1, z1, r0, r1", 3, .number_count = 8},
};

static bool find_kind(const char *name, Origin origin, ShapeKind *kind, Error *error) {
  const char *names[PRIMITIVE_COUNT];
  for (int i = 0; i < PRIMITIVE_COUNT; i++) {
    names[i] = PRIMITIVES[i].name;
    *kind = (ShapeKind)i;
    if (text_same(name, names[i]))
      return true;
  }
  error_set(error, ERROR_INPUT, origin, "unknown shape '%s'", name);
  names_suggest(error, name, names, PRIMITIVE_COUNT);
  return false;
}

static bool check_count(const Primitive *primitive, const List *arguments, Origin origin, Error *error) {
  int count = arguments && (arguments->count > 1 || *arguments->items[0]) ? arguments->count : 0;
  if (primitive->number_count < 0 ? count >= 6 && count % 2 == 0
                                  : count == primitive->number_count + primitive->formula_count)
    return true;
  error_set(error, ERROR_INPUT, origin, "%s has %d argument%s; write %s(%s)", primitive->name, count,
            count == 1 ? "" : "s", primitive->name, primitive->arguments);
  if (arguments)
    split_explain_commas(arguments, error);
  return false;
}

/* Along a curve, s is its parameter even if the scenario has one of that name. */
static bool look_up_along_curve(const FormulaScope *scope, const char *name, const Formula **found,
                                Error *error) {
  const ShapeContext *context = scope->context;
  *found = strcmp(name, "s") == 0 ? formula_variable(context->store, VARIABLE_S) : NULL;
  return *found || !context->scope || !context->scope->lookup ||
         context->scope->lookup(context->scope, name, found, error);
}

/* Parses argument `index`, which may use the variables `allowed`. */
static bool read_argument(const ShapeContext *context, const Primitive *primitive, const List *arguments,
                          int index, unsigned allowed, const Formula **formula, Error *error) {
  ShapeContext outer = *context;
  FormulaScope along_curve = context->scope ? *context->scope : (FormulaScope){0};
  along_curve.lookup = look_up_along_curve;
  along_curve.context = &outer;
  const char *text = arguments->items[index], *fault = NULL;
  if (*text)
    TRY(formula_parse(context->store, text, allowed == USES_S ? &along_curve : context->scope,
                      context->origin, formula, error));
  if (!*text)
    fault = "is empty; remove the spare comma";
  else if (formula_uses(*formula) & ~allowed)
    fault = !allowed            ? "must be a constant"
            : allowed == USES_S ? "may depend on s only"
                                : "may depend on x only";
  else if (!formula_uses(*formula) && !isfinite(formula_value(*formula, NULL)))
    fault = "is not finite";
  return !fault || FAIL_INPUT(error, context->origin, "argument %d of %s(%s) %s", index + 1, primitive->name,
                              primitive->arguments, fault);
}

/* Any two opposite corners will do. */
static bool order_corners(double *numbers, int dimension) {
  for (int axis = 0; axis < dimension; axis++) {
    double a = numbers[axis], b = numbers[dimension + axis];
    numbers[axis] = fmin(a, b);
    numbers[dimension + axis] = fmax(a, b);
    TRY(a != b);
  }
  return true;
}

static bool same_point(const double *a, const double *b, int dimension) {
  for (int axis = 0; axis < dimension; axis++)
    TRY(a[axis] == b[axis]);
  return true;
}

/* Drops corners that repeat the one before, and a last one that repeats the first. */
static int drop_repeats(double *numbers, int count) {
  int kept = 2;
  for (int i = 2; i < count; i += 2)
    if (!same_point(numbers + i, numbers + kept - 2, 2)) {
      numbers[kept++] = numbers[i];
      numbers[kept++] = numbers[i + 1];
    }
  return same_point(numbers, numbers + kept - 2, 2) ? kept - 2 : kept;
}

/* An ellipsoid may be a sphere, and a cone a cylinder. */
static void simplify(Shape *shape, ShapeKind simpler, int first_radius) {
  for (int i = first_radius; i < shape->number_count; i++)
    if (fabs(shape->numbers[i] - shape->numbers[first_radius]) > SAME_RADIUS * shape->numbers[i])
      return;
  shape->kind = simpler;
  shape->number_count = first_radius + 1;
}

/* Puts the numbers in their standard form. Returns what is wrong with them, or NULL. */
static const char *normalize(Shape *shape, double *numbers) {
  for (int i = shape->number_count - PRIMITIVES[shape->kind].radius_count; i < shape->number_count; i++)
    if (numbers[i] <= 0)
      return PRIMITIVES[shape->kind].radius_count > 1 ? "needs positive semi-axes"
                                                      : "needs a positive radius";
  if ((shape->kind == SHAPE_RECTANGLE || shape->kind == SHAPE_BOX) &&
      !order_corners(numbers, shape->dimension))
    return "is flat; give two opposite corners";
  if (shape->kind == SHAPE_INTERVAL && !order_corners(numbers, 1))
    return "has no length; give its two ends";
  if ((shape->kind == SHAPE_CYLINDER || shape->kind == SHAPE_CONE) && same_point(numbers, numbers + 3, 3))
    return "has no length; give the centres of its two ends";
  if (shape->kind == SHAPE_CONE && (numbers[6] < 0 || numbers[7] < 0 || numbers[6] + numbers[7] == 0))
    return "needs positive radii, or 0 for one of them";
  if (shape->kind == SHAPE_CONE)
    simplify(shape, SHAPE_CYLINDER, 6);
  if (shape->kind == SHAPE_ELLIPSOID)
    simplify(shape, SHAPE_SPHERE, 3);
  if (shape->kind == SHAPE_POLYGON) {
    shape->number_count = drop_repeats(numbers, shape->number_count);
    return shape->number_count < 6 ? "needs three different corners" : NULL;
  }
  return NULL;
}

bool primitive_read(const ShapeContext *context, const char *name, const List *arguments, Shape *shape,
                    Error *error) {
  ShapeKind kind;
  TRY(find_kind(name, context->origin, &kind, error));
  const Primitive *primitive = &PRIMITIVES[kind];
  TRY(check_count(primitive, arguments, context->origin, error) && arguments);
  TRY(split_check_commas(arguments, context->origin, error));
  int count = arguments->count - primitive->formula_count;
  double *numbers = POOL_NEW(context->pool, double, count);
  if (!numbers)
    return FAIL_MEMORY(error);
  *shape =
      (Shape){.kind = kind, .dimension = primitive->dimension, .number_count = count, .numbers = numbers};
  for (int i = 0; i < count; i++) {
    const Formula *constant;
    TRY(read_argument(context, primitive, arguments, i, 0, &constant, error));
    numbers[i] = formula_value(constant, NULL);
  }
  for (int i = 0; i < primitive->formula_count; i++)
    TRY(read_argument(context, primitive, arguments, count + i, 1U << primitive->variable,
                      &shape->formulas[i], error));
  const char *fault = normalize(shape, numbers);
  return !fault ||
         FAIL_INPUT(error, context->origin, "%s(%s) %s", primitive->name, primitive->arguments, fault);
}
