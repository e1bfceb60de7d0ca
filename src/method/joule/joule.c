/* The potential is kept as  level + scale * pattern,  where the pattern's voltages are at most 1 in size.
 * While all voltages only change in proportion, the heat is that of the pattern times scale^2. Under a fixed
 * sigma, any other pattern is a sum of a few that are solved once. */
#include "method/joule/joule.h"

#include "method/joule/potential.h"

static const double SAME_PATTERN = 1e-14;
static const double NOISE = 1e-18; /* of the cells' conductances: a power below this is rounding */

struct Joule {
  Pool pool;
  const Problem *problem;
  Circuit circuit;
  PotentialSolver *solver; /* NULL once a fixed sigma has its parts */

  int reference;               /* the electrode whose voltage is the level */
  const Formula **differences; /* by electrode: its voltage less that */
  /* Under a fixed sigma: the potential of 1 V on each electrode whose difference changes, and else NULL; and
   * that of all the other differences together. */
  double **parts, *fixed_part;

  double *voltages, *present; /* by electrode; the latter are the differences over the scale */
  double scale;
  double *pattern, *pattern_voltages, *pattern_currents, *pattern_heat, pattern_power;
};

static bool find_differences(Joule *joule) {
  const Problem *problem = joule->problem;
  for (int e = problem->electrode_count - 1; e >= 0; e--)
    if (!formula_uses(problem->electrodes[e].value.formula))
      joule->reference = e;
  for (int e = 0; e < problem->electrode_count; e++)
    TRY(joule->differences[e] = formula_subtract(problem->formulas, problem->electrodes[e].value.formula,
                                                 problem->electrodes[joule->reference].value.formula));
  return true;
}

static bool allocate(Joule *joule) {
  Pool *pool = &joule->pool;
  const CellMatrices *m = &joule->circuit.system.matrices;
  int count = joule->problem->electrode_count;
  joule->differences = POOL_NEW(pool, const Formula *, count);
  joule->parts = POOL_NEW(pool, double *, count);
  joule->voltages = POOL_NEW(pool, double, count);
  joule->present = POOL_NEW(pool, double, count);
  joule->pattern_voltages = POOL_NEW(pool, double, count);
  joule->pattern_currents = POOL_NEW(pool, double, count);
  joule->pattern = POOL_NEW(pool, double, unknown_count(m));
  joule->pattern_heat = POOL_NEW(pool, double, cell_unknown_count(m));
  return !pool->failed && find_differences(joule);
}

/* The potential of `present` as voltages, which it overwrites. */
static bool solve_part(Joule *joule, double **part, Error *error) {
  size_t count = (size_t)joule->problem->electrode_count,
         unknowns = unknown_count(&joule->circuit.system.matrices);
  double size = dense_largest(count, joule->present);
  if (size == 0)
    return true;
  if (!(*part = POOL_NEW(&joule->pool, double, unknowns)))
    return FAIL_MEMORY(error);
  for (size_t e = 0; e < count; e++)
    joule->present[e] /= size;
  circuit_set_voltages(&joule->circuit, joule->present);
  TRY(potential_solve(joule->solver, *part, error));
  for (size_t i = 0; i < unknowns; i++)
    (*part)[i] *= size;
  return true;
}

static bool solve_parts(Joule *joule, Error *error) {
  int count = joule->problem->electrode_count;
  TRY(circuit_assemble(&joule->circuit, NULL, error));
  for (int e = 0; e < count; e++)
    joule->present[e] = formula_uses(joule->differences[e]) ? 0 : formula_value(joule->differences[e], NULL);
  TRY(solve_part(joule, &joule->fixed_part, error));
  for (int e = 0; e < count; e++) {
    dense_zero((size_t)count, joule->present);
    joule->present[e] = formula_uses(joule->differences[e]) != 0;
    TRY(solve_part(joule, &joule->parts[e], error));
  }
  circuit_set_voltages(&joule->circuit, joule->pattern_voltages);
  potential_solver_free(joule->solver);
  joule->solver = NULL;
  return true;
}

bool joule_create(const System *heat, Joule **result, Error *error) {
  const Problem *problem = heat->problem;
  Joule *joule = *result = POOL_OWNER(Joule);
  if (!joule)
    return FAIL_MEMORY(error);
  joule->problem = problem;
  TRY(circuit_create(&joule->pool, heat, &joule->circuit, error) && (allocate(joule) || FAIL_MEMORY(error)) &&
      potential_solver_create(&joule->circuit, &joule->solver, error));
  return joule->circuit.uses & USES_STATE || solve_parts(joule, error);
}

void joule_free(Joule *joule) {
  if (!joule)
    return;
  potential_solver_free(joule->solver);
  pool_free(&joule->pool);
}

unsigned joule_uses(const Joule *joule) {
  return joule->circuit.uses;
}

