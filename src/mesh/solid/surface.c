#include "mesh/solid/surface.h"

static const double TANGENT_SINE = 1e-4;
static const double ON_BOTH = 1e-16; /* the round-off of coordinates of order one */

static const double OFF_CENTRE = 1e-30; /* keeps an ellipsoid's nearest point unique */
static const double TIP = 0.1;          /* of the radius */

/* The nearest point is offset - t slope, with slope_i = offset_i / (t + a_i^2). Newton's method finds
 * s = t + the least a_i^2 from below, on an equation that is nearly linear. */
static double ellipsoid_height(Point semi_axes, Point offset, Point *normal) {
  const double *a = semi_axes.at;
  double least = lesser(a[0], lesser(a[1], a[2])), excess[3], s = 0;
  for (int i = 0; i < 3; i++) {
    offset.at[i] = copysign(greater(fabs(offset.at[i]), OFF_CENTRE * a[i]), offset.at[i]);
    excess[i] = (a[i] - least) * (a[i] + least);
    s = greater(s, a[i] * fabs(offset.at[i]) - excess[i]);
  }
  Point slope = {{0}};
  for (int step = 0; step < 100; step++) {
    double sum = 0, fall = 0;
    for (int i = 0; i < 3; i++) {
      slope.at[i] = offset.at[i] / (s + excess[i]);
      double term = a[i] * slope.at[i] * a[i] * slope.at[i];
      sum += term;
      fall += term / (s + excess[i]);
    }
    double next = s + (sqrt(sum) - 1) * sum / fall;
    if (!(next > s))
      break;
    s = next;
  }
  *normal = point_unit(slope);
  return (s - least * least) * point_length(slope);
}

/* From the mean and the Gaussian curvature where the ellipsoid has this normal. */
static double ellipsoid_curvature(Point semi_axes, Point normal) {
  double support = 0, foot = 0, product = 1; /* all squared */
  for (int i = 0; i < 3; i++) {
    double square = semi_axes.at[i] * semi_axes.at[i], part = square * normal.at[i] * normal.at[i];
    support += part, foot += square * part, product *= square;
  }
  double mean = support * sqrt(support) * (point_dot(semi_axes, semi_axes) - foot / support) / (2 * product);
  return mean + sqrt(greater(0, mean * mean - support * support / product));
}

double surface_radius_near(const Surface *surface, Point point) {
  if (surface->kind != SURFACE_CONE && surface->kind != SURFACE_ELLIPSOID)
    return surface->radius;
  Point normal;
  double height = surface_height(surface, point, &normal);
  point = point_add(point, -height, normal);
  double radius =
      surface->kind == SURFACE_CONE
          ? surface->radius - surface->taper * point_dot(point_minus(point, surface->origin), surface->axis)
          : 1 / ellipsoid_curvature(surface->semi_axes, normal);
  return lesser(surface->radius, greater(TIP * surface->radius, radius));
}

double surface_height(const Surface *surface, Point point, Point *normal) {
  Point offset = point_minus(point, surface->origin);
  if (surface->kind == SURFACE_ELLIPSOID)
    return ellipsoid_height(surface->semi_axes, offset, normal);
  double along = point_dot(offset, surface->axis);
  *normal = surface->axis;
  if (surface->kind == SURFACE_PLANE)
    return along;
  offset = point_add(offset, -along, surface->axis);
  double distance = point_length(offset);
  *normal = point_add((Point){{0}}, distance > 0 ? 1 / distance : 0, offset);
  if (surface->kind != SURFACE_CONE)
    return distance - surface->radius;
  double cosine = 1 / hypot(1, surface->taper);
  *normal = point_add((Point){{0}}, cosine, point_add(*normal, surface->taper, surface->axis));
  return cosine * (distance - surface->radius + surface->taper * along);
}

bool surfaces_are_tangent(const Surface *a, const Surface *b, Point point) {
  Point normals[2];
  surface_height(a, point, &normals[0]);
  surface_height(b, point, &normals[1]);
  return point_length(point_cross(normals[0], normals[1])) < TANGENT_SINE;
}

/* Newton's method with the shortest step, which lies in the span of the two normals. */
Point surfaces_project(const Surface *first, const Surface *second, Point point) {
  Point m, n;
  for (int step = 0; step < 12; step++) {
    double f = surface_height(first, point, &m);
    if (!second || surfaces_are_tangent(first, second, point))
      return point_add(point, -f, m);
    double g = surface_height(second, point, &n), cosine = point_dot(m, n),
           squared_sine = 1 - cosine * cosine;
    if (fabs(f) + fabs(g) < ON_BOTH)
      break;
    point =
        point_add(point_add(point, (g * cosine - f) / squared_sine, m), (f * cosine - g) / squared_sine, n);
  }
  return point;
}
