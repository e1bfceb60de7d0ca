/* Laws with a spike in u, such as a reaction that runs only within a narrow range. A step or a cell that
 * spans the spike may never sample it, and then no indicator shows it. */
#include "accuracy/assessment.h"

#include "space/fragment.h"

enum { WINDOWS = 32, MOST_HALVINGS = 30 };
static const double KEPT = 0.6; /* of its height, by a spike whose window is halved; a bend keeps a quarter */
static const double POINTS_ACROSS = 4; /* of a cell's quadrature */

typedef struct {
  Encloser *encloser;
  FormulaDomain domain;
} Law;

static Interval law_range(Law *law, double low, double high) {
  law->domain.variables[VARIABLE_U] = (Interval){low, high};
  return enclose(law->encloser, &law->domain).range;
}

/* How far the law goes beyond its values at the window's ends. */
static Spike window_at(Law *law, double at, double width) {
  double low = at - width / 2, high = at + width / 2;
  double height = interval_excess(law_range(law, low, high),
                                  interval_join(law_range(law, low, low), law_range(law, high, high)));
  return (Spike){at, width, isfinite(height) ? height : 0};
}

/* The narrowest window that keeps the height. It has none if the first halving loses it. */
static Spike narrow_down(Law *law, Spike window) {
  int halvings = 0;
  for (; halvings < MOST_HALVINGS && window.height > 0; halvings++) {
    Spike best = {0};
    for (int side = -1; side <= 1; side++) {
      Spike half = window_at(law, window.at + side * window.width / 4, window.width / 2);
      best = half.height > best.height ? half : best;
    }
    if (best.height < KEPT * window.height)
      break;
    window = best;
  }
  return halvings > 0 && halvings < MOST_HALVINGS ? window : (Spike){0};
}

/* The spike of the largest area within the run's span. */
static bool find_spike(Assessment *assessment, const Formula *formula, Spike *spike) {
  *spike = (Spike){0};
  if (!(formula_uses(formula) & USES_U))
    return true;
  Law law = {encloser_create(&assessment->pool, formula),
             mesh_formula_domain(assessment->watch->space->mesh, assessment->problem->time.end)};
  TRY(law.encloser);
  Interval span = assessment->watch->state.span;
  double width = interval_width(span) / WINDOWS;
  for (int i = 1; i < 2 * WINDOWS && width > 0; i++) {
    Spike found = narrow_down(&law, window_at(&law, span.low + i * width / 2, width));
    *spike = found.height * found.width > spike->height * spike->width ? found : *spike;
  }
  return true;
}

/* A cell that misses a spike of the conductivity loses its area from the integral of k du. One that misses a
 * spike of the source loses the heat of a sheet, which is felt as far as heat spreads. */
static double spike_error(const Assessment *assessment, Spike spike, bool of_source, int cell) {
  const Space *space = assessment->watch->space;
  const Problem *problem = assessment->problem;
  Interval values = assessment->watch->cells[cell].values;
  if (!interval_holds(values, spike.at) || interval_width(values) <= POINTS_ACROSS * spike.width)
    return 0;
  const Region *region = &problem->regions[space->mesh->cell_to_region[cell]];
  double k = typical_conductivity(problem->regions, space, cell, values.low),
         area = spike.height * spike.width / 2;
  double reach = point_distance(point_load(space->mesh->lower), point_load(space->mesh->upper));
  if (problem->time.transient)
    reach = lesser(
        reach, sqrt(k * problem->time.end / typical_coefficient(&region->capacity, space, cell, values.low)));
  double sheet = area / interval_width(values) * cell_diameter(space->mesh, cell);
  return lesser(assessment->span, of_source ? sheet * reach / (4 * k) : area / k);
}

static void add_to_cells(Assessment *assessment, int region, Spike spike, bool of_source) {
  const Mesh *mesh = assessment->watch->space->mesh;
  double count = 0;
  for (int cell = 0; cell < mesh->cell_count && spike.height > 0; cell++)
    count += mesh->cell_to_region[cell] == region &&
             interval_holds(assessment->watch->cells[cell].values, spike.at);
  count = team_total(mesh->team, count);
  for (int cell = 0; cell < mesh->cell_count && count > 0; cell++) {
    double error = mesh->cell_to_region[cell] == region ? spike_error(assessment, spike, of_source, cell) : 0;
    assessment->gradient_shares[cell] += error > 0 ? error / assessment->span / count : 0;
  }
}

/* Per unit of capacity, the least of the region's. */
static Spike as_rate(const Assessment *assessment, int region, Spike spike) {
  const Space *space = assessment->watch->space;
  double rate = 0;
  for (int cell = 0; cell < space->mesh->cell_count && spike.height > 0; cell++)
    if (space->mesh->cell_to_region[cell] == region)
      rate = greater(rate, spike.height / typical_coefficient(&assessment->problem->regions[region].capacity,
                                                              space, cell, spike.at));
  team_largest(space->mesh->team, 1, &rate);
  return (Spike){spike.at, spike.width, rate};
}

bool law_errors_find(Assessment *assessment) {
  const Problem *problem = assessment->problem;
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    const Formula *laws[] = {region->conductivity[0][0].formula, region->supply.formula,
                             region->sink.formula};
    for (int i = 0; i < 3; i++) {
      Spike spike;
      TRY(find_spike(assessment, laws[i], &spike));
      spike.height *= i == 2 ? assessment->span : 1; /* a sink acts on a difference in u */
      add_to_cells(assessment, r, spike, i > 0);
      spike = i > 0 && problem->time.transient ? as_rate(assessment, r, spike) : (Spike){0};
      assessment->spike = spike.height > assessment->spike.height ? spike : assessment->spike;
    }
  }
  return true;
}

/* A spike that outweighs all other heating can hold u for much longer than the step. */
double law_error_of_step(const Assessment *assessment, double length, double change) {
  Spike spike = assessment->spike;
  double error = change > spike.width ? spike.height * length : 0;
  return lesser(assessment->span, error > change / 2 ? error * change / spike.width : error);
}
