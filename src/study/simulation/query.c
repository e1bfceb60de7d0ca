/* What a simulation computes only when asked: gradients, further norms, and values at any point. */
#include "study/simulation/simulation.h"

#include "measure/peak_errors.h"
#include "method/wg/interface_flux.h"

bool simulation_find_gradient(Simulation *simulation, Error *error) {
  const Space *space = simulation->solution.space;
  if (!simulation->system)
    return true;
  if (!simulation->gradient)
    simulation->gradient = POOL_NEW(&simulation->pool, double,
                                    times(space->mesh->cell_count, space->dimension * space->gradient_size));
  if (!simulation->gradient)
    return FAIL_MEMORY(error);
  system_gradient(simulation->system, simulation->solution.values, simulation->gradient);
  simulation->solution.gradient = simulation->gradient;
  return true;
}

static bool add_thorough_norms(const Simulation *simulation, Norms *norms, Error *error) {
  const System *system = simulation->system;
  const double *u = simulation->solution.values, t = simulation->data_time;
  TRY(!system ||
      (system_energy_error(system, t, u, norms, error) && interface_flux_error(system, t, u, norms, error)));
  return peak_errors_add(&simulation->errors, &simulation->solution, t, norms, error);
}

bool simulation_norms(Simulation *simulation, bool thorough, Norms *norms, Error *error) {
  const Solution *solution = &simulation->solution;
  const Problem *problem = simulation->problem;
  *norms = (Norms){0};
  TRY(simulation_find_gradient(simulation, error));
  TRY(error_meter_norms(&simulation->errors, solution, simulation->data_time, norms, error));
  if (problem->output.errors_every_step || !problem->time.transient) {
    norms_add(norms, (Norm){"linf_l2", "largest L2 error over all steps", simulation->errors.linf_l2,
                            solution->orders.l2});
    norms_add(norms, (Norm){"linf_h1", "largest H1 error over all steps", simulation->errors.linf_h1,
                            solution->orders.h1});
  }
  for (int i = 0; i < simulation->steady.norms.count; i++)
    norms_add(norms, simulation->steady.norms.list[i]);
  return !thorough || add_thorough_norms(simulation, norms, error);
}

static void point_gradient(const Simulation *simulation, const PointValue *spot, double gradient[3]) {
  const Space *space = simulation->solution.space;
  int rows = space->dimension * space->gradient_size;
  for (int i = 0; i < spot->cell_count; i++) {
    double coefficients[3 * BASIS_MAX_SIZE];
    if (simulation->system)
      system_cell_gradient(simulation->system, simulation->solution.values, spot->cells[i], coefficients);
    else
      dense_copy((size_t)rows, simulation->solution.gradient + times(spot->cells[i], rows), coefficients);
    dense_add_product(space->dimension, 1, space->gradient_size, 1, coefficients,
                      spot->basis + i * space->basis_size, gradient);
  }
}

/* Damage is known at the sample points only; this is its mean over those of the point's cell. */
static double point_damage(const Simulation *simulation, const PointValue *spot) {
  const Space *space = simulation->solution.space;
  const double *damage = simulation->tracker.dose.damage.total;
  int count = space->cells[spot->cells[0]].table->samples.point_count;
  double mean = 0;
  for (int p = 0; damage && p < count; p++)
    mean += damage[space_sample_index(space, spot->cells[0], p)] / count;
  return mean;
}

static void point_flux(const Simulation *simulation, const PointValue *spot, const double point[3], double u,
                       double flux[3]) {
  double gradient[3] = {0}, variables[VARIABLE_COUNT] = {point[0], point[1], point[2]};
  variables[VARIABLE_T] = simulation->data_time;
  variables[VARIABLE_U] = u;
  variables[VARIABLE_DAMAGE] = point_damage(simulation, spot);
  point_gradient(simulation, spot, gradient);
  dense_zero(3, flux);
  for (int a = 0; a < simulation->mesh->dimension; a++)
    for (int b = 0; b < simulation->mesh->dimension; b++)
      flux[a] -=
          region_conductivity(&simulation->problem->regions[spot->region], a, b, variables) * gradient[b];
}

static bool sample(Pool *pool, const Simulation *simulation, const double point[3], int region, double *u,
                   double flux[3], Error *error) {
  PointValue spot;
  if (!point_value_find(pool, simulation->problem, simulation->solution.space, simulation->locator, point,
                        region, &spot))
    return FAIL_MEMORY(error);
  if (!spot.cell_count)
    return FAIL_INPUT(error, NO_ORIGIN, "the point (%g, %g, %g) lies outside the %s", point[0], point[1],
                      point[2], region == MESH_NONE ? "domain" : "region");
  *u = point_value_read(&spot, simulation->solution.space, simulation->solution.values);
  if (flux)
    point_flux(simulation, &spot, point, *u, flux);
  return true;
}

bool simulation_sample(Simulation *simulation, const double point[3], int region, double *u, double flux[3],
                       Error *error) {
  Pool pool = {0};
  Point at = point_of_dimension(point, simulation->mesh->dimension);
  if (!dense_is_finite(3, at.at))
    return FAIL_INPUT(error, NO_ORIGIN, "the point to sample is not finite");
  bool ok = simulation_prepare_locator(simulation, error) &&
            sample(&pool, simulation, at.at, region, u, flux, error);
  pool_free(&pool);
  return ok;
}
