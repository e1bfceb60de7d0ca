/* The data on boundaries and interfaces. Values and jumps are known parts of u_b, and fluxes load l_b. Only
 * their moments enter, so square-integrable data will do. */
#include "method/pdwg/parts.h"
#include "method/well_posed.h"
#include "space/evaluator.h"

/* Evaluators are compiled on first use. */
typedef struct {
  Pdwg *pdwg;
  Evaluator *exact, *boundaries, *jumps, *flux_jumps; /* by region, boundary, interface and interface */
} Terms;

/* A datum against the face's basis. */
typedef struct {
  double moments[FACE_MAX_SIZE];
  double projection[FACE_MAX_SIZE]; /* onto P_k-1 */
} Tested;

/* The normal leaves `side`. */
static bool test_datum(Pdwg *pdwg, Evaluator *evaluator, const Datum *datum, int face, int side,
                       Tested *tested, Error *error) {
  TRY(evaluator->count || evaluator_create(&pdwg->pool, datum, 1, FACE_MAX_POINTS, 1, evaluator, error));
  FacePoints points;
  space_face_points(&pdwg->dual, face, side, &points);
  const double *values = evaluator_run(
      evaluator, (Points){points.count, points.position, points.normal, NULL}, (PointState){0}, 0, error);
  TRY(values);
  int k = pdwg->layout.degree;
  double weighted[FACE_MAX_SIZE * FACE_MAX_POINTS], gram[FACE_MAX_SIZE * FACE_MAX_SIZE];
  dense_scale_columns(k + 1, points.count, points.basis, points.weights, weighted);
  dense_product(k + 1, 1, points.count, weighted, values, tested->moments);
  dense_product_nt(k, k, points.count, weighted, points.basis, gram);
  dense_invert(k, gram);
  dense_product(k, 1, k, gram, tested->moments, tested->projection);
  return true;
}

static void add_lift(const Pdwg *pdwg, int face, int side, double sign, const Tested *tested) {
  int cell = pdwg->mesh->face_to_cell[2 * (size_t)face + (size_t)side];
  for (int i = 0; i < PDWG_FACES; i++)
    if (mesh_cell_faces(pdwg->mesh, cell)[i] == face)
      dense_axpy((size_t)pdwg->layout.degree, sign, tested->projection, pdwg->cells[cell].lift[i]);
}

static void add_flux(const Pdwg *pdwg, int face, const Tested *tested) {
  dense_axpy((size_t)pdwg->layout.degree + 1, 1, tested->moments,
             pdwg->x + trace_offset(&pdwg->matrices, pdwg->face_trace[face]));
}

static bool add_boundary_face(const Terms *terms, int face, Error *error) {
  Pdwg *pdwg = terms->pdwg;
  int boundary = pdwg->mesh->face_to_boundary[face], region = pdwg->mesh->face_to_region[2 * (size_t)face];
  const Datum *value = prescribed_value(pdwg->problem, pdwg->mesh, face);
  if (!value && boundary == MESH_NONE)
    return true;
  Evaluator *evaluator = boundary == MESH_NONE ? &terms->exact[region] : &terms->boundaries[boundary];
  Tested tested;
  TRY(test_datum(pdwg, evaluator, value ? value : &pdwg->problem->boundaries[boundary].supply, face, 0,
                 &tested, error));
  if (value)
    add_lift(pdwg, face, 0, 1, &tested);
  else
    add_flux(pdwg, face, &tested);
  return true;
}

/* The unknown u_b is side A's, and side B sees u_b - jump. */
static bool add_interface_face(const Terms *terms, int face, int index, Error *error) {
  Pdwg *pdwg = terms->pdwg;
  const Interface *interface = &pdwg->problem->interfaces[index];
  int side_a = interface->regions[0] != pdwg->mesh->face_to_region[2 * (size_t)face];
  Tested tested;
  TRY(test_datum(pdwg, &terms->jumps[index], &interface->jump, face, side_a, &tested, error));
  add_lift(pdwg, face, !side_a, -1, &tested);
  TRY(test_datum(pdwg, &terms->flux_jumps[index], &interface->flux_jump, face, side_a, &tested, error));
  add_flux(pdwg, face, &tested);
  pdwg->released += tested.moments[0];
  return true;
}

bool pdwg_assemble_faces(Pdwg *pdwg, Error *error) {
  Pool *pool = &pdwg->pool;
  const Problem *problem = pdwg->problem;
  Terms terms = {.pdwg = pdwg,
                 .exact = POOL_NEW(pool, Evaluator, problem->region_count),
                 .boundaries = POOL_NEW(pool, Evaluator, problem->boundary_count),
                 .jumps = POOL_NEW(pool, Evaluator, problem->interface_count),
                 .flux_jumps = POOL_NEW(pool, Evaluator, problem->interface_count)};
  if (pool->failed)
    return FAIL_MEMORY(error);
  for (int face = 0; face < pdwg->mesh->face_count; face++) {
    const int *regions = pdwg->mesh->face_to_region + 2 * (size_t)face;
    if (regions[1] == MESH_NONE)
      TRY(add_boundary_face(&terms, face, error));
    else if (regions[0] != regions[1])
      TRY(add_interface_face(&terms, face, problem_interface(problem, regions[0], regions[1]), error));
  }
  return true;
}
