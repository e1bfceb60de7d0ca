/* A disturbance v of a steady state obeys M v' = -J v, where J is the derivative of A u - F. Split
 *
 *   J = P - G,   with   P = A + W,
 *
 * where W is a sink strong enough to outweigh all gain in the cells, so that P is stable. Like any scalar
 * elliptic operator, P - s G has a real leftmost eigenvalue. That passes zero before s reaches 1 just when
 * T = P^-1 G has a real eigenvalue above 1. This holds for any number of growing modes, with a velocity, and
 * whatever the capacity. */
#include "time/stability.h"

#include <math.h>

#include "linalg/arnoldi.h"
#include "linalg/condense/condense.h"
#include "method/gain.h"

static const double SINK_TO_GAIN = 2; /* W is this multiple of each cell's gain */
static const double NUDGE = 1e-4;     /* the step of a difference quotient, relative to u or to 1 */

typedef struct {
  Pool pool;
  System *system;
  const double *u;
  CellMatrices matrices; /* the system's, with the gain in place of M */
  Condenser *condenser;
  Condensed *condensed; /* P */
  double *nudged, *imbalance;
  bool data_failed;
} Analysis;

/* image += factor (F - A u), with F and A taken at u + distance v. */
static bool add_imbalance(Analysis *analysis, const double *v, double distance, double factor, double *image,
                          Error *error) {
  size_t count = unknown_count(&analysis->matrices);
  dense_copy(count, analysis->u, analysis->nudged);
  dense_axpy(count, distance, v, analysis->nudged);
  analysis->data_failed = !system_load(analysis->system, 0, analysis->nudged, analysis->imbalance, error);
  TRY(!analysis->data_failed);
  cell_matrices_subtract_product(&analysis->matrices, analysis->u, analysis->imbalance);
  dense_axpy(count, factor, analysis->imbalance, image);
  return true;
}

/* image = T v. G v is W v plus what A lacks of J, which is the change of F - A u through F and A alone. */
static bool apply(void *context, const double *v, double *image, Error *error) {
  Analysis *analysis = context;
  size_t count = unknown_count(&analysis->matrices);
  dense_zero(count, image);
  if (system_varies(analysis->system)) {
    double sizes[2] = {dense_largest(count, analysis->u), dense_largest(count, v)};
    team_largest(system_space(analysis->system)->mesh->team, 2, sizes);
    double step = NUDGE * fmax(sizes[0], 1) / sizes[1];
    TRY(add_imbalance(analysis, v, step, 0.5 / step, image, error) &&
        add_imbalance(analysis, v, -step, -0.5 / step, image, error));
  }
  return condensed_step(analysis->condensed, (Past){.base = v}, image, error);
}

/* The first mode has one sign, so the constant 1 always holds some of it. */
static void set_to_one(const CellMatrices *m, double *v) {
  for (int cell = 0; cell < m->cell_count; cell++)
    v[times(cell, m->cell_size)] = 1;
  for (int trace = 0; trace < m->trace_count; trace++)
    v[trace_offset(m, trace)] = 1;
}

static bool analyse(Analysis *analysis, const Gain *gain, const SparseOptions *options, bool *unstable,
                    Error *error) {
  CellMatrices *m = &analysis->matrices;
  *m = *system_matrices(analysis->system);
  m->scalar_mass = true;
  m->mass = gain->by_cell;
  double *start = POOL_NEW(&analysis->pool, double, unknown_count(m));
  analysis->nudged = POOL_NEW(&analysis->pool, double, unknown_count(m));
  analysis->imbalance = POOL_NEW(&analysis->pool, double, unknown_count(m));
  if (analysis->pool.failed)
    return FAIL_MEMORY(error);
  TRY(condenser_create(m, options, &analysis->condenser, error) &&
      condensed_factor(analysis->condenser, SINK_TO_GAIN, &analysis->condensed, error));
  set_to_one(m, start);
  LinearMap map = {unknown_count(m), options->sharing.team, apply, analysis};
  Eigenvalue rightmost;
  /* At the very end of a law's range there is no derivative, and no verdict. */
  if (arnoldi_rightmost(&analysis->pool, &map, start, 1, &rightmost, error))
    *unstable = rightmost.value - rightmost.residual > 1;
  else
    TRY(analysis->data_failed);
  return !system_varies(analysis->system) ||
         system_load(analysis->system, 0, analysis->u, analysis->imbalance, error);
}

bool stability_check(const Problem *problem, System *system, const SparseOptions *options, const double *u,
                     bool *unstable, Error *error) {
  Analysis analysis = {.system = system, .u = u};
  Gain gain;
  *unstable = false;
  bool ok = gain_find(&analysis.pool, problem, system_space(system), u, &gain, error) &&
            (!gain.found || analyse(&analysis, &gain, options, unstable, error));
  condensed_free(analysis.condensed);
  condenser_free(analysis.condenser);
  pool_free(&analysis.pool);
  return ok;
}

/* Near a junction, a mesh that was cut from a grid may join regions that do not touch. */
static bool has_every_interface(const Problem *problem, const Mesh *mesh) {
  for (int face = 0; face < mesh->face_count; face++) {
    const int *regions = mesh->face_to_region + 2 * (size_t)face;
    TRY(regions[1] == MESH_NONE || regions[0] == regions[1] ||
        problem_interface(problem, regions[0], regions[1]) >= 0);
  }
  return true;
}

static bool check_stand_in(Pool *pool, const Problem *problem, const Space *space, bool *unstable,
                           Error *error) {
  Problem stand_in = *problem;
  stand_in.method =
      (MethodSettings){.name = METHOD_WG, .degree = 2, .stabilization = 10, .weight_by_conductivity = true};
  SparseOptions options = {.dimension = space->dimension, .threads = space->threads};
  System *system = NULL;
  TRY(system_create(&stand_in, space->mesh, space->threads, &system, error));
  double *u = POOL_NEW(pool, double, unknown_count(system_matrices(system)));
  double *load = POOL_NEW(pool, double, unknown_count(system_matrices(system)));
  bool ok = !pool->failed && system_load(system, 0, u, load, error) &&
            stability_check(&stand_in, system, &options, u, unstable, error);
  system_free(system);
  return ok;
}

bool stability_solution_is_unstable(const Problem *problem, const Solution *solution) {
  Pool pool = {0};
  Error ignored;
  Gain gain;
  bool unstable = false;
  if (gain_find(&pool, problem, solution->space, solution->values, &gain, &ignored) && gain.found &&
      has_every_interface(problem, solution->space->mesh))
    check_stand_in(&pool, problem, solution->space, &unstable, &ignored);
  pool_free(&pool);
  return unstable;
}
