#include "accuracy/bounds.h"

#include "mesh/curves.h"
#include "scenario/exact.h"
#include "space/fragment.h"

static const Interval UNBOUNDED = {-INFINITY, INFINITY};
static const double ROUNDING = 1e-12;
static const double TANGENTIAL = 1e-9; /* the share of a flow that may cross a face along which it runs */

typedef struct {
  const Problem *problem;
  FormulaDomain domain;   /* the body's box, over the whole run */
  Interval *solubilities; /* by boundary: of the regions that it touches */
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

static Interval solubility_of(const Region *region) {
  return (Interval){region->solubility, region->solubility};
}

/* The products of values with positive factors. */
static Interval scaled(Interval values, Interval factors) {
  return (Interval){lesser(values.low * factors.low, values.low * factors.high),
                    greater(values.high * factors.low, values.high * factors.high)};
}

static Interval join_datum(const Prover *prover, Interval levels, const Formula *formula,
                           Interval solubility) {
  return formula ? interval_join(levels, scaled(range_of(prover, formula),
                                                (Interval){1 / solubility.high, 1 / solubility.low}))
                 : levels;
}

static Interval given_levels(const Prover *prover) {
  const Problem *problem = prover->problem;
  Interval levels = join_datum(prover, NO_INTERVAL, problem->blood_temperature, (Interval){1, 1});
  for (const Region *it = problem->regions; it < problem->regions + problem->region_count; it++) {
    if ((problem->time.transient && !it->starts_steady) || problem_first_periodic(problem))
      levels = join_datum(prover, levels, it->initial.formula, solubility_of(it));
    if (!formula_is_zero(it->perfusion.formula))
      levels = join_datum(prover, levels, problem->blood_temperature, solubility_of(it));
  }
  for (int b = 0; b < problem->boundary_count; b++) {
    levels = join_datum(prover, levels, problem->boundaries[b].value.formula, prover->solubilities[b]);
    levels = join_datum(prover, levels, problem->boundaries[b].ambient.formula, prover->solubilities[b]);
  }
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

/* The level of u / solubility that is to be proved a bound. `outward` is 1 for the upper one. */
typedef struct {
  double level, outward;
} Barrier;

/* Whether supply - loss u pushes u no further outward from the barrier. */
static bool holds_back(Prover *prover, Barrier barrier, Interval solubility, const Formula *supply,
                       const Formula *loss) {
  prover->domain.variables[VARIABLE_U] =
      scaled(values_to_hold(prover->problem, barrier.level, barrier.outward), solubility);
  Interval gain = range_of(prover, supply), rate = loss ? range_of(prover, loss) : (Interval){0, 0};
  double most_gain = barrier.outward > 0 ? gain.high : -gain.low, height = barrier.outward * barrier.level;
  double least_loss = scaled(scaled((Interval){height, height}, solubility), rate).low;
  return rate.low >= 0 && most_gain <= least_loss + ROUNDING * fabs(least_loss);
}

/* A shape of one sign gives the heat the sign of its total. */
static bool power_holds_back(const Prover *prover, Barrier barrier, const Power *power) {
  if (!power->total.formula)
    return true;
  Interval total = range_of(prover, power->total.formula), shape = range_of(prover, power->shape.formula);
  return (shape.low >= 0 || shape.high <= 0) && (barrier.outward > 0 ? total.high <= 0 : total.low >= 0);
}

/* A flow piles u up at a wall that is closed to it, or drains it; but never through zero. */
static bool wall_holds_back(const Problem *problem, Barrier barrier, const Boundary *boundary) {
  bool flows = false;
  for (int r = 0; r < problem->region_count; r++)
    flows |= problem->regions[r].has_velocity;
  return !boundary->is_total || !flows || (barrier.level == 0 && !has_steady_state(problem));
}

static bool boundary_holds_back(Prover *prover, Barrier barrier, int index) {
  const Boundary *it = &prover->problem->boundaries[index];
  if (it->periodic)
    return it->periodic == PERIODIC_THERE || formula_is_zero(it->jump.formula);
  return it->value.formula ||
         (holds_back(prover, barrier, prover->solubilities[index], it->supply.formula,
                     it->transfer.formula) &&
          power_holds_back(prover, barrier, &it->power) && wall_holds_back(prover->problem, barrier, it));
}

static bool interface_holds_back(Prover *prover, Barrier barrier, const Interface *it) {
  double a = prover->problem->regions[it->regions[0]].solubility,
         b = prover->problem->regions[it->regions[1]].solubility, across = (a - b) * barrier.level;
  bool is_known = !it->conductance.formula && (a == b || !has_steady_state(prover->problem));
  prover->domain.variables[VARIABLE_ACROSS] = is_known ? (Interval){across, across} : UNBOUNDED;
  return formula_is_zero(it->jump.formula) &&
         holds_back(prover, barrier, (Interval){(a + b) / 2, (a + b) / 2}, it->flux_jump.formula, NULL);
}

static bool is_bound(Prover *prover, Barrier barrier) {
  const Problem *problem = prover->problem;
  bool holds = isfinite(barrier.level) && !(barrier.outward > 0 && problem->electrode_count); /* Joule heat */
  for (const Region *it = problem->regions; it < problem->regions + problem->region_count; it++)
    holds = holds && holds_back(prover, barrier, solubility_of(it), it->supply.formula, it->sink.formula) &&
            power_holds_back(prover, barrier, &it->power);
  for (int b = 0; b < problem->boundary_count; b++)
    holds = holds && boundary_holds_back(prover, barrier, b);
  for (const Interface *it = problem->interfaces; it < problem->interfaces + problem->interface_count; it++)
    holds = holds && interface_holds_back(prover, barrier, it);
  return holds;
}

/* For u / solubility. */
static Point velocity_at(const Region *region, Point at) {
  double variables[VARIABLE_COUNT] = {at.at[0], at.at[1], at.at[2]};
  Point velocity;
  for (int a = 0; a < 3; a++)
    velocity.at[a] = region->solubility * formula_value(region->velocity[a].formula, variables);
  return velocity;
}

/* Whether the flow across an interface is the same on both sides, at all times. Across a periodic seam, the
 * point lies `beyond` for the second. */
static bool crosses_evenly(const Region *first, const Region *second, PatchPoint point, Point beyond) {
  Point a = velocity_at(first, point.position), b = velocity_at(second, beyond), normal = patch_normal(point);
  for (int axis = 0; axis < 3; axis++) {
    const Formula *own = first->velocity[axis].formula, *other = second->velocity[axis].formula;
    TRY((own == other && first->solubility == second->solubility) ||
        !((formula_uses(own) | formula_uses(other)) & USES_T) ||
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
    int twin = mesh_twin(mesh, face), first = mesh_face_region(mesh, face, 0);
    int second = twin == MESH_NONE ? mesh_face_region(mesh, face, 1) : mesh_face_region(mesh, twin, 0);
    if (twin == MESH_NONE && (second == MESH_NONE || second == first))
      continue;
    Patch patch, other;
    mesh_face_patch(mesh, twin == MESH_NONE ? face : twin, &other);
    mesh_face_patch(mesh, face, &patch);
    TRY(crosses_evenly(&problem->regions[first], &problem->regions[second], patch_middle(&patch),
                       patch_middle(&other).position));
  }
  return true;
}

static void find_boundary_solubilities(const Prover *prover, const Mesh *mesh) {
  const Problem *problem = prover->problem;
  for (int b = 0; b < problem->boundary_count; b++)
    prover->solubilities[b] = NO_INTERVAL;
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh->face_to_boundary[face] >= 0) {
      Interval *range = &prover->solubilities[mesh->face_to_boundary[face]];
      *range = interval_include(*range, problem->regions[mesh_face_region(mesh, face, 0)].solubility);
    }
  for (int b = 0; b < problem->boundary_count; b++) {
    double ends[2] = {-prover->solubilities[b].low, prover->solubilities[b].high};
    team_largest(mesh->team, 2, ends);
    prover->solubilities[b] = ends[1] > 0 ? (Interval){-ends[0], ends[1]} : (Interval){1, 1};
  }
}

static Interval prove(Prover *prover, const Mesh *mesh) {
  prover->domain.dials_are_free = true;
  prover->domain.variables[VARIABLE_U] = UNBOUNDED;
  prover->domain.variables[VARIABLE_DAMAGE] = (Interval){0, INFINITY};
  if (team_any(mesh->team,
               !prover->solubilities || prover->problem->has_exact || !flows_are_level(prover, mesh)) ||
      !prover->solubilities)
    return UNBOUNDED;
  find_boundary_solubilities(prover, mesh);
  Interval levels = given_levels(prover);
  return (Interval){is_bound(prover, (Barrier){levels.low, -1}) ? levels.low : -INFINITY,
                    is_bound(prover, (Barrier){levels.high, 1}) ? levels.high : INFINITY};
}

Interval maximum_principle_bounds(const Problem *problem, const Mesh *mesh) {
  Pool pool = {0};
  Prover prover = {problem, mesh_formula_domain(mesh, problem->time.end),
                   POOL_NEW(&pool, Interval, problem->boundary_count)};
  Interval bounds = prove(&prover, mesh);
  pool_free(&pool);
  return bounds;
}
