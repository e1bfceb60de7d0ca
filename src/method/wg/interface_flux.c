/* A cell's row for a face function psi is <q_h . n, psi>, where q = k grad u - velocity u and n leaves the
 * cell. These moments define q_h . n, a polynomial of the face's degree, and the equations of the traces say
 * that the two sides' add up to Q_b flux_jump. */
#include "method/wg/interface_flux.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "mesh/partition.h"
#include "method/wg/parts.h"
#include "scenario/exact.h"

/* The first `count` moments of q_h . n, seen from one side of a face. */
static void find_moments(const System *system, const double *u, int face, int side, int count,
                         double *moments) {
  int cell = system->operators.mesh->face_to_cell[2 * (size_t)face + (size_t)side];
  double local[LOCAL_MAX_SIZE];
  local_state(system, u, cell, local);
  cell_block_rows(system, cell, local, face_column(&system->operators, cell, face), count, moments);
}

static void describe_geometry(const Space *space, InterfaceFace *at) {
  double middle = 1.0 / space->dimension;
  mesh_face_map(space->mesh, at->face, 1, (double[]){middle, middle}, at->midpoint, at->normal);
  double scale = (at->side ? -1 : 1) / sqrt(dense_dot(3, at->normal, at->normal));
  for (int a = 0; a < 3; a++)
    at->normal[a] *= scale;
  FacePoints points;
  space_face_points(space, at->face, at->side, &points);
  for (int q = 0; q < points.count; q++)
    at->measure += points.weights[q];
}

static bool holds_side(const Mesh *mesh, int face, int side) {
  return mesh->face_to_cell[2 * (size_t)face + (size_t)side] != MESH_NONE;
}

static void describe_face(const System *system, const double *u, int face, InterfaceFace *at) {
  const int *regions = system->operators.mesh->face_to_region + 2 * (size_t)face;
  *at = (InterfaceFace){.face = face};
  at->interface = problem_interface(system->problem, regions[0], regions[1]);
  at->side = system->problem->interfaces[at->interface].regions[0] != regions[0];
  describe_geometry(system->operators.space, at);
  if (holds_side(system->operators.mesh, face, at->side))
    find_moments(system, u, face, at->side, 1, &at->leaving);
  if (holds_side(system->operators.mesh, face, !at->side))
    find_moments(system, u, face, !at->side, 1, &at->entering);
  at->leaving = -at->leaving;
}

static bool joins_regions(const Mesh *mesh, int face) {
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  return regions[0] != regions[1] && regions[1] != MESH_NONE;
}

static int compare_faces(const void *first, const void *second) {
  const InterfaceFace *a = first, *b = second;
  if (a->interface != b->interface)
    return a->interface - b->interface;
  return a->place != b->place ? (a->place < b->place ? -1 : 1) : a->face - b->face;
}

static bool find_own(Pool *pool, const System *system, const double *u, InterfaceFlux *flux, Error *error) {
  const Mesh *mesh = system->operators.mesh;
  int count = 0;
  for (int face = 0; face < mesh->face_count; face++)
    count += joins_regions(mesh, face);
  *flux = (InterfaceFlux){.faces = POOL_NEW(pool, InterfaceFace, count)};
  if (!flux->faces)
    return FAIL_MEMORY(error);
  for (int face = 0; face < mesh->face_count; face++)
    if (joins_regions(mesh, face))
      describe_face(system, u, face, &flux->faces[flux->count++]);
  qsort(flux->faces, (size_t)count, sizeof *flux->faces, compare_faces);
  return true;
}

/* A face between two ranks comes from both, each with its own side's heat. */
static void merge_sides(InterfaceFlux *flux) {
  int kept = 0;
  qsort(flux->faces, (size_t)flux->count, sizeof *flux->faces, compare_faces);
  for (const InterfaceFace *at = flux->faces; at < flux->faces + flux->count; at++)
    if (kept && flux->faces[kept - 1].face == at->face) {
      flux->faces[kept - 1].leaving += at->leaving;
      flux->faces[kept - 1].entering += at->entering;
    } else {
      flux->faces[kept++] = *at;
    }
  flux->count = kept;
}

