#include "mesh/refine/sizes.h"

#include <string.h>

#include "base/limits.h"
#include "formula/enclose.h"
#include "mesh/budget.h"
#include "mesh/part/rules.h"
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

/* The sizes in the leaf. The formula's bound finds a small one between the corners. */
static bool find_size(const Bisection *bisection, const Leaf *leaf, const Datum *size, Encloser *encloser,
                      Interval *sizes, Error *error) {
  FormulaDomain domain = {.corner_count = bisection->first->dimension + 1};
  double least = INFINITY;
  for (int corner = 0; corner < domain.corner_count; corner++) {
    Point at = leaf_corner(bisection, leaf, corner);
    memcpy(domain.corners[corner], at.at, sizeof at.at);
    double value = formula_value(size->formula, domain.corners[corner]);
    if (!(value > 0))
      return FAIL_INPUT(error, size->origin, "%s is %g at %s; make it positive everywhere", size->label,
                        value, point_format(at, bisection->first->dimension).text);
    least = lesser(least, value);
  }
  *sizes = enclose(encloser, &domain).range;
  *sizes = (Interval){greater(sizes->low, least / 1e3), greater(sizes->high, least)};
  return true;
}

/* How many regular simplices of this size would fill the leaf. */
static double expected_cells(const Bisection *bisection, const Leaf *leaf, double size) {
  if (bisection->first->dimension == 1)
    return point_length(leaf_edge(bisection, leaf, 0)) / size;
  Point normal = point_cross(leaf_edge(bisection, leaf, 0), leaf_edge(bisection, leaf, 1));
  return bisection->first->dimension == 2
             ? point_length(normal) / size / size * 2 / sqrt(3)
             : fabs(point_dot(normal, leaf_edge(bisection, leaf, 3))) / size / size / size * sqrt(2);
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

/* Aims at sizes that are to be halved `levels` times more. Stops if that is still `too_fine` for the ranks to
 * share, and the first cells are too few to matter when they are all refined. */
static bool refine(Pool *pool, const Problem *problem, Bisection *bisection, int levels, bool *too_fine,
                   Error *error) {
  int dimension = bisection->first->dimension;
  Encloser **enclosers = POOL_NEW(pool, Encloser *, problem->region_count);
  for (int r = 0; enclosers && r < problem->region_count; r++)
    pool->failed |=
        size_of(problem, r) && !(enclosers[r] = encloser_create(pool, size_of(problem, r)->formula));
  for (int before = 0; !pool->failed && before < bisection->leaves.count;) {
    before = bisection->leaves.count;
    int culprit = -1;
    double expected = 0, most = 0;
    for (Leaf *leaf = bisection->leaves.items; leaf < bisection->leaves.items + before; leaf++) {
      int r = bisection->first->cell_to_region[leaf->root];
      Interval sizes = {INFINITY, INFINITY};
      TRY(!enclosers[r] || find_size(bisection, leaf, size_of(problem, r), enclosers[r], &sizes, error));
      sizes = (Interval){ldexp(sizes.low, levels), ldexp(sizes.high, levels)};
      bool splits = want_size(bisection, leaf, lesser(sizes.low, MESH_LARGEST_COORDINATE));
      double cells = splits ? greater(2, expected_cells(bisection, leaf, sizes.high)) : 1;
      expected += cells;
      if (splits && cells > most)
        most = cells, culprit = r;
    }
    TRY(culprit < 0 || budget_check(problem, ldexp(expected, dimension * levels), culprit, error));
    *too_fine =
        rules_coarsen(problem, expected) && expected > ldexp(bisection->first->cell_count, dimension + 2);
    if (*too_fine)
      return true;
    pool->failed |= !bisection_refine(bisection, LIMIT_CELLS);
  }
  return !pool->failed || FAIL_MEMORY(error);
}

static bool follow(const Problem *problem, const Mesh *mesh, int levels, MeshDraft *draft, bool *too_fine,
                   Error *error) {
  Bisection *bisection = bisection_create(mesh);
  if (!bisection)
    return FAIL_MEMORY(error);
  bool ok = refine(&bisection->pool, problem, bisection, levels, too_fine, error);
  if (ok && !*too_fine && bisection->splits.count) {
    draft_free(draft);
    ok = bisection_draft(bisection, draft) || FAIL_MEMORY(error);
  }
  bisection_free(bisection);
  return ok;
}

bool draft_follow_sizes(const Problem *problem, const Mesh *mesh, MeshDraft *draft, DraftSequel *sequel,
                        Error *error) {
  bool too_fine = false;
  for (int r = 0; r < problem->region_count; r++)
    too_fine |= size_of(problem, r) != NULL;
  while (too_fine) {
    TRY(follow(problem, mesh, sequel->coarsenings, draft, &too_fine, error));
    sequel->coarsenings += too_fine;
    sequel->refinements += too_fine;
    sequel->differs |= too_fine;
  }
  return true;
}
