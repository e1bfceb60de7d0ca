#include "scenario/exact.h"

#include "scenario/melting.h"
#include "scenario/readers.h"
#include "scenario/values.h"

/* Gives a datum its derived formula, and says in its label where that came from. */
static bool set_derived(Problem *problem, Datum *datum, const Formula *formula, Error *error) {
  datum->label = pool_format(&problem->pool, "%s (derived from 'exact')", datum->label);
  if (!datum->label)
    return FAIL_MEMORY(error);
  TRY(datum_set(datum, formula, error));
  if (datum_uses(datum, USES_DAMAGE))
    return FAIL_INPUT(error, datum->origin,
                      "%s would depend on damage, which has no closed form; write it out, or remove 'exact'",
                      datum->label);
  return true;
}

static const Formula *at_exact(FormulaStore *store, const Region *region, const Datum *datum) {
  return formula_substitute(store, datum->formula, VARIABLE_U, region->exact.formula);
}

/* One component of q = conductivity grad u - velocity u. */
static const Formula *total_flux(const Problem *problem, const Region *region, int axis) {
  FormulaStore *store = problem->formulas;
  const Formula *conducted = formula_number(store, 0);
  for (int j = 0; j < problem->dimension; j++) {
    const Formula *conductivity = at_exact(store, region, &region->conductivity[axis][j]);
    conducted = formula_add(store, conducted,
                            formula_multiply(store, conductivity, region->exact_gradient[j].formula));
  }
  const Formula *carried = formula_multiply(store, region->velocity[axis].formula, region->exact.formula);
  return formula_subtract(store, conducted, carried);
}

const Formula *radial_spreading(const Problem *problem, const Formula *flux) {
  FormulaStore *store = problem->formulas;
  const Formula *power = formula_number(store, problem->radial_power);
  return problem->radial_power ? formula_divide(store, formula_multiply(store, power, flux),
                                                formula_variable(store, VARIABLE_X))
                               : power;
}

static const Formula *flux_divergence(const Problem *problem, const Region *region) {
  FormulaStore *store = problem->formulas;
  const Formula *sum = formula_number(store, 0);
  for (int axis = 0; axis < problem->dimension; axis++) {
    const Formula *flux = total_flux(problem, region, axis);
    sum = formula_add(store, sum, formula_derivative(store, flux, (Variable)(VARIABLE_X + axis)));
    if (axis == 0)
      sum = formula_add(store, sum, radial_spreading(problem, flux));
  }
  return sum;
}

const Formula *exact_normal_flux(const Problem *problem, const Interface *interface, int side) {
  FormulaStore *store = problem->formulas;
  const Region *region = &problem->regions[interface->regions[side]];
  const Formula *sum = formula_number(store, 0);
  for (int axis = 0; axis < problem->dimension; axis++) {
    const Formula *normal = formula_variable(store, (Variable)(VARIABLE_NX + axis));
    sum = formula_add(store, sum, formula_multiply(store, total_flux(problem, region, axis), normal));
  }
  return sum;
}

bool exact_derive_gradient(Problem *problem, Region *region, Error *error) {
  const char *label = pool_format(&problem->pool, "the gradient of %s", region->exact.label);
  if (!label)
    return FAIL_MEMORY(error);
  for (int axis = 0; axis < 3; axis++) {
    Variable variable = (Variable)(VARIABLE_X + axis);
    Datum *slope = &region->exact_gradient[axis];
    *slope = (Datum){.label = label, .origin = region->exact.origin};
    TRY(datum_set(slope, formula_derivative(problem->formulas, region->exact.formula, variable), error));
  }
  return true;
}

bool exact_derive_supply(Problem *problem, Region *region, Error *error) {
  FormulaStore *store = problem->formulas;
  const Formula *u = region->exact.formula;
  Datum capacity = {
      .formula = formula_add(store, region->capacity.formula, melting_capacity(store, &region->melting))};
  const Formula *stored =
      formula_multiply(store, at_exact(store, region, &capacity), formula_derivative(store, u, VARIABLE_T));
  const Formula *absorbed = formula_multiply(store, at_exact(store, region, &region->sink), u);
  const Formula *supply =
      formula_subtract(store, formula_add(store, stored, absorbed), flux_divergence(problem, region));
  region->supply.origin = region->exact.origin;
  return set_derived(problem, &region->supply, supply, error);
}

bool exact_derive_initial(Problem *problem, Region *region, Error *error) {
  FormulaStore *store = problem->formulas;
  const Formula *initial =
      formula_substitute(store, region->exact.formula, VARIABLE_T, formula_number(store, 0));
  region->initial.origin = region->exact.origin;
  return set_derived(problem, &region->initial, initial, error);
}

/* With g = u_A - K u_B, the heat leaving A in imperfect contact is -q_A.n = h (g - jump) - flux_jump/2, and
 * that entering B is -q_B.n = h (g - jump) + flux_jump/2. Their sum gives jump = g + (q_A + q_B).n / 2h. */
bool exact_derive_jump(Problem *problem, Interface *interface, Error *error) {
  FormulaStore *store = problem->formulas;
  const Formula *u_a = problem->regions[interface->regions[0]].exact.formula;
  const Formula *u_b = problem->regions[interface->regions[1]].exact.formula;
  const Formula *jump =
      formula_subtract(store, u_a, formula_multiply(store, interface_ratio(problem, interface), u_b));
  if (interface->conductance.formula) {
    const Formula *two = formula_number(store, 2);
    const Formula *mean = formula_divide(store, formula_add(store, u_a, u_b), two);
    const Formula *h = formula_substitute(store, interface->conductance.formula, VARIABLE_U, mean);
    h = formula_substitute(store, h, VARIABLE_ACROSS, formula_subtract(store, u_a, u_b));
    const Formula *fluxes = formula_add(store, exact_normal_flux(problem, interface, 0),
                                        exact_normal_flux(problem, interface, 1));
    jump = formula_add(store, jump, formula_divide(store, fluxes, formula_multiply(store, two, h)));
  }
  return set_derived(problem, &interface->jump, jump, error);
}

bool exact_derive_flux_jump(Problem *problem, Interface *interface, Error *error) {
  const Formula *flux_jump = formula_subtract(problem->formulas, exact_normal_flux(problem, interface, 0),
                                              exact_normal_flux(problem, interface, 1));
  return set_derived(problem, &interface->flux_jump, flux_jump, error);
}
