#include "accuracy/marking.h"

/* The field is held to a looser tolerance than the reported numbers, and to none in cells too small to be
 * seen. */
static const double FIELD_SLACK = 2;
static const double SMALLEST_SEEN = 1.0 / 32; /* of the body */

/* The most by which one pass shortens a cell's edges, by dimension. */
static const double MOST_SHRINKING[3] = {8, 4, 2.5};
/* Halving edges overshoots by about this much. */
static const double OVERSHOOT = 1.2;
/* A cell whose error has not fallen below this share of its parent's holds a singular point or a layer. */
static const double STUBBORN = 0.6, STUBBORN_POWER = 3;
/* So does one at a wall whose error is this share of the span. */
static const double GROSS = 0.1, GROSS_SHRINKING = 2.5;
static const double NOTICEABLE = 1.1; /* the least shrinking after which an error must have fallen */
/* The least that an edge counts for, beside the one along which u is hardest to follow; squared. */
static const double LEAST_STRETCH = 0.04;

static const double ANISOTROPY = 0.7;    /* 1 would follow the directions fully, and 0 ignore them */
static const double LEAST_MARKED = 0.08; /* of the cells, for a pass to be worth its cost */

static const double DECIDING_TARGET = 0.6, MOST_DECIDING = 0.15; /* see deciding_ratio */

static const double BLIND =
    5; /* data whose error is this many times the gaps' have not reached the solution */

/* A cell whose error is this many times larger in the first instants holds the layer that a switch starts. */
static const double EARLY = 3, MOST_ANTICIPATED = 4;

/* By how much one more degree cuts an error: where u is smooth, and in a layer or at a singular point. */
static const double SMOOTH_GAIN = 4, ROUGH_GAIN = 1.3;
static const double DEGREE_SHRINKING = 1.2; /* which resolves about as much as one more degree */

static bool can_shrink(const Assessment *assessment, const Bisection *bisection, int cell) {
  return cell_diameter(assessment->watch->space->mesh, cell) > 4 * bisection->shortest;
}

static double cell_ratio(const Assessment *assessment, int cell, bool has_probe) {
  const Watch *watch = assessment->watch;
  const Mesh *mesh = watch->space->mesh;
  const CellErrors *own = &watch->cells[cell];
  double unseen = assessment->unseen[cell],
         extent = point_magnitude(point_minus(point_load(mesh->upper), point_load(mesh->lower)));
  double seen = lesser(1, cell_diameter(mesh, cell) / (SMALLEST_SEEN * extent));
  double error = greater(own->settled.value, unseen) * seen / FIELD_SLACK;
  error = greater(error, lesser(own->overshoot, watch->state.overshoot.value));
  for (Extremum which = assessment->problem->time.transient ? 0 : EXTREMUM_MINIMUM; which < EXTREMUM_COUNT;
       which++)
    error = greater(error, extremum_error(assessment, cell, which));
  if (has_probe)
    error = greater(error, greater(point_share(assessment->problem) * own->any.value, POINT_SHARE * unseen));
  double for_dose =
      greater(dose_mean_error(&own->dose), unseen) / dose_allowance(assessment, cell, has_probe);
  return error > 0
             ? lesser(greater(greater(error / assessment->allowed, for_dose), assessment->front_ratios[cell]),
                      LARGEST_RATIO)
             : 0;
}

double mesh_error_ratio(const Assessment *assessment, const Bisection *bisection, double *ratios) {
  const Probes *probes = assessment->watch->tracker->probes;
  int cell_count = assessment->watch->space->mesh->cell_count;
  double largest = 0, gradient = 0;
  for (int cell = 0; cell < cell_count; cell++)
    ratios[cell] = cell_ratio(assessment, cell, false);
  for (const PointValue *spot = probes->spots; spot < probes->spots + probes->count; spot++)
    for (int i = 0; i < spot->cell_count; i++)
      ratios[spot->cells[i]] = cell_ratio(assessment, spot->cells[i], true);
  for (int i = 0;
       timing_error(assessment, true) > 0 && i < probes->spots[timing_probe(assessment)].cell_count; i++) {
    double *ratio = &ratios[probes->spots[timing_probe(assessment)].cells[i]];
    *ratio = greater(*ratio, lesser(timing_error(assessment, true) / assessment->allowed, LARGEST_RATIO));
  }
  for (int cell = 0; cell < cell_count; cell++)
    if (can_shrink(assessment, bisection, cell)) {
      largest = greater(largest, ratios[cell]);
      gradient += assessment->gradient_shares[cell];
    }
  return greater(largest, gradient / assessment->problem->accuracy.tolerance);
}

