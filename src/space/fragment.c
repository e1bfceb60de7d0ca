#include "space/fragment.h"

/* A curved fragment bulges by at most this many times what its quadrature points show. */
static const double BULGE_MARGIN = 1.5;

FormulaDomain mesh_formula_domain(const Mesh *mesh, double end) {
  FormulaDomain domain = {1, .variables[VARIABLE_T] = {0, end}};
  for (int a = 0; a < 3; a++) {
    domain.variables[VARIABLE_X + a] = (Interval){mesh->lower[a], mesh->upper[a]};
    domain.variables[VARIABLE_NX + a] = (Interval){-1, 1};
  }
  return domain;
}

static bool is_flat_simplex(const Mesh *mesh, int cell) {
  return mesh_cell_face_count(mesh, cell) == mesh->dimension + 1 && !cell_is_curved(mesh, cell);
}

int fragment_whole_count(const Support *support, int index) {
  const Mesh *mesh = support->space->mesh;
  int item = support->items[index];
  return support->on_faces || is_flat_simplex(mesh, item) ? 1 : mesh_cell_face_count(mesh, item);
}

bool fragment_whole(const Support *support, int index, int part, Fragment *fragment) {
  const Mesh *mesh = support->space->mesh;
  int item = support->items[index];
  *fragment = (Fragment){index, MESH_NONE, {{{0}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
  if (support->on_faces)
    return true;
  const Cell *cell = &support->space->cells[item];
  if (is_flat_simplex(mesh, item)) {
    fragment->corners[0] = point_load(cell->frame.origin);
    for (int b = 0; b < mesh->dimension; b++)
      fragment->corners[b + 1] = point_add(fragment->corners[0], 1, point_load(cell->frame.axes[b]));
    return true;
  }
  int face = mesh_cell_faces(mesh, item)[part];
  if (mesh_face_is_curved(mesh, face)) {
    fragment->base = face;
    return true;
  }
  int flip = mesh_side(mesh, face, item);
  fragment->corners[0] = point_load(cell->table->apex);
  for (int i = 0; i < mesh->dimension; i++)
    fragment->corners[i + 1] = point_load(mesh_face_vertex(mesh, face, flip && i < 2 ? 1 - i : i));
  return simplex_thickness(mesh->dimension, fragment->corners) > 0;
}

Fragment fragment_part(const Fragment *fragment, int kept, int moved, double fraction) {
  Fragment part = *fragment;
  part.corners[moved] =
      point_add(part.corners[kept], fraction, point_minus(part.corners[moved], part.corners[kept]));
  return part;
}

/* Signed, and in the corners' own coordinates. */
static double simplex_measure(int dimension, const Point corners[4]) {
  Point a = point_minus(corners[1], corners[0]);
  if (dimension < 2)
    return dimension ? a.at[0] : 1;
  Point normal = point_cross(a, point_minus(corners[2], corners[0]));
  return dimension == 2 ? normal.at[2] / 2 : point_dot(normal, point_minus(corners[3], corners[0])) / 6;
}

static void interpolate(int dimension, const Point corners[4], const Quadrature *rule, double *rows) {
  int count = rule->count;
  for (int a = 0; a < 3; a++) {
    double *row = rows + a * count;
    for (int q = 0; q < count; q++)
      row[q] = corners[0].at[a];
    for (int b = 0; b < dimension; b++)
      dense_axpy((size_t)count, corners[b + 1].at[a] - corners[0].at[a], rule->points + b * count, row);
  }
}

static void map_to_face(const Support *support, int index, FragmentPoints *points) {
  int count = points->count;
  mesh_face_map(support->space->mesh, support->items[index], count, points->reference, points->position,
                points->normal);
  for (int q = 0; q < count; q++) {
    double *n = points->normal + q, length = point_length((Point){{n[0], n[count], n[2 * count]}});
    points->weights[q] *= length;
    for (int a = 0; a < 3; a++)
      n[a * count] /= support->sides[index] ? -length : length;
  }
}

/* x = apex + s (P - apex), where s is the sum of the reference coordinates and P a point of the base. The
 * Jacobian is the apex's height over P times the base's own. */
static void map_to_cone(const Support *support, const Fragment *fragment, FragmentPoints *points) {
  const Mesh *mesh = support->space->mesh;
  int count = points->count, cell = support->items[fragment->index];
  const double *apex = support->space->cells[cell].table->apex, *r = points->reference;
  double s[FRAGMENT_MAX_POINTS], on_base[2 * FRAGMENT_MAX_POINTS];
  dense_zero(times(2, count), on_base);
  for (int q = 0; q < count; q++) {
    s[q] = r[q] + r[count + q] + r[2 * count + q];
    for (int a = 0; a < 2; a++)
      on_base[a * count + q] = s[q] > 0 ? r[(a + 1) * count + q] / s[q] : 0;
  }
  mesh_face_map(mesh, fragment->base, count, on_base, points->position, points->normal);
  for (int q = 0; q < count; q++) {
    double height = 0;
    for (int a = 0; a < 3; a++) {
      double *x = points->position + a * count + q;
      height += (*x - apex[a]) * points->normal[a * count + q];
      *x = apex[a] + s[q] * (*x - apex[a]);
    }
    points->weights[q] *= mesh_side(mesh, fragment->base, cell) ? -height : height;
  }
}

static bool is_physical(const Support *support, const Fragment *fragment) {
  return !support->on_faces && fragment->base == MESH_NONE;
}

void fragment_points(const Support *support, const Fragment *fragment, const Quadrature *rule,
                     FragmentPoints *points) {
  int d = support_dimension(support);
  double measure = simplex_measure(d, fragment->corners);
  points->count = rule->count;
  for (int q = 0; q < rule->count; q++)
    points->weights[q] = measure * rule->weights[q];
  interpolate(d, fragment->corners, rule,
              is_physical(support, fragment) ? points->position : points->reference);
  if (support->on_faces)
    map_to_face(support, fragment->index, points);
  else if (fragment->base != MESH_NONE)
    map_to_cone(support, fragment, points);
}

static void find_physical_corners(const Support *support, const Fragment *fragment, Point corners[4]) {
  int d = support_dimension(support), count = d + 1;
  double unit[12] = {0};
  for (int b = 0; b < d; b++)
    unit[b * count + b + 1] = 1;
  FragmentPoints points;
  fragment_points(support, fragment, &(Quadrature){count, unit, (double[4]){0}}, &points);
  for (int i = 0; i < count; i++)
    corners[i] = (Point){{points.position[i], points.position[count + i], points.position[2 * count + i]}};
}

static Interval widened_range(int count, const double *values, Interval range) {
  dense_widen_range((size_t)count, values, &range.low, &range.high);
  double margin = (BULGE_MARGIN - 1) / 2 * interval_width(range);
  return (Interval){range.low - margin, range.high + margin};
}

void fragment_domain(const Support *support, const Fragment *fragment, const Quadrature *rule,
                     const FragmentPoints *points, FormulaDomain *domain) {
  int d = support_dimension(support), count = points->count;
  int face = support->on_faces ? support->items[fragment->index] : fragment->base;
  bool curved = face != MESH_NONE && mesh_face_is_curved(support->space->mesh, face);
  Point corners[4] = {fragment->corners[0], fragment->corners[1], fragment->corners[2], fragment->corners[3]};
  double bulge[3 * FRAGMENT_MAX_POINTS];
  if (!is_physical(support, fragment))
    find_physical_corners(support, fragment, corners);
  if (curved) {
    interpolate(d, corners, rule, bulge);
    dense_axpy(times(3, count), -1, points->position, bulge);
  }
  domain->corner_count = d + 1;
  for (int a = 0; a < 3; a++) {
    for (int i = 0; i <= d; i++)
      domain->corners[i][a] = corners[i].at[a];
    Interval inward = widened_range(curved ? count : 0, bulge + a * count, (Interval){0, 0});
    domain->variables[VARIABLE_X + a] = (Interval){-inward.high, -inward.low};
    if (support->on_faces)
      domain->variables[VARIABLE_NX + a] = widened_range(count, points->normal + a * count, NO_INTERVAL);
  }
}

void fragment_basis(const Support *support, int index, const FragmentPoints *points, double *values) {
  const Space *space = support->space;
  if (support->on_faces) {
    basis_evaluate(&space->face_basis, points->count, points->reference, values);
    return;
  }
  const Cell *cell = &space->cells[support->items[index]];
  double local[3 * FRAGMENT_MAX_POINTS];
  frame_to_local(&cell->frame, space->dimension, points->count, points->position, local);
  basis_evaluate(&cell->table->basis, points->count, local, values);
}
