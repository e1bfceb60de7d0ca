#include "method/pdwg/pdwg.h"

#include "base/clock.h"
#include "linalg/condense/condense.h"
#include "method/pdwg/parts.h"
#include "method/well_posed.h"

static PdwgLayout layout_of_degree(int k) {
  PdwgLayout layout = {.degree = k, .dual_size = basis_size(2, k), .primal_size = basis_size(2, k - 1)};
  layout.first_primal = layout.dual_size + PDWG_FACES * k;
  layout.cell_size = layout.first_primal + layout.primal_size;
  layout.trace_size = 2 * k + 1;
  layout.size = layout.cell_size + PDWG_FACES * layout.trace_size;
  return layout;
}

/* The bases are nested, so the tables of degree k serve both variables. */
static bool create_spaces(Pdwg *pdwg, int threads, SteadyResult *result, Error *error) {
  int k = pdwg->layout.degree;
  SpaceOptions options = {.degree = k - 1, .gradient_degree = k, .face_degree = k, .threads = threads};
  TRY(space_create(pdwg->mesh, &options, &result->space, error));
  pdwg->dual = *result->space;
  pdwg->dual.degree = k;
  pdwg->dual.size = pdwg->layout.dual_size;
  pdwg->dual.gradient_degree = k - 1;
  pdwg->dual.gradient_size = pdwg->layout.primal_size;
  return true;
}

/* Where u is prescribed, u_b is known and l_b is zero. False when memory runs out. */
static bool number_unknowns(Pdwg *pdwg) {
  Pool *pool = &pdwg->pool;
  const Mesh *mesh = pdwg->mesh;
  CellMatrices *m = &pdwg->matrices;
  *m = (CellMatrices){.cell_count = mesh->cell_count,
                      .cell_size = pdwg->layout.cell_size,
                      .trace_size = pdwg->layout.trace_size,
                      .symmetric = true,
                      .scalar_mass = true,
                      .threads = pdwg->dual.threads,
                      .slot_start = mesh->cell_face_start,
                      .slot_trace = POOL_NEW(pool, int, times(mesh->cell_count, PDWG_FACES))};
  pdwg->face_trace = POOL_NEW(pool, int, mesh->face_count);
  pdwg->cells = POOL_NEW(pool, PdwgCell, mesh->cell_count);
  TRY(!pool->failed);
  for (int face = 0; face < mesh->face_count; face++)
    pdwg->face_trace[face] = prescribed_value(pdwg->problem, mesh, face) ? NO_TRACE : m->trace_count++;
  for (int slot = 0; slot < mesh->cell_face_start[mesh->cell_count]; slot++)
    m->slot_trace[slot] = pdwg->face_trace[mesh->cell_to_face[slot]];
  pdwg->x = POOL_NEW(pool, double, unknown_count(m));
  return cell_matrices_allocate(pool, m);
}

/* Moves the known parts of u_b to the right-hand side. They meet only l_n, which belongs to the cell. */
static void subtract_lifts(const Pdwg *pdwg) {
  const PdwgLayout *layout = &pdwg->layout;
  for (int cell = 0; cell < pdwg->mesh->cell_count; cell++)
    for (int side = 0; side < PDWG_FACES; side++)
      for (int i = 0; i < layout->degree; i++) {
        int row = pdwg_primal_trace_at(layout, side) + i;
        dense_axpy((size_t)layout->cell_size, -pdwg->cells[cell].lift[side][i],
                   stiffness_block(&pdwg->matrices, cell) + row * layout->size,
                   pdwg->x + times(cell, layout->cell_size));
      }
}

static bool solve_system(const Pdwg *pdwg, SteadyResult *result, Error *error) {
  const MethodSettings *method = &pdwg->problem->method;
  SparseOptions options = {.name = method->solver == SOLVER_AUTO ? SOLVER_KLU : method->solver,
                           .origin = method->solver_origin,
                           .dimension = 2,
                           .threads = pdwg->dual.threads};
  Condenser *condenser = NULL;
  Condensed *condensed = NULL;
  double start = clock_seconds();
  bool ok = condenser_create(&pdwg->matrices, &options, &condenser, error) &&
            condensed_factor(condenser, 0, &condensed, error);
  result->factor_seconds = clock_seconds() - start;
  ok = ok && condensed_solve(condensed, pdwg->x, error);
  if (ok) {
    result->unknowns = condenser->pattern.size;
    result->solver = sparse_solver_name(condenser->solver);
  }
  condensed_free(condensed);
  condenser_free(condenser);
  return ok;
}

static bool run(Pdwg *pdwg, int threads, SteadyResult *result, Error *error) {
  TRY(create_spaces(pdwg, threads, result, error));
  if (!number_unknowns(pdwg))
    return FAIL_MEMORY(error);
  TRY(pdwg_assemble_cells(pdwg, error) && pdwg_assemble_faces(pdwg, error));
  subtract_lifts(pdwg);
  TRY(solve_system(pdwg, result, error));
  if (!dense_is_finite(unknown_count(&pdwg->matrices), pdwg->x))
    return FAIL_RUN(error, "the solution overflows; check the sizes of the data");
  return pdwg_observe(pdwg, result, error);
}

bool pdwg_solve(const Problem *problem, const Mesh *mesh, int threads, SteadyResult *result, Error *error) {
  Pdwg pdwg = {.problem = problem, .mesh = mesh, .layout = layout_of_degree(problem->method.degree)};
  bool ok = run(&pdwg, threads, result, error);
  pool_free(&pdwg.pool);
  return ok;
}
