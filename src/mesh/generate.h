/* Meshes of the shapes of a problem. Threads may call this at once, but take turns inside Gmsh. */
#ifndef WGHEAT_MESH_GENERATE_H
#define WGHEAT_MESH_GENERATE_H

#include "mesh/draft.h"
#include "scenario/problem.h"

/* What the caller has yet to do with a generated draft. */
typedef struct {
  int refinements;     /* with those that the problem asks for */
  bool quadrilaterals; /* the refined cells are to be split into them */
  bool halves_slivers; /* see slivers.h */
  char note[320];      /* for the user, unless empty */
} DraftSequel;

/* Fills an empty draft, which the caller frees also after a failure. It has triangles where polygons are
 * asked for. */
bool mesh_generate(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error);

#endif
