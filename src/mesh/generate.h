/* Meshes of the shapes of a problem. Threads may call this at once, but take turns inside Gmsh. */
#ifndef WGHEAT_MESH_GENERATE_H
#define WGHEAT_MESH_GENERATE_H

#include "base/list.h"
#include "mesh/draft.h"
#include "scenario/problem.h"

/* Solid cells that each rank refines for itself. */
typedef struct SharedSolid SharedSolid;

/* What the caller has yet to do with a generated draft. */
typedef struct {
  Pool pool;
  int refinements;          /* with those that the problem asks for */
  bool quadrilaterals;      /* the refined cells are to be split into them */
  bool halves_slivers;      /* see slivers.h */
  double snap;              /* the problem's, or the one without which it could not be meshed */
  double shape_error;       /* see AccuracySettings */
  LIST(const char *) notes; /* for the user */

  /* Across ranks; see part/rules.h. */
  SharedSolid *solid; /* NULL, or what the draft was written from, to be refined first */
  int coarsenings;    /* of the refinements, those that a serial run has done before it follows sizes */
  bool differs;       /* from a serial run's mesh */
} DraftSequel;

/* Adds a note. A lack of memory shows in the sequel's pool. */
#define SEQUEL_NOTE(sequel, ...)                                                                             \
  LIST_ADD(&(sequel)->pool, (sequel)->notes, pool_format(&(sequel)->pool, __VA_ARGS__))

/* Fills an empty draft and the sequel. The caller frees the draft and the sequel's pool, also after a
 * failure. It has triangles where polygons are asked for. */
bool mesh_generate(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error);

#endif
