#include "accuracy/growth.h"

#include "base/list.h"
#include "method/coefficients.h"
#include "space/fragment.h"

typedef struct {
  Encloser *slope;    /* of the loss, with u */
  Encloser *capacity; /* NULL on a face */
} Law;

struct GrowthBound {
  FormulaDomain domain;
  LIST(Law) laws;
  bool is_open; /* heat follows u from afar, so no law bounds its growth */
};

static void add_law(Pool *pool, GrowthBound *bound, FormulaStore *store, const Datum *loss,
                    const Datum *supply, const Datum *capacity) {
  Datum slope = (formula_uses(loss->formula) | formula_uses(supply->formula)) & USES_U
                    ? loss_slope(store, loss, supply)
                    : *loss;
  pool->failed |= !slope.formula;
  if (pool->failed || (!formula_uses(slope.formula) && formula_value(slope.formula, NULL) >= 0))
    return;
  Law law = {encloser_create(pool, slope.formula),
             capacity ? encloser_create(pool, capacity->formula) : NULL};
  pool->failed |= !law.slope || (capacity && !law.capacity) || !LIST_ADD(pool, bound->laws, law);
}

GrowthBound *growth_bound_create(Pool *pool, const Problem *problem, const Mesh *mesh) {
  GrowthBound *bound = POOL_NEW(pool, GrowthBound, 1);
  if (!bound || !problem->time.transient)
    return bound;
  bound->domain = mesh_formula_domain(mesh, problem->time.end);
  bound->domain.variables[VARIABLE_DAMAGE] = (Interval){0, INFINITY};
  for (const Region *it = problem->regions; it < problem->regions + problem->region_count; it++) {
    add_law(pool, bound, problem->formulas, &it->sink, &it->supply, &it->capacity);
    bound->is_open |= (formula_uses(it->electrical_conductivity.formula) & USES_U) != 0;
  }
  for (int i = 0; i < problem->dials.count; i++)
    bound->is_open |= problem->dials.items[i]->kind == DIAL_DRIVE;
  for (const Boundary *it = problem->boundaries; it < problem->boundaries + problem->boundary_count; it++)
    if (!it->value.formula)
      add_law(pool, bound, problem->formulas, &it->transfer, &it->supply, NULL);
  return bound;
}

double growth_bound_rate(GrowthBound *bound, Interval times, Interval values) {
  double rate = bound->is_open ? INFINITY : 0;
  bound->domain.variables[VARIABLE_T] = times;
  bound->domain.variables[VARIABLE_U] = values;
  for (const Law *law = bound->laws.items; law < bound->laws.items + bound->laws.count; law++) {
    double gain = -enclose(law->slope, &bound->domain).range.low;
    double capacity = gain > 0 && law->capacity ? enclose(law->capacity, &bound->domain).range.low : 0;
    rate = gain > 0 ? greater(rate, capacity > 0 ? gain / capacity : INFINITY) : rate;
  }
  return rate;
}
