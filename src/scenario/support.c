/* What each method supports. */
#include <stdio.h>

#include "base/limits.h"
#include "scenario/readers.h"
#include "scenario/values.h"

typedef enum {
  FEATURE_1D,
  FEATURE_3D,
  FEATURE_AXISYMMETRY,
  FEATURE_OTHER_CELLS,
  FEATURE_TIME,
  FEATURE_NONLINEAR,
  FEATURE_MELTING,
  FEATURE_TENSOR,
  FEATURE_VELOCITY,
  FEATURE_CONTACT,
  FEATURE_FLUX,
  FEATURE_TRANSFER,
  FEATURE_WHERE,
  FEATURE_PARTITION,
  FEATURE_TOTAL_FLUX,
  FEATURE_POWER,
  FEATURE_PERIODIC,
  FEATURE_FEEDBACK,
  FEATURE_JOULE,
  FEATURE_COUNT
} Feature;

static const char *const FEATURE_NAMES[FEATURE_COUNT] = {
    [FEATURE_1D] = "1D problems",
    [FEATURE_3D] = "3D problems",
    [FEATURE_AXISYMMETRY] = "axisymmetric coordinates",
    [FEATURE_OTHER_CELLS] = "cells other than triangles",
    [FEATURE_TIME] = "transient problems ([time])",
    [FEATURE_NONLINEAR] = "nonlinear data (formulas of u, or emissivity)",
    [FEATURE_MELTING] = "melting",
    [FEATURE_TENSOR] = "a tensor conductivity",
    [FEATURE_VELOCITY] = "velocity",
    [FEATURE_CONTACT] = "imperfect contact (conductance)",
    [FEATURE_FLUX] = "a flux or insulated boundary",
    [FEATURE_TRANSFER] = "convection at a boundary (transfer)",
    [FEATURE_WHERE] = "a condition on a boundary (where)",
    [FEATURE_PARTITION] = "a partition",
    [FEATURE_TOTAL_FLUX] = "total_flux",
    [FEATURE_POWER] = "a heat of given total (power)",
    [FEATURE_PERIODIC] = "periodic boundaries",
    [FEATURE_JOULE] = "Joule heating ([electrode])",
    [FEATURE_FEEDBACK] = "controls, or formulas that read probes",
};

enum {
  EVERYTHING = (1 << FEATURE_COUNT) - 1,
  TRIANGLES_ONLY = EVERYTHING & ~(1 << FEATURE_1D | 1 << FEATURE_3D | 1 << FEATURE_OTHER_CELLS),
  STEADY_CONVECTION = 1 << FEATURE_TENSOR | 1 << FEATURE_VELOCITY | 1 << FEATURE_FLUX | 1 << FEATURE_WHERE,
};

typedef struct {
  unsigned features;
  int lowest_degree, default_degree, highest_degree;
  bool symmetric;  /* and positive definite, without velocity */
  bool stabilized; /* with a weight that users set */
  bool weighted;   /* takes stabilization_weight, though it has no factor to set */
  bool needs_grid;
} Support;

static const Support SUPPORT[] = {
    [METHOD_WG] = {EVERYTHING, 1, 2, LIMIT_DEGREE, .symmetric = true, .stabilized = true},
    [METHOD_WG_RT] = {TRIANGLES_ONLY, 0, 2, 6, .symmetric = true},
    [METHOD_WG_SUPER] = {TRIANGLES_ONLY, 1, 2, 6, .symmetric = true},
    [METHOD_PDWG] = {STEADY_CONVECTION, 1, 2, 2, .symmetric = false, .weighted = true},
    [METHOD_MIB] = {0, 1, 1, 1, .needs_grid = true},
};

int support_default_degree(MethodName method) {
  return SUPPORT[method].default_degree;
}

static bool allow(const Problem *problem, Feature feature, bool wanted, Origin origin, Error *error) {
  if (!wanted || (SUPPORT[problem->method.name].features & 1U << feature))
    return true;
  return FAIL_INPUT(error, origin, "the method %s does not support %s; use the method wg",
                    method_name(problem->method.name), FEATURE_NAMES[feature]);
}

static bool check_degree(const Problem *problem, Error *error) {
  const MethodSettings *method = &problem->method;
  int lowest = SUPPORT[method->name].lowest_degree;
  int highest = problem->dimension == 3 ? LIMIT_SOLID_DEGREE : SUPPORT[method->name].highest_degree;
  if (method->degree >= lowest && method->degree <= highest)
    return true;
  error_set(error, ERROR_INPUT, method->degree_origin, "the method %s does not support degree %d%s; use %d",
            method_name(method->name), method->degree, problem->dimension == 3 ? " in 3D" : "", lowest);
  if (highest > lowest)
    error_append(error, " to %d", highest);
  return false;
}

static bool refuse_cholmod(const Problem *problem, const char *cause, Error *error) {
  return problem->method.solver != SOLVER_CHOLMOD ||
         FAIL_INPUT(error, problem->method.solver_origin,
                    "the solver cholmod needs a symmetric positive definite matrix, which %s does not give; "
                    "use klu or auto",
                    cause);
}

