#include "method/mib/data.h"

#include "method/coefficients.h"
#include "method/well_posed.h"

bool datum_at_point(const Datum *datum, Vector point, Vector normal, double *value, Error *error) {
  double variables[VARIABLE_COUNT] = {point.x, point.y, [VARIABLE_NX] = normal.x, [VARIABLE_NY] = normal.y};
  *value = formula_value(datum->formula, variables);
  return isfinite(*value) ||
         FAIL_RUN_AT(
             error, datum->origin,
             "%s is not finite at t = 0, x = %g, y = %g; look for an overflow, a division by zero, or a "
             "root or logarithm of a negative number",
             datum->label, point.x, point.y);
}

bool conductivity_at_point(const Region *region, Vector point, double *value, Error *error) {
  const Datum *datum = &region->conductivity[0][0];
  TRY(datum_at_point(datum, point, (Vector){0, 0}, value, error));
  if (*value <= 0)
    coefficient_report_sign(datum, "positive", *value, (double[]){point.x, point.y, 0}, 1, 0, NULL, error);
  return *value > 0;
}

/* A face's point at a fraction of its length, and the normal that leaves side 0, as long as the face. */
static Vector face_point(const Mesh *mesh, int face, double fraction, Vector *normal) {
  double position[3], direction[3];
  mesh_face_map(mesh, face, 1, &fraction, position, direction);
  *normal = (Vector){direction[0], direction[1]};
  return (Vector){position[0], position[1]};
}

/* Steps inwards from the middle of each face in turn, by less and less. */
Vector cell_inner_point(const CutGrid *cut, int cell) {
  const Mesh *mesh = cut->mesh;
  int count = mesh_cell_face_count(mesh, cell);
  Vector point = {0, 0}, normal;
  for (int attempt = 0; attempt < 12 * count; attempt++) {
    int face = mesh_cell_faces(mesh, cell)[attempt % count], round = attempt / count;
    point = face_point(mesh, face, 0.5, &normal);
    point = vector_step(point, ldexp(mesh_side(mesh, face, cell) ? 0.1 : -0.1, -2 * round), normal);
    if (geometry_region_at(cut->geometry, point) == mesh->cell_to_region[cell])
      break;
  }
  return point;
}

/* Where an interface ends at the node, a value may switch there. The limit along the node's own face, by
 * linear extrapolation, is the one that belongs to the node's region. */
bool boundary_node_value(const Problem *problem, const CutGrid *cut, int node, double *value, Error *error) {
  const double near = 1e-3;
  int face = cut->node_to_face[node];
  const Datum *datum = prescribed_value(problem, cut->mesh, face);
  bool at_end = cut->mesh->face_to_vertex[2 * (size_t)face] != node;
  double values[3];
  for (int i = 0; i < 3; i++) {
    Vector normal, point = face_point(cut->mesh, face, at_end ? 1 - i * near : i * near, &normal);
    TRY(datum_at_point(datum, point, vector_step((Vector){0, 0}, 1 / vector_length(normal), normal),
                       &values[i], error));
  }
  double limit = 2 * values[1] - values[2];
  bool switches = fabs(values[0] - limit) > 10 * fabs(values[2] - values[1]);
  *value = switches ? limit : values[0];
  return true;
}