static bool gather_faces(Pool *pool, const Mesh *mesh, InterfaceFlux *flux, Error *error) {
  InterfaceFlux own = *flux;
  double total = team_total(mesh->team, own.count);
  if (total * sizeof *own.faces > INT_MAX)
    return FAIL_RUN(error, "the interfaces have %.3g faces, too many to gather from the ranks", total);
  for (int i = 0; i < own.count; i++) {
    own.faces[i].place = mesh->part->face_to_place[own.faces[i].face];
    own.faces[i].face = mesh->part->face_to_whole[own.faces[i].face];
  }
  flux->count = team_leads(mesh->team) ? (int)total : 0;
  if (!(flux->faces = POOL_NEW(pool, InterfaceFace, flux->count)))
    return FAIL_MEMORY(error);
  TRY(team_gather(mesh->team, own.faces, (size_t)own.count * sizeof *own.faces, flux->faces, error));
  merge_sides(flux);
  return true;
}

bool interface_flux_find(Pool *pool, const System *system, const double *u, InterfaceFlux *flux,
                         Error *error) {
  return find_own(pool, system, u, flux, error) &&
         (!system->operators.mesh->team || gather_faces(pool, system->operators.mesh, flux, error));
}

/* The integral over one face of (q . n - q_h . n)^2, which need not be finite. */
static double squared_error(const System *system, double t, const double *u, const InterfaceFace *at,
                            const Evaluator *exact) {
  int nf = system->operators.space->face_size;
  FacePoints points;
  double weighted[FACE_MAX_SIZE * FACE_MAX_POINTS], inverse_gram[FACE_MAX_SIZE * FACE_MAX_SIZE];
  double moments[FACE_MAX_SIZE], coefficients[FACE_MAX_SIZE], computed[FACE_MAX_POINTS], sum = 0;
  space_face_points(system->operators.space, at->face, at->side, &points);
  space_face_projection(system->operators.space, &points, weighted, inverse_gram);
  find_moments(system, u, at->face, at->side, nf, moments);
  dense_product(nf, 1, nf, inverse_gram, moments, coefficients);
  dense_product_tn(points.count, 1, nf, points.basis, coefficients, computed);
  const double *values = evaluator_run(exact, (Points){points.count, points.position, points.normal, NULL},
                                       (PointState){.t = t}, 0, &(Error){0});
  for (int q = 0; values && q < points.count; q++)
    sum += points.weights[q] * (values[q] - computed[q]) * (values[q] - computed[q]);
  return values ? sum : NAN;
}

static bool compile_exact_flux(Pool *pool, const Problem *problem, int interface, Evaluator *exact,
                               Error *error) {
  const Interface *own = &problem->interfaces[interface];
  Datum flux = {exact_normal_flux(problem, own, 0), "the flux of the exact solution", own->origin};
  return evaluator_create(pool, &flux, 1, FACE_MAX_POINTS, 1, exact, error);
}

static bool measure(Pool *pool, const System *system, double t, const double *u, Norms *norms, Error *error) {
  InterfaceFlux flux;
  Evaluator exact = {0};
  double sum = 0;
  TRY(find_own(pool, system, u, &flux, error));
  for (const InterfaceFace *at = flux.faces; at < flux.faces + flux.count; at++) {
    if (at == flux.faces || at->interface != at[-1].interface)
      TRY(compile_exact_flux(pool, system->problem, at->interface, &exact, error));
    if (holds_side(system->operators.mesh, at->face, at->side))
      sum += exact.uses & USES_DAMAGE ? NAN : squared_error(system, t, u, at, &exact);
  }
  team_sum(system->operators.mesh->team, 1, &sum);
  /* Theory gives half an order less than the gradient has, which is no whole number. */
  if (team_any(system->operators.mesh->team, flux.count) && isfinite(sum))
    norms_add(norms, (Norm){"interface_flux", "L2 error of the flux on the interfaces", sqrt(sum), 0});
  return true;
}

bool interface_flux_error(const System *system, double t, const double *u, Norms *norms, Error *error) {
  Pool pool = {0};
  bool ok = measure(&pool, system, t, u, norms, error);
  pool_free(&pool);
  return ok;
}