static double shortest_first_step(const StepPlan *plan) {
  double shortest = plan->items[0].length;
  for (int i = 1; i < plan->count; i++)
    shortest = plan->items[i - 1].switches ? lesser(shortest, plan->items[i].length) : shortest;
  return shortest;
}

void anticipate_first_steps(const Assessment *assessment, const StepPlan *next, double *ratios) {
  const Watch *watch = assessment->watch;
  double shortening = shortest_first_step(watch->stepper->schedule.plan) / shortest_first_step(next);
  double growth = pow(lesser(shortening, MOST_ANTICIPATED), (watch->space->degree + 1) / 2.0);
  for (int cell = 0; shortening > 1 && cell < watch->space->mesh->cell_count; cell++)
    if (watch->cells[cell].any.value > EARLY * watch->cells[cell].settled.value)
      ratios[cell] *= growth;
}

static bool is_stubborn(const CellErrors *own, const Leaf *leaf) {
  return leaf->parent_error > 0 && own->any.value > STUBBORN * leaf->parent_error;
}

static bool is_early(const CellErrors *own) {
  return own->any.value > EARLY * own->settled.value;
}

double anticipate_higher_degree(const Assessment *assessment, const Bisection *bisection,
                                const int *cell_to_leaf, double *ratios) {
  for (int cell = 0; cell < assessment->watch->space->mesh->cell_count; cell++) {
    const CellErrors *own = &assessment->watch->cells[cell];
    if (is_stubborn(own, &bisection->leaves.items[cell_to_leaf[cell]]) || is_early(own) ||
        assessment->unseen[cell] > own->any.value)
      ratios[cell] *= SMOOTH_GAIN / ROUGH_GAIN;
  }
  return SMOOTH_GAIN;
}

/* The error in the gradient is least for its cost when all cells have equal shares. A cell shortened by f has
 * f^d children, each with f^-(2k + d) of its share. */
static double shrinking_for_share(const Space *space, double share, double even_share) {
  return share > even_share ? pow(share / even_share, 1.0 / (2 * space->degree + space->dimension)) : 1;
}

static double find_even_share(const Assessment *assessment, double wanted) {
  const Space *space = assessment->watch->space;
  double low = log(wanted / space->mesh->cell_count / 1e4), high = log(wanted);
  for (int halving = 0; halving < 12; halving++) {
    double middle = (low + high) / 2, sum = 0;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
      double share = assessment->gradient_shares[cell];
      if (share <= exp(middle))
        sum += share;
      else
        sum += share * pow(shrinking_for_share(space, share, exp(middle)), -2 * space->degree);
    }
    *(sum > wanted ? &high : &low) = middle;
  }
  return exp(low);
}

static void scale_to_one(int count, double *values) {
  double largest = dense_largest((size_t)count, values);
  for (int i = 0; i < count; i++)
    values[i] = largest > 0 ? values[i] / largest : 1;
}

/* How much each edge matters, up to 1. Data that the solution does not show yet give no direction. */
static void weigh_edges(const Assessment *assessment, const Bisection *bisection, int cell, const Leaf *leaf,
                        double *weights) {
  const Space *space = assessment->watch->space;
  const double *gram = assessment->watch->directions[cell];
  int d = space->dimension, edge_count = simplex_edge_count(d);
  bool blind = assessment->unseen[cell] > BLIND * assessment->watch->cells[cell].any.value ||
               !(dense_largest(6, gram) > 0);
  double inverse[3][3];
  frame_invert(&space->cells[cell].frame, inverse);
  for (int edge = 0; edge < edge_count; edge++) {
    Point along = leaf_edge(bisection, leaf, edge);
    double sum = 0;
    for (int a = 0; a < d; a++)
      for (int b = 0; b < d; b++)
        sum += gram[tensor_row(d, a, b)] * point_dot(point_load(inverse[a]), along) *
               point_dot(point_load(inverse[b]), along);
    weights[edge] = blind ? point_dot(along, along) : pow(greater(sum, 0), ANISOTROPY);
  }
  scale_to_one(edge_count, weights);
}

