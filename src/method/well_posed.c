#include "method/well_posed.h"

#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "mesh/point.h"

static const double TANGENTIAL = 1e-2; /* of a flow: so much may cross a face that only comes near its wall */

const Datum *prescribed_value(const Problem *problem, const Mesh *mesh, int face) {
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  int boundary = mesh->face_to_boundary[face];
  if (regions[1] != MESH_NONE || boundary == MESH_AXIS)
    return NULL;
  const Datum *value =
      boundary == MESH_NONE ? &problem->regions[regions[0]].exact : &problem->boundaries[boundary].value;
  return value->formula ? value : NULL;
}

static bool is_loss(const Datum *coefficient, const Datum *supply) {
  unsigned uses = formula_uses(coefficient->formula);
  if (formula_uses(supply->formula) & USES_U || uses & ~(unsigned)USES_T)
    return true;
  return formula_value(coefficient->formula, (double[VARIABLE_COUNT]){0}) != 0;
}

static bool anchors(const Problem *problem, const Mesh *mesh, int face) {
  int boundary = mesh->face_to_boundary[face];
  return prescribed_value(problem, mesh, face) ||
         (boundary >= 0 &&
          is_loss(&problem->boundaries[boundary].transfer, &problem->boundaries[boundary].supply));
}

/* Whether a flow crosses the face at t = 0. */
static bool is_crossed(const Problem *problem, const Mesh *mesh, int face) {
  const Region *region = &problem->regions[mesh->face_to_region[2 * (size_t)face]];
  double variables[VARIABLE_COUNT] = {0}, middle[2] = {0.31, 0.37};
  Point normal, velocity;
  mesh_face_map(mesh, face, 1, middle, variables, normal.at);
  for (int a = 0; a < 3; a++)
    velocity.at[a] = formula_value(region->velocity[a].formula, variables);
  return fabs(point_dot(velocity, normal)) > TANGENTIAL * point_length(velocity) * point_length(normal);
}

/* A flow fixes the level if it crosses one wall freely, and another where the total is given. */
enum { CROSSES_FREELY = 1, CROSSES_TOTAL = 2, ANCHORED = CROSSES_FREELY | CROSSES_TOTAL };

static int hold_of_face(const Problem *problem, const Mesh *mesh, int face) {
  int boundary = mesh->face_to_boundary[face];
  if (anchors(problem, mesh, face))
    return ANCHORED;
  if (boundary == MESH_AXIS || !is_crossed(problem, mesh, face))
    return 0;
  return boundary >= 0 && problem->boundaries[boundary].is_total ? CROSSES_TOTAL : CROSSES_FREELY;
}

/* A contact whose conductance is switched off at t = 0 joins nothing. */
static bool is_open(const Problem *problem, int a, int b) {
  if (a == b)
    return false;
  const Formula *conductance = problem->interfaces[problem_interface(problem, a, b)].conductance.formula;
  return formula_uses(conductance) == USES_T && formula_value(conductance, (double[VARIABLE_COUNT]){0}) == 0;
}

static bool absorbs(const Problem *problem, int a, int b) {
  return a != b &&
         formula_uses(problem->interfaces[problem_interface(problem, a, b)].flux_jump.formula) & USES_U;
}

/* Marks the part that holds `start`, with `queue` as scratch, and says whether anything anchors it. */
static bool explore(const Problem *problem, const Mesh *mesh, int start, bool *seen, int *queue) {
  int hold = 0, count = 0;
  seen[queue[count++] = start] = true;
  for (int next = 0; next < count; next++) {
    int cell = queue[next];
    const Region *region = &problem->regions[mesh->cell_to_region[cell]];
    hold |= hold != ANCHORED && is_loss(&region->sink, &region->supply) ? ANCHORED : 0;
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      int other = mesh->face_to_cell[2 * (size_t)face + (size_t)!mesh_side(mesh, face, cell)];
      if (other == MESH_NONE)
        hold |= hold == ANCHORED ? 0 : hold_of_face(problem, mesh, face);
      else if (absorbs(problem, mesh->cell_to_region[cell], mesh->cell_to_region[other]))
        hold = ANCHORED;
      if (other != MESH_NONE && !seen[other] &&
          !is_open(problem, mesh->cell_to_region[cell], mesh->cell_to_region[other]))
        seen[queue[count++] = other] = true;
    }
  }
  return hold == ANCHORED;
}

static bool report_adrift(const Problem *problem, const Region *region, Error *error) {
  return FAIL_INPUT(error, region->origin,
                    "nothing fixes the level of the steady state in region '%s' and what it touches; give a "
                    "boundary there a `value`, or `transfer` with `ambient`, or %s",
                    region->name,
                    problem->time.transient ? "replace `initial = steady` by a formula"
                                            : "add a [time] section");
}

bool well_posed_check(const Problem *problem, const Mesh *mesh, Error *error) {
  Pool pool = {0};
  bool *seen = POOL_NEW(&pool, bool, mesh->cell_count);
  int *queue = POOL_NEW(&pool, int, mesh->cell_count);
  bool ok = !pool.failed || FAIL_MEMORY(error);
  for (int cell = 0; ok && cell < mesh->cell_count; cell++)
    if (!seen[cell] && !explore(problem, mesh, cell, seen, queue))
      ok = report_adrift(problem, &problem->regions[mesh->cell_to_region[cell]], error);
  pool_free(&pool);
  return ok;
}

double steady_level_guess(const Problem *problem, const Mesh *mesh) {
  double least = INFINITY, greatest = -INFINITY;
  for (int face = 0; face < mesh->face_count; face++) {
    if (mesh->face_to_boundary[face] < 0)
      continue;
    const Boundary *boundary = &problem->boundaries[mesh->face_to_boundary[face]];
    const Formula *level = boundary->value.formula ? boundary->value.formula : boundary->ambient.formula;
    double variables[VARIABLE_COUNT] = {0};
    memcpy(&variables[VARIABLE_X],
           mesh->coordinates + times(mesh->face_to_vertex[times(face, mesh->dimension)], 3),
           3 * sizeof(double));
    double value = level ? formula_value(level, variables) : NAN;
    least = isfinite(value) ? fmin(least, value) : least;
    greatest = isfinite(value) ? fmax(greatest, value) : greatest;
  }
  double blood = problem->blood_temperature
                     ? formula_value(problem->blood_temperature, (double[VARIABLE_COUNT]){0})
                     : NAN;
  if (isfinite(blood))
    return blood;
  least = -team_greatest(mesh->team, -least);
  greatest = team_greatest(mesh->team, greatest);
  return least <= greatest ? least / 2 + greatest / 2 : 0;
}
