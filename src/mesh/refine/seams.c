#include "mesh/refine/seams.h"

#include <string.h>

#include "formula/enclose.h"

static const double LEAST_CURVED_FRACTION = 0.02;

typedef struct {
  Bisection *bisection;
  const Problem *problem;
  int most_leaves;
} Fitter;

static bool find_split(const Fitter *fitter, Encloser *encloser, const Leaf *leaf, EdgeSplit *split) {
  FormulaDomain domain = {fitter->problem->dimension + 1,
                          .variables[VARIABLE_T] = {0, fitter->problem->time.end},
                          .variables[VARIABLE_U] = {1, 2}};
  for (int corner = 0; corner < domain.corner_count; corner++)
    memcpy(domain.corners[corner], leaf_corner(fitter->bisection, leaf, corner).at, sizeof(Point));
  FormulaBounds bounds = enclose(encloser, &domain);
  *split = (EdgeSplit){leaf->corners[bounds.ends[0]], leaf->corners[bounds.ends[1]], bounds.fraction};
  return bounds.jumps && bounds.seam_is_flat &&
         lesser(bounds.fraction, 1 - bounds.fraction) > LEAST_SPLIT_FRACTION;
}

/* In a curved root an edge is not quite straight, so each split only comes nearer to the seam. */
static bool fit_formula(const Fitter *fitter, int region, Encloser *encloser) {
  Bisection *bisection = fitter->bisection;
  for (int before = 0; before < bisection->leaves.count;) {
    before = bisection->leaves.count;
    for (int i = 0; i < before && bisection->leaves.count < fitter->most_leaves; i++) {
      const Leaf *leaf = &bisection->leaves.items[i];
      EdgeSplit split;
      if (bisection->first->cell_to_region[leaf->root] == region &&
          find_split(fitter, encloser, leaf, &split) &&
          (!cell_is_curved(bisection->first, leaf->root) ||
           lesser(split.fraction, 1 - split.fraction) > LEAST_CURVED_FRACTION))
        TRY(bisection_split(bisection, split));
    }
  }
  return true;
}

static bool fit_datum(const Fitter *fitter, int region, const Datum *datum) {
  if (!(formula_uses(datum->formula) & USES_POSITION))
    return true;
  Pool pool = {0};
  Encloser *encloser = encloser_create(&pool, datum->formula);
  bool ok = encloser && fit_formula(fitter, region, encloser);
  pool_free(&pool);
  return ok;
}

bool bisection_fit_seams(Bisection *bisection, const Problem *problem, int most_leaves) {
  Fitter fitter = {bisection, problem, most_leaves};
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    for (int a = 0; a < problem->dimension; a++)
      TRY(fit_datum(&fitter, r, &region->conductivity[a][a]) && fit_datum(&fitter, r, &region->velocity[a]));
    TRY(fit_datum(&fitter, r, &region->sink) &&
        (!problem->time.transient ||
         (fit_datum(&fitter, r, &region->capacity) && fit_datum(&fitter, r, &region->initial))));
  }
  return true;
}
