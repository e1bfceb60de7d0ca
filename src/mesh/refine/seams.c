#include "mesh/refine/seams.h"

#include <string.h>

#include "formula/enclose.h"
#include "mesh/curves.h"

static const double LEAST_CURVED_FRACTION = 0.02;

typedef struct {
  Bisection *bisection;
  const Problem *problem;
  int most_leaves;
} Fitter;

/* Where a datum holds. */
typedef struct {
  enum { IN_REGION, ON_BOUNDARY, ON_INTERFACE } kind;
  int index;
} Place;

/* Whether the place holds the leaf's face opposite this corner; or, for MESH_NONE, the whole leaf. */
static bool holds(const Fitter *fitter, Place place, const Leaf *leaf, int opposite) {
  const Mesh *first = fitter->bisection->first;
  if (opposite == MESH_NONE || place.kind == IN_REGION)
    return opposite == MESH_NONE && place.kind == IN_REGION &&
           first->cell_to_region[leaf->root] == place.index;
  int face = leaf->root_face[opposite];
  if (face == MESH_NONE || mesh_face_region(first, face, 0) == mesh_face_region(first, face, 1))
    return false;
  if (mesh_face_is_outer(first, face))
    return place.kind == ON_BOUNDARY && first->face_to_boundary[face] == place.index;
  return place.kind == ON_INTERFACE && problem_interface(fitter->problem, mesh_face_region(first, face, 0),
                                                         mesh_face_region(first, face, 1)) == place.index;
}

/* In a curved root an edge is not quite straight, so each split only comes nearer to the seam. */
static bool find_split(const Fitter *fitter, Encloser *encloser, const Leaf *leaf, int opposite,
                       EdgeSplit *split) {
  FormulaDomain domain = {.variables[VARIABLE_T] = {0, fitter->problem->time.end},
                          .variables[VARIABLE_U] = {1, 2}};
  int vertices[4] = {0};
  for (int corner = 0; corner <= fitter->problem->dimension; corner++)
    if (corner != opposite) {
      vertices[domain.corner_count] = leaf->corners[corner];
      memcpy(domain.corners[domain.corner_count++], leaf_corner(fitter->bisection, leaf, corner).at,
             sizeof(Point));
    }
  FormulaBounds bounds = enclose(encloser, &domain);
  *split = (EdgeSplit){vertices[bounds.ends[0]], vertices[bounds.ends[1]], bounds.fraction};
  bool curved = cell_is_curved(fitter->bisection->first, leaf->root);
  return bounds.jumps && bounds.seam_is_flat &&
         lesser(bounds.fraction, 1 - bounds.fraction) >
             (curved ? LEAST_CURVED_FRACTION : LEAST_SPLIT_FRACTION);
}

static bool fit_formula(const Fitter *fitter, Place place, Encloser *encloser) {
  Bisection *bisection = fitter->bisection;
  for (int before = 0; before < bisection->leaves.count;) {
    before = bisection->leaves.count;
    for (int i = 0; i < before && bisection->leaves.count < fitter->most_leaves; i++)
      for (int opposite = MESH_NONE; opposite <= fitter->problem->dimension; opposite++) {
        const Leaf *leaf = &bisection->leaves.items[i];
        EdgeSplit split;
        if (holds(fitter, place, leaf, opposite) && find_split(fitter, encloser, leaf, opposite, &split))
          TRY(bisection_split(bisection, split));
      }
  }
  return true;
}

static bool fit_datum(const Fitter *fitter, Place place, const Datum *datum) {
  if (!datum->formula || !(formula_uses(datum->formula) & USES_POSITION))
    return true;
  Pool pool = {0};
  Encloser *encloser = encloser_create(&pool, datum->formula);
  bool ok = encloser && fit_formula(fitter, place, encloser);
  pool_free(&pool);
  return ok;
}

bool bisection_fit_seams(Bisection *bisection, const Problem *problem, int most_leaves) {
  Fitter fitter = {bisection, problem, most_leaves};
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    Place place = {IN_REGION, r};
    for (int a = 0; a < problem->dimension; a++)
      TRY(fit_datum(&fitter, place, &region->conductivity[a][a]) &&
          fit_datum(&fitter, place, &region->velocity[a]));
    TRY(fit_datum(&fitter, place, &region->sink) &&
        fit_datum(&fitter, place, &region->electrical_conductivity) &&
        (!problem->time.transient ||
         (fit_datum(&fitter, place, &region->capacity) && fit_datum(&fitter, place, &region->initial))));
  }
  for (int i = 0; i < problem->boundary_count; i++)
    TRY(fit_datum(&fitter, (Place){ON_BOUNDARY, i}, &problem->boundaries[i].transfer));
  for (int i = 0; i < problem->interface_count; i++)
    TRY(fit_datum(&fitter, (Place){ON_INTERFACE, i}, &problem->interfaces[i].conductance));
  return true;
}