static bool check_options(Problem *problem, Error *error) {
  const Support *support = &SUPPORT[problem->method.name];
  const char *name = method_name(problem->method.name);
  if (support->needs_grid && !problem->mesh.grid[0])
    return FAIL_INPUT(error, problem->method.origin,
                      "the method %s needs a Cartesian grid; give [mesh] a line such as 'grid = 64, 64'",
                      name);
  TRY(support->symmetric || refuse_cholmod(problem, name, error));
  if (problem->method.solver == SOLVER_ITERATIVE && !support->symmetric)
    return FAIL_INPUT(error, problem->method.solver_origin,
                      "the solver iterative cannot serve the method %s; use solver = auto", name);
  const Section *section = sections_single(problem->sections, SECTION_METHOD);
  problem->method.stabilizer_is_idle =
      !support->stabilized && (section_entry(section, KEY_STABILIZATION) ||
                               (!support->weighted && section_entry(section, KEY_STABILIZATION_WEIGHT)));
  return true;
}

bool support_check_settings(Problem *problem, Error *error) {
  Origin origin = problem->method.origin;
  const Boundary *periodic = problem_first_periodic(problem);
  TRY(!periodic || allow(problem, FEATURE_PERIODIC, true, periodic->periodic_origin, error));
  return allow(problem, FEATURE_1D, problem->dimension == 1, origin, error) &&
         allow(problem, FEATURE_3D, problem->dimension == 3, origin, error) &&
         allow(problem, FEATURE_AXISYMMETRY, problem->radial_power, origin, error) &&
         allow(problem, FEATURE_TIME, problem->time.transient, origin, error) &&
         allow(problem, FEATURE_OTHER_CELLS, problem->mesh.cells != CELLS_TRIANGLES,
               problem->mesh.cells_origin, error) &&
         check_options(problem, error) && check_degree(problem, error);
}

static bool allow_datum(const Problem *problem, const Datum *datum, Error *error) {
  return allow(problem, FEATURE_NONLINEAR, datum_uses(datum, USES_U | USES_DAMAGE), datum->origin, error);
}

static bool check_region(const Problem *problem, const Region *region, Error *error) {
  for (int i = 0; i < 9; i++)
    TRY(allow_datum(problem, &region->conductivity[i / 3][i % 3], error));
  return allow_datum(problem, &region->sink, error) && allow_datum(problem, &region->supply, error) &&
         allow(problem, FEATURE_POWER, region->power.total.formula, region->power.total.origin, error) &&
         allow(problem, FEATURE_MELTING, region->melting.given, region->melting.origin, error) &&
         allow(problem, FEATURE_TENSOR, !region->isotropic, region->conductivity[0][0].origin, error) &&
         allow(problem, FEATURE_VELOCITY, region->has_velocity, region->velocity[0].origin, error) &&
         (!region->has_velocity || refuse_cholmod(problem, "velocity", error));
}

static bool check_interface(const Problem *problem, const Interface *interface, Error *error) {
  const Datum *conductance = &interface->conductance;
  return allow(problem, FEATURE_CONTACT, conductance->formula != NULL, conductance->origin, error) &&
         allow(problem, FEATURE_PARTITION, interface->partition.formula, interface->partition.origin,
               error) &&
         allow_datum(problem, &interface->flux_jump, error);
}

static bool check_boundary(const Problem *problem, const Boundary *boundary, Error *error) {
  const Datum *transfer = &boundary->transfer;
  return allow(problem, FEATURE_TRANSFER, !formula_is_zero(transfer->formula), transfer->origin, error) &&
         allow(problem, FEATURE_TOTAL_FLUX, boundary->is_total, boundary->supply.origin, error) &&
         allow(problem, FEATURE_POWER, boundary->power.total.formula, boundary->power.total.origin, error) &&
         allow(problem, FEATURE_WHERE, boundary->where.formula, boundary->where.origin, error) &&
         allow_datum(problem, &boundary->supply, error) &&
         allow(problem, FEATURE_FLUX, !boundary->value.formula, boundary->supply.origin, error);
}

bool support_check_data(const Problem *problem, Error *error) {
  const Dial *feedback = problem_first_feedback(problem);
  TRY(!problem->electrode_count || allow(problem, FEATURE_JOULE, true, problem->electrodes[0].origin, error));
  TRY(!feedback || allow(problem, FEATURE_FEEDBACK, true, feedback->origin, error));
  for (int i = 0; i < problem->region_count; i++)
    TRY(check_region(problem, &problem->regions[i], error));
  for (int i = 0; i < problem->interface_count; i++)
    TRY(check_interface(problem, &problem->interfaces[i], error));
  for (int i = 0; i < problem->boundary_count; i++)
    TRY(check_boundary(problem, &problem->boundaries[i], error));
  return true;
}