static void mark_leaf(const Assessment *assessment, const Bisection *bisection, int cell, double shrinking,
                      Leaf *leaf) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  double weights[SIMPLEX_MAX_EDGES] = {0}, factor = greater(1.01, shrinking / OVERSHOOT);
  scale_to_one(edge_count, leaf->stretch);
  if (shrinking <= 1)
    return;
  weigh_edges(assessment, bisection, cell, leaf, weights);
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] = weights[edge] + LEAST_STRETCH * leaf->stretch[edge];
  scale_to_one(edge_count, leaf->stretch);
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] *= factor * factor;
}

/* A pass costs as much however few cells it refines, and those just under the target are the likeliest to be
 * over it next time. */
double worthwhile_target(const Assessment *assessment, const double *ratios, Interval targets) {
  int cell_count = assessment->watch->space->mesh->cell_count;
  double target = targets.high, tolerance = assessment->problem->accuracy.tolerance;
  while (target > targets.low) {
    double even_share = find_even_share(assessment, target * tolerance);
    int marked = 0;
    for (int cell = 0; cell < cell_count; cell++)
      marked += ratios[cell] > target || assessment->gradient_shares[cell] > even_share;
    if (marked >= LEAST_MARKED * cell_count)
      break;
    target /= 1.3;
  }
  return greater(target, targets.low);
}

/* Layers and singular points need many more levels than their errors suggest. */
static double hasten(const Assessment *assessment, const Bisection *bisection, int cell, double shrinking,
                     Leaf *leaf) {
  const CellErrors *own = &assessment->watch->cells[cell];
  bool stubborn = is_stubborn(own, leaf), gross = own->any.value > GROSS * assessment->span,
       early = is_early(own);
  leaf->in_layer =
      shrinking > NOTICEABLE && (stubborn || gross || early) && leaf_touches_wall(bisection, leaf);
  if (shrinking > NOTICEABLE && stubborn)
    shrinking = pow(shrinking, STUBBORN_POWER);
  return leaf->in_layer && gross ? greater(shrinking, GROSS_SHRINKING) : shrinking;
}

/* A steady solid may reach its limit of unknowns along its edges before the target has come down. The few
 * cells that decide a probe or an extreme are therefore refined for the end from the start, as if their
 * errors fell only like their size: they mostly hold a corner or an edge. */
static double deciding_ratio(const Assessment *assessment, int cell) {
  const Watch *watch = assessment->watch;
  if (watch->space->dimension < 3 || assessment->problem->time.transient)
    return 0;
  double error = greater(extremum_error(assessment, cell, EXTREMUM_MINIMUM),
                         extremum_error(assessment, cell, EXTREMUM_MAXIMUM));
  for (const PointValue *spot = watch->tracker->probes->spots;
       spot < watch->tracker->probes->spots + watch->tracker->probes->count; spot++)
    for (int i = 0; i < spot->cell_count; i++)
      error = spot->cells[i] == cell ? greater(error, watch->cells[cell].any.value) : error;
  return error > 0 ? error / assessment->allowed : 0;
}

/* On a sphere, all the cells of its surface may hold the extreme. */
static bool few_decide(const Assessment *assessment) {
  int cell_count = assessment->watch->space->mesh->cell_count, count = 0;
  for (int cell = 0; cell < cell_count; cell++)
    count += deciding_ratio(assessment, cell) > DECIDING_TARGET;
  return count <= MOST_DECIDING * cell_count;
}

void mark_cells(const Assessment *assessment, const double *ratios, double target, int raised,
                const int *cell_to_leaf, Bisection *bisection) {
  const Space *space = assessment->watch->space;
  double even_share = find_even_share(assessment, target * assessment->problem->accuracy.tolerance);
  bool hastens_deciding = few_decide(assessment);
  double most = MOST_SHRINKING[space->dimension - 1] / pow(DEGREE_SHRINKING, raised);
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    Leaf *leaf = &bisection->leaves.items[cell_to_leaf[cell]];
    double shrinking = greater(pow(ratios[cell] / target, 1.0 / (space->degree + 1)),
                               shrinking_for_share(space, assessment->gradient_shares[cell], even_share));
    shrinking = hasten(assessment, bisection, cell, shrinking, leaf);
    if (hastens_deciding)
      shrinking = greater(shrinking, deciding_ratio(assessment, cell) / DECIDING_TARGET);
    shrinking = can_shrink(assessment, bisection, cell) ? lesser(shrinking, most) : 1;
    leaf->parent_error = shrinking > NOTICEABLE ? assessment->watch->cells[cell].any.value : 0;
    mark_leaf(assessment, bisection, cell, shrinking, leaf);
  }
}
