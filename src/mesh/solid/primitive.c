#include "mesh/solid/primitive.h"

static PrimitiveFace box_face(const double *numbers, int index) {
  Box box = {point_load(numbers), point_load(numbers + 3)};
  box.lower.at[index % 3] = box.upper.at[index % 3] = numbers[index];
  Point normal = {{0}};
  normal.at[index % 3] = index < 3 ? -1 : 1;
  Point middle = point_add(box.lower, 0.5, point_minus(box.upper, box.lower));
  return (PrimitiveFace){surface_plane(middle, normal), box, INFINITY};
}

static PrimitiveFace round_face(Surface surface, Point from, Point to, double radius) {
  PrimitiveFace face = {surface, EMPTY_BOX, surface.kind == SURFACE_PLANE ? radius : INFINITY};
  box_include(&face.box, from, radius);
  box_include(&face.box, to, radius);
  return face;
}

Surface primitive_curved_surface(const Shape *shape) {
  const double *n = shape->numbers;
  if (shape->kind == SHAPE_SPHERE)
    return (Surface){.kind = SURFACE_SPHERE, .origin = point_load(n), .radius = n[3]};
  if (shape->kind == SHAPE_ELLIPSOID)
    return (Surface){.kind = SURFACE_ELLIPSOID,
                     .origin = point_load(n),
                     .radius = cbrt(n[3] * n[4] * n[5]),
                     .semi_axes = point_load(n + 3)};
  double first = n[6], last = n[shape->number_count - 1];
  Point wide = point_load(first < last ? n + 3 : n),
        along = point_minus(point_load(first < last ? n : n + 3), wide);
  return (Surface){shape->kind == SHAPE_CONE ? SURFACE_CONE : SURFACE_CYLINDER, wide, point_unit(along),
                   greater(first, last), .taper = fabs(first - last) / point_length(along)};
}

int primitive_faces(const Shape *shape, PrimitiveFace faces[PRIMITIVE_MOST_FACES]) {
  if (shape->kind == SHAPE_BOX) {
    for (int i = 0; i < 6; i++)
      faces[i] = box_face(shape->numbers, i);
    return 6;
  }
  Point from = point_load(shape->numbers);
  Surface surface = primitive_curved_surface(shape);
  if (shape->kind == SHAPE_SPHERE) {
    faces[0] = round_face(surface, from, from, surface.radius);
    return 1;
  }
  if (shape->kind == SHAPE_ELLIPSOID) {
    faces[0] =
        round_face(surface, point_minus(from, surface.semi_axes), point_add(from, 1, surface.semi_axes), 0);
    return 1;
  }
  Point to = point_load(shape->numbers + 3);
  faces[0] =
      round_face(surface_plane(from, point_unit(point_minus(from, to))), from, from, shape->numbers[6]);
  faces[1] = round_face(surface_plane(to, point_unit(point_minus(to, from))), to, to,
                        shape->numbers[shape->number_count - 1]);
  faces[2] = round_face(surface, from, to, surface.radius);
  return 3;
}

double primitive_volume(const Shape *shape) {
  const double *n = shape->numbers;
  if (shape->kind == SHAPE_BOX)
    return (n[3] - n[0]) * (n[4] - n[1]) * (n[5] - n[2]);
  if (shape->kind == SHAPE_SPHERE)
    return 4 * M_PI / 3 * pow(n[3], 3);
  if (shape->kind == SHAPE_ELLIPSOID)
    return 4 * M_PI / 3 * n[3] * n[4] * n[5];
  double last = n[shape->number_count - 1];
  return M_PI / 3 * (n[6] * n[6] + n[6] * last + last * last) *
         point_distance(point_load(n), point_load(n + 3));
}

double primitive_height(const Shape *shape, Point point) {
  PrimitiveFace faces[PRIMITIVE_MOST_FACES];
  double height = -INFINITY;
  Point normal;
  for (int i = primitive_faces(shape, faces) - 1; i >= 0; i--)
    height = greater(height, surface_height(&faces[i].surface, point, &normal));
  return height;
}

bool primitives_are_near(const SetNode *a, const SetNode *b, double reach) {
  for (int axis = 0; axis < 3; axis++)
    if (a->bounds.lower[axis] > b->bounds.upper[axis] + reach ||
        b->bounds.lower[axis] > a->bounds.upper[axis] + reach)
      return false;
  return !a->operands && !b->operands;
}
