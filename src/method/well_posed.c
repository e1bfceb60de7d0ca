#include "method/well_posed.h"

#include <math.h>
#include <string.h>

#include "base/dense.h"
#include "base/list.h"
#include "mesh/curves.h"
#include "mesh/partition.h"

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

/* Marks the piece that holds `start` with start + 1, and returns what holds it. `queue` is scratch. */
static int explore(const Problem *problem, const Mesh *mesh, int start, int *pieces, int *queue) {
  int hold = 0, count = 0;
  pieces[queue[count++] = start] = start + 1;
  for (int next = 0; next < count; next++) {
    int cell = queue[next];
    const Region *region = &problem->regions[mesh->cell_to_region[cell]];
    hold |= hold != ANCHORED && is_loss(&region->sink, &region->supply) ? ANCHORED : 0;
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      int other = mesh->face_to_cell[2 * (size_t)face + (size_t)!mesh_side(mesh, face, cell)];
      int twin = mesh_twin(mesh, face),
          beyond = twin == MESH_NONE ? MESH_NONE : mesh_face_cell(mesh, twin, 0);
      if (twin != MESH_NONE && !pieces[beyond])
        pieces[queue[count++] = beyond] = start + 1;
      if (twin != MESH_NONE)
        continue;
      if (mesh_face_is_outer(mesh, face))
        hold |= hold == ANCHORED ? 0 : hold_of_face(problem, mesh, face);
      else if (absorbs(problem, mesh_face_region(mesh, face, 0), mesh_face_region(mesh, face, 1)))
        hold = ANCHORED;
      if (other != MESH_NONE && !pieces[other] &&
          !is_open(problem, mesh->cell_to_region[cell], mesh->cell_to_region[other]))
        pieces[queue[count++] = other] = start + 1;
    }
  }
  return hold;
}

static bool report_adrift(const Problem *problem, const Region *region, Error *error) {
  return FAIL_INPUT(error, region->origin,
                    "nothing fixes the level of the steady state in region '%s' and what it touches; give a "
                    "boundary there a `value`, or `transfer` with `ambient`, or %s",
                    region->name,
                    problem->time.transient ? "replace `initial = steady` by a formula"
                                            : "add a [time] section");
}

/* The rank's own cell at a face that joins it to another rank's; otherwise MESH_NONE. */
static int cell_at_border(const Problem *problem, const Mesh *mesh, int face) {
  int first = mesh_face_cell(mesh, face, 0), second = mesh_face_cell(mesh, face, 1);
  if (mesh_face_is_outer(mesh, face) || (first != MESH_NONE && second != MESH_NONE) ||
      is_open(problem, mesh_face_region(mesh, face, 0), mesh_face_region(mesh, face, 1)))
    return MESH_NONE;
  return first == MESH_NONE ? second : first;
}

static int compare_faces(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

/* Passes one kind of hold on to the pieces that it touches on other ranks, round after round. Each face
 * between ranks is announced once at most. */
static bool spread_hold(Pool *pool, const Problem *problem, const Mesh *mesh, const int *pieces, int kind,
                        int *holds, Error *error) {
  bool *is_announced = POOL_NEW(pool, bool, mesh->face_count);
  TRY(is_announced || FAIL_MEMORY(error));
  for (;;) {
    LIST(int) own = {0};
    for (int face = 0; face < mesh->face_count; face++) {
      int cell = cell_at_border(problem, mesh, face);
      if (cell != MESH_NONE && holds[pieces[cell]] & kind && !is_announced[face])
        TRY((is_announced[face] = LIST_ADD(pool, own, mesh->part->face_to_whole[face])) ||
            FAIL_MEMORY(error));
    }
    size_t count = (size_t)own.count;
    int *all = team_pool_items(mesh->team, pool, own.items, sizeof *all, &count, error);
    if (!all || !count)
      return all;
    qsort(all, count, sizeof *all, compare_faces);
    for (int face = 0; face < mesh->face_count; face++) {
      int cell = cell_at_border(problem, mesh, face);
      if (cell != MESH_NONE &&
          bsearch(&mesh->part->face_to_whole[face], all, count, sizeof *all, compare_faces)) {
        holds[pieces[cell]] |= kind;
        is_announced[face] = true;
      }
    }
    pool_release(pool, all);
  }
}

/* Whether the mesh is one periodic piece that keeps its heat. */
static bool is_floating(const Mesh *mesh, const int *pieces, const int *holds) {
  for (int cell = 0; cell < mesh->cell_count; cell++)
    TRY(pieces[cell] == 1);
  return mesh->wall_count && !(holds[1] & CROSSES_FREELY);
}

static bool check_pieces(Pool *pool, const Problem *problem, const Mesh *mesh, bool *floats, Error *error) {
  int *pieces = POOL_NEW(pool, int, mesh->cell_count), *queue = POOL_NEW(pool, int, mesh->cell_count);
  int *holds = POOL_NEW(pool, int, mesh->cell_count + 1);
  TRY(!pool->failed || FAIL_MEMORY(error));
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (!pieces[cell])
      holds[cell + 1] = explore(problem, mesh, cell, pieces, queue);
  for (int kind = 1; mesh->team && kind < ANCHORED; kind *= 2)
    TRY(spread_hold(pool, problem, mesh, pieces, kind, holds, error));
  int first = problem->region_count;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    first = holds[pieces[cell]] == ANCHORED ? first : lesser_int(first, mesh->cell_to_region[cell]);
  first = -(int)team_greatest(mesh->team, -first);
  *floats = is_floating(mesh, pieces, holds);
  return first == problem->region_count || *floats || report_adrift(problem, &problem->regions[first], error);
}

bool well_posed_check(const Problem *problem, const Mesh *mesh, bool *floats, Error *error) {
  Pool pool = {0};
  bool ok = check_pieces(&pool, problem, mesh, floats, error);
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
