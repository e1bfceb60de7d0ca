/* Gmsh's C API, loaded on first use so that runs without it do not pay for its many shared libraries.
 *
 * Gmsh keeps one model for the whole process. Sessions therefore take turns, and a program
 * that embeds wgheat must not have a Gmsh session of its own open while a mesh is generated. */
#ifndef WGHEAT_MESH_GMSH_H
#define WGHEAT_MESH_GMSH_H

#include <stddef.h>

#include <gmshc.h>

#include "base/error.h"

#define GMSH_FUNCTIONS(X)                                                                                    \
  X(Initialize)                                                                                              \
  X(Finalize)                                                                                                \
  X(Free)                                                                                                    \
  X(OptionSetNumber)                                                                                         \
  X(OptionSetString)                                                                                         \
  X(LoggerGetLastError)                                                                                      \
  X(ModelGetBoundary)                                                                                        \
  X(ModelGeoAddPoint)                                                                                        \
  X(ModelGeoAddLine)                                                                                         \
  X(ModelGeoAddCurveLoop)                                                                                    \
  X(ModelGeoAddPlaneSurface)                                                                                 \
  X(ModelGeoMeshSetTransfiniteCurve)                                                                         \
  X(ModelGeoSynchronize)                                                                                     \
  X(ModelOccAddBox)                                                                                          \
  X(ModelOccAddSphere)                                                                                       \
  X(ModelOccAddCylinder)                                                                                     \
  X(ModelOccAddCone)                                                                                         \
  X(ModelOccDilate)                                                                                          \
  X(ModelGetBoundingBox)                                                                                     \
  X(ModelGetParametrizationBounds)                                                                           \
  X(ModelGetValue)                                                                                           \
  X(ModelOccFuse)                                                                                            \
  X(ModelOccRemove)                                                                                          \
  X(ModelOccGetMass)                                                                                         \
  X(ModelOccFragment)                                                                                        \
  X(ModelOccSynchronize)                                                                                     \
  X(ModelMeshSetSizeCallback)                                                                                \
  X(ModelMeshSetPeriodic)                                                                                    \
  X(ModelMeshGenerate)                                                                                       \
  X(ModelMeshGetNodes)                                                                                       \
  X(ModelMeshGetElementsByType)

/* The functions have the types of the installed header. Those that differ between versions are wrapped
 * below. */
typedef struct {
#define GMSH_MEMBER(name)                                                                                    \
  __typeof__(gmsh##name) *name; /* NOLINT(bugprone-macro-parentheses): a declarator                          \
                                 */
  GMSH_FUNCTIONS(GMSH_MEMBER)
#undef GMSH_MEMBER
  int status;  /* of the latest call */
  bool failed; /* an earlier call's was not zero */
  double (*size_at)(const void *context, int dimension, int tag, const double point[3]);
  const void *size_context;
} Gmsh;

static inline int *gmsh_next_status(Gmsh *gmsh) {
  gmsh->failed |= gmsh->status != 0;
  return &gmsh->status;
}

/* `GMSH(gmsh, OptionSetNumber, name, 1)` calls gmshOptionSetNumber. gmsh_check reports failures later. */
#define GMSH(gmsh, name, ...) (gmsh)->name(__VA_ARGS__, gmsh_next_status(gmsh))

typedef bool GmshTask(Gmsh *gmsh, void *context, Error *error);

/* Runs `task` in a new, silent session that touches no files and leaves the process as it was. The session is
 * a turn (base/turn.h), so the task must not call METIS. */
bool gmsh_run(GmshTask *task, void *context, Error *error);

/* False, with Gmsh's own words, if any call of the session has failed. */
bool gmsh_check(Gmsh *gmsh, Origin origin, Error *error);

/* Makes a function the only source of element sizes. It is told on which entity the point lies. */
void gmsh_set_sizes(Gmsh *gmsh,
                    double (*size_at)(const void *context, int dimension, int tag, const double point[3]),
                    const void *context);

/* Meshes the model up to a dimension. */
void gmsh_generate(Gmsh *gmsh, int dimension);

/* What Gmsh returns belongs to Gmsh; release both arrays with gmsh->Free. */
typedef struct {
  size_t count;
  size_t *tags;
  double *coordinates; /* 3 a node */
} GmshNodes;

/* The nodes inside one entity, or all nodes for dimension and tag -1. */
GmshNodes gmsh_get_nodes(Gmsh *gmsh, int dimension, int tag);
void gmsh_free_nodes(Gmsh *gmsh, GmshNodes *nodes);

/* The node tags of each of an entity's `count` elements of one type in turn; release with gmsh->Free. */
size_t *gmsh_get_elements(Gmsh *gmsh, int type, int tag, size_t *count);

#endif
