/* Simplices within a cell or a face, on which data are integrated that the cell's own rule cannot follow. */
#ifndef WGHEAT_SPACE_FRAGMENT_H
#define WGHEAT_SPACE_FRAGMENT_H

#include "formula/enclose.h"
#include "mesh/point.h"
#include "space/space.h"

/* The cells, or the faces, on which a datum holds. */
typedef struct {
  const Space *space;
  bool on_faces;
  int count;
  const int *items;
  const int *sides; /* of faces: the side that the normal leaves */
} Support;

static inline int support_dimension(const Support *support) {
  return support->space->dimension - support->on_faces;
}

/* The functions of a cell, or of a face. */
static inline int support_basis_size(const Support *support) {
  return support->on_faces ? support->space->face_size : support->space->size;
}

typedef struct {
  int index; /* in the support */
  /* A face's fragment has its corners in the face's reference coordinates, and a cell's in the reference
   * coordinates of the cone over the curved face `base`. Where that is MESH_NONE, they are physical. */
  int base;
  Point corners[4];
} Fragment;

enum { FRAGMENT_MAX_POINTS = 512 };

/* A rule on a fragment. */
typedef struct {
  int count;
  double position[3 * FRAGMENT_MAX_POINTS], normal[3 * FRAGMENT_MAX_POINTS]; /* 3 rows; normals on faces */
  double reference[3 * FRAGMENT_MAX_POINTS];                                 /* as for the corners */
  double weights[FRAGMENT_MAX_POINTS];                                       /* without the radial weight */
} FragmentPoints;

/* The box of the whole body, with any normal, from t = 0 to `end`. */
FormulaDomain mesh_formula_domain(const Mesh *mesh, double end);

/* An item is made of this many fragments at first. Some may be empty, which fragment_whole tells. */
int fragment_whole_count(const Support *support, int index);
bool fragment_whole(const Support *support, int index, int part, Fragment *fragment);

/* The part on the side of corner `kept`, when the edge to corner `moved` is divided at this fraction. */
Fragment fragment_part(const Fragment *fragment, int kept, int moved, double fraction);

/* `rule` is on the reference simplex, with weights that sum to 1. */
void fragment_points(const Support *support, const Fragment *fragment, const Quadrature *rule,
                     FragmentPoints *points);

/* Sets the domain's positions and normals to hold the fragment, whose points under `rule` are given. */
void fragment_domain(const Support *support, const Fragment *fragment, const Quadrature *rule,
                     const FragmentPoints *points, FormulaDomain *domain);

/* The item's basis at the points: support_basis_size rows, and room for the space's basis_size. */
void fragment_basis(const Support *support, int index, const FragmentPoints *points, double *values);

#endif
