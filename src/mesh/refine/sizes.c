#include "mesh/refine/sizes.h"

#include <string.h>

#include "base/limits.h"
#include "formula/enclose.h"
#include "mesh/budget.h"
#include "mesh/refine/bisection.h"
#include "mesh/validate.h"

/* An edge is halved beyond this many times the size, so that edges scatter about it. */
static const double LONGEST_EDGE = 1.4;

static const Datum *size_of(const Problem *problem, int r) {
  const Region *region = &problem->regions[r];
  const Datum *size =
      region->size > 0 || region->varying_size.formula ? &region->varying_size : &problem->mesh.varying_size;
  return size->formula ? size : NULL;
}

/* The least size in the leaf. The formula's bound finds a small size between the corners. */
static bool find_size(const Bisection *bisection, const Leaf *leaf, const Datum *size, Encloser *encloser,
                      double *least, Error *error) {
  FormulaDomain domain = {.corner_count = bisection->first->dimension + 1};
  *least = INFINITY;
  for (int corner = 0; corner < domain.corner_count; corner++) {
    Point at = leaf_corner(bisection, leaf, corner);
    memcpy(domain.corners[corner], at.at, sizeof at.at);
    double value = formula_value(size->formula, domain.corners[corner]);
    if (!(value > 0))
      return FAIL_INPUT(error, size->origin, "%s is %g at %s; make it positive everywhere", size->label,
                        value, point_format(at, bisection->first->dimension).text);
    *least = lesser(*least, value);
  }
  *least = greater(enclose(encloser, &domain).range.low, *least / 1e3);
  return true;
}

/* Asks for one halving at most, since the children of a leaf may want different sizes. */
static bool want_size(const Bisection *bisection, Leaf *leaf, double size) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  double longest = 0;
  for (int edge = 0; edge < edge_count; edge++)
    longest = greater(longest, leaf->stretch[edge] = point_length(leaf_edge(bisection, leaf, edge)));
  double unit = greater(LONGEST_EDGE * size, longest / 1.2);
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] = pow(leaf->stretch[edge] / unit, 2);
  return longest > unit;
}

static bool refine(Pool *pool, const Problem *problem, Bisection *bisection, Error *error) {
  Encloser **enclosers = POOL_NEW(pool, Encloser *, problem->region_count);
  for (int r = 0; enclosers && r < problem->region_count; r++)
    pool->failed |=
        size_of(problem, r) && !(enclosers[r] = encloser_create(pool, size_of(problem, r)->formula));
  for (int before = 0; !pool->failed && before < bisection->leaves.count;) {
    before = bisection->leaves.count;
    int culprit = -1;
    for (Leaf *leaf = bisection->leaves.items; leaf < bisection->leaves.items + before; leaf++) {
      int r = bisection->first->cell_to_region[leaf->root];
      double size = INFINITY;
      TRY(!enclosers[r] || find_size(bisection, leaf, size_of(problem, r), enclosers[r], &size, error));
      culprit = want_size(bisection, leaf, lesser(size, MESH_LARGEST_COORDINATE)) ? r : culprit;
    }
    TRY(culprit < 0 || budget_check(problem, 2.0 * before, culprit, error));
    pool->failed |= !bisection_refine(bisection, LIMIT_CELLS);
  }
  return !pool->failed || FAIL_MEMORY(error);
}

bool draft_follow_sizes(const Problem *problem, const Mesh *mesh, MeshDraft *draft, Error *error) {
  bool varies = false;
  for (int r = 0; r < problem->region_count; r++)
    varies |= size_of(problem, r) != NULL;
  if (!varies)
    return true;
  Bisection *bisection = bisection_create(mesh);
  if (!bisection)
    return FAIL_MEMORY(error);
  bool ok = refine(&bisection->pool, problem, bisection, error);
  if (ok && bisection->splits.count) {
    draft_free(draft);
    ok = bisection_draft(bisection, draft) || FAIL_MEMORY(error);
  }
  bisection_free(bisection);
  return ok;
}