/* The scale is the largest difference with its sign, so that a reversal keeps the pattern. */
static bool read_voltages(Joule *joule, double t, Error *error) {
  const Problem *problem = joule->problem;
  joule->scale = 0;
  for (int e = 0; e < problem->electrode_count; e++) {
    const Datum *voltage = &problem->electrodes[e].value;
    joule->voltages[e] = formula_value(voltage->formula, (double[VARIABLE_COUNT]){[VARIABLE_T] = t});
    if (!isfinite(joule->voltages[e]))
      return FAIL_RUN_AT(
          error, voltage->origin,
          "%s is not finite at t = %.10g; look for an overflow, a division by zero, or a root or "
          "logarithm of a negative number",
          voltage->label, t);
  }
  for (int e = 0; e < problem->electrode_count; e++) {
    joule->present[e] = joule->voltages[e] - joule->voltages[joule->reference];
    joule->scale = fabs(joule->present[e]) > fabs(joule->scale) ? joule->present[e] : joule->scale;
  }
  for (int e = 0; e < problem->electrode_count && joule->scale != 0; e++)
    joule->present[e] /= joule->scale;
  return true;
}

static bool has_new_pattern(const Joule *joule) {
  for (int e = 0; e < joule->problem->electrode_count; e++)
    if (fabs(joule->present[e] - joule->pattern_voltages[e]) > SAME_PATTERN)
      return true;
  return false;
}

static void superpose(const Joule *joule) {
  size_t count = unknown_count(&joule->circuit.system.matrices);
  dense_zero(count, joule->pattern);
  if (joule->fixed_part)
    dense_axpy(count, 1 / joule->scale, joule->fixed_part, joule->pattern);
  for (int e = 0; e < joule->problem->electrode_count; e++)
    if (joule->parts[e])
      dense_axpy(count, joule->present[e], joule->parts[e], joule->pattern);
}

static bool find_pattern(Joule *joule, const double *u, Error *error) {
  Circuit *circuit = &joule->circuit;
  size_t count = (size_t)joule->problem->electrode_count;
  circuit_set_voltages(circuit, joule->present);
  if (joule->solver)
    TRY(circuit_assemble(circuit, u, error) && potential_solve(joule->solver, joule->pattern, error));
  else
    superpose(joule);
  dense_copy(count, joule->present, joule->pattern_voltages);
  circuit_currents(circuit, joule->pattern, joule->pattern_currents);
  circuit_heat(circuit, joule->pattern, joule->pattern_heat);
  joule->pattern_power = dense_dot(count, joule->pattern_voltages, joule->pattern_currents);
  return true;
}

bool joule_add_load(Joule *joule, const double *u, double *load, Error *error) {
  double former_scale = joule->scale;
  TRY(read_voltages(joule, joule->circuit.heat->instant.time, error));
  if (joule->solver && joule->scale != former_scale)
    joule->solver->steady_work = 0;
  if (joule->scale == 0)
    return true;
  TRY(!(joule->solver || has_new_pattern(joule)) || find_pattern(joule, u, error));
  dense_axpy(cell_unknown_count(&joule->circuit.system.matrices), joule->scale * joule->scale,
             joule->pattern_heat, load);
  return true;
}

const char *electrode_quantity_name(ElectrodeQuantity quantity) {
  static const char *const NAMES[ELECTRODE_QUANTITIES] = {"voltage", "current", "power"};
  return NAMES[quantity];
}

double joule_electrode(const Joule *joule, int electrode, ElectrodeQuantity quantity) {
  double voltage = joule->voltages[electrode], current = joule->scale * joule->pattern_currents[electrode];
  return (quantity == ELECTRODE_VOLTAGE   ? voltage
          : quantity == ELECTRODE_CURRENT ? current
                                          : voltage * current) +
         0.0;
}

void joule_sample_potential(const Joule *joule, double *values) {
  const Space *space = joule->circuit.system.operators.space;
  for (const Batch *batch = space->batches; batch < space->batches + space->batch_count; batch++) {
    const Region *region = &joule->problem->regions[batch->region];
    double *own = values + batch->first_sample;
    double level = region->electrode         ? joule->voltages[region->electrode - joule->problem->electrodes]
                   : region_conducts(region) ? joule->voltages[joule->reference]
                                             : 0;
    batch_sample(batch, cell_values(space, joule->pattern), own);
    for (int p = 0; p < batch->sample_count; p++)
      own[p] = level + joule->scale * own[p];
  }
}

PotentialPattern joule_pattern(const Joule *joule) {
  const System *system = &joule->circuit.system;
  double conductance = 0;
  for (int cell = 0; cell < system->matrices.cell_count; cell++)
    conductance += circuit_has_cell(&joule->circuit, cell) ? *stiffness_block(&system->matrices, cell) : 0;
  return (PotentialPattern){system, joule->pattern, joule->pattern_heat,
                            joule->pattern_power > NOISE * conductance ? joule->pattern_power : 0,
                            joule->scale};
}
