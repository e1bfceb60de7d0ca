#include "accuracy/bounds.h"

#include "mesh/curves.h"
#include "scenario/exact.h"
#include "space/fragment.h"

static const Interval UNBOUNDED = {-INFINITY, INFINITY};
static const double ROUNDING = 1e-12;
static const double TANGENTIAL = 1e-9; /* the share of a flow that may cross a face along which it runs */

typedef struct {
  const Problem *problem;
  FormulaDomain domain; /* the body's box, over the whole run */
} Prover;

static FormulaBounds bounds_of(const Prover *prover, const Formula *formula) {
  Pool pool = {0};
  Encloser *encloser = encloser_create(&pool, formula);
  FormulaBounds bounds =
      encloser ? enclose(encloser, &prover->domain) : (FormulaBounds){.range = UNBOUNDED, .jumps = true};
  pool_free(&pool);
  return bounds;
}

static Interval range_of(const Prover *prover, const Formula *formula) {
  return bounds_of(prover, formula).range;
}

static Interval join_datum(const Prover *prover, Interval levels, const Formula *formula) {
  return formula ? interval_join(levels, range_of(prover, formula)) : levels;
}

static Interval given_levels(const Prover *prover) {
  const Problem *problem = prover->problem;
  Interval levels = join_datum(prover, NO_INTERVAL, problem->blood_temperature);
  for (const Region *region = problem->regions; region < problem->regions + problem->region_count; region++)
    if (problem->time.transient && !region->starts_steady)
      levels = join_datum(prover, levels, region->initial.formula);
  for (const Boundary *it = problem->boundaries; it < problem->boundaries + problem->boundary_count; it++)
    levels = join_datum(prover, join_datum(prover, levels, it->value.formula), it->ambient.formula);
  return levels;
}

static bool has_steady_state(const Problem *problem) {
  for (int r = 0; r < problem->region_count; r++)
    if (problem->regions[r].starts_steady)
      return true;
  return !problem->time.transient;
}

/* A transient u has to pass through the level to leave it. A steady one may lie anywhere beyond. */
static Interval values_to_hold(const Problem *problem, double level, double outward) {
  return interval_include((Interval){level, level}, has_steady_state(problem) ? outward * INFINITY : level);
}

/* Whether supply - loss u pushes u no further outward from the level. `outward` is 1 for the upper bound. */
static bool holds_back(const Prover *prover, const Formula *supply, const Formula *loss, double level,
                       double outward) {
  Interval gain = range_of(prover, supply), rate = loss ? range_of(prover, loss) : (Interval){0, 0};
  double most_gain = outward > 0 ? gain.high : -gain.low;
  double least_loss = lesser(outward * level * rate.low, outward * level * rate.high);
  return rate.low >= 0 && most_gain <= least_loss + ROUNDING * fabs(least_loss);
}

static bool is_bound(Prover *prover, double level, double outward) {
  const Problem *problem = prover->problem;
  bool holds = isfinite(level);
  prover->domain.variables[VARIABLE_U] = values_to_hold(problem, level, outward);
  for (const Region *it = problem->regions; it < problem->regions + problem->region_count; it++)
    holds = holds && holds_back(prover, it->supply.formula, it->sink.formula, level, outward);
  for (const Boundary *it = problem->boundaries; it < problem->boundaries + problem->boundary_count; it++)
    holds = holds && (it->value.formula ||
                      holds_back(prover, it->supply.formula, it->transfer.formula, level, outward));
  for (const Interface *it = problem->interfaces; it < problem->interfaces + problem->interface_count; it++)
    holds = holds && formula_is_zero(it->jump.formula) &&
            holds_back(prover, it->flux_jump.formula, NULL, level, outward);
  return holds;
}

static Point velocity_at(const Region *region, Point at) {
  double variables[VARIABLE_COUNT] = {at.at[0], at.at[1], at.at[2]};
  Point velocity;
  for (int a = 0; a < 3; a++)
    velocity.at[a] = formula_value(region->velocity[a].formula, variables);
  return velocity;
}

/* Whether the flow across an interface is the same on both sides, at all times. */
static bool crosses_evenly(const Region *first, const Region *second, PatchPoint point) {
  Point a = velocity_at(first, point.position), b = velocity_at(second, point.position),
        normal = patch_normal(point);
  for (int axis = 0; axis < 3; axis++) {
    const Formula *own = first->velocity[axis].formula, *other = second->velocity[axis].formula;
    TRY(own == other || !((formula_uses(own) | formula_uses(other)) & USES_T) ||
        fabs(normal.at[axis]) <= TANGENTIAL * point_length(normal));
  }
  return fabs(point_dot(point_minus(a, b), normal)) <=
         TANGENTIAL * (point_length(a) + point_length(b)) * point_length(normal);
}

/* The derivatives do not show a jump along the flow. */
static bool may_jump_along(const Prover *prover, const Region *region) {
  for (int a = 0; a < prover->problem->dimension; a++)
    if (formula_uses(region->velocity[a].formula) & 1U << (VARIABLE_X + a) &&
        bounds_of(prover, region->velocity[a].formula).jumps)
      return true;
  return false;
}

/* A flow that gathers or spreads acts as a source, and so does one that an interface stops. */
static bool flows_are_level(const Prover *prover, const Mesh *mesh) {
  const Problem *problem = prover->problem;
  FormulaStore *store = problem->formulas;
  bool flows = false;
  for (const Region *region = problem->regions; region < problem->regions + problem->region_count; region++) {
    const Formula *divergence = radial_spreading(problem, region->velocity[0].formula);
    for (int a = 0; a < problem->dimension; a++)
      divergence =
          formula_add(store, divergence,
                      formula_derivative(store, region->velocity[a].formula, (Variable)(VARIABLE_X + a)));
    TRY(!region->has_velocity || (divergence && interval_magnitude(range_of(prover, divergence)) == 0 &&
                                  !may_jump_along(prover, region)));
    flows |= region->has_velocity;
  }
  for (int face = 0; flows && face < mesh->face_count; face++) {
    int first = mesh_face_region(mesh, face, 0), second = mesh_face_region(mesh, face, 1);
    if (second == MESH_NONE || second == first)
      continue;
    Patch patch;
    mesh_face_patch(mesh, face, &patch);
    TRY(crosses_evenly(&problem->regions[first], &problem->regions[second], patch_middle(&patch)));
  }
  return true;
}

Interval maximum_principle_bounds(const Problem *problem, const Mesh *mesh) {
  Prover prover = {problem, mesh_formula_domain(mesh, problem->time.end)};
  prover.domain.variables[VARIABLE_U] = UNBOUNDED;
  prover.domain.variables[VARIABLE_DAMAGE] = (Interval){0, INFINITY};
  if (team_any(mesh->team, problem->has_exact || !flows_are_level(&prover, mesh)))
    return UNBOUNDED;
  Interval levels = given_levels(&prover);
  return (Interval){is_bound(&prover, levels.low, -1) ? levels.low : -INFINITY,
                    is_bound(&prover, levels.high, 1) ? levels.high : INFINITY};
}
