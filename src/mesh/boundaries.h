/* Which outer faces the places of `on` name, and which lie on the axis. boundary/selection.h goes on from
 * there. */
#ifndef WGHEAT_MESH_BOUNDARIES_H
#define WGHEAT_MESH_BOUNDARIES_H

#include "base/list.h"
#include "mesh/draft.h"
#include "mesh/groups.h"
#include "scenario/problem.h"

/* What gives the places their meaning. */
typedef struct {
  const Problem *problem;
  GroupList groups;
  int mark_count;
  const DraftMark *marks; /* on the mesh's vertices */
  double snap;            /* how far the mesh may lie from the shapes as they were typed */
} Naming;

/* A section with a `where` names this face. */
typedef struct {
  int face, section;
} Claim;

typedef struct {
  int *face_to_section; /* the last without a `where` that names it; or MESH_AXIS, or MESH_NONE */
  LIST(Claim) conditional;
} Claims;

/* Refuses a place that names no face. The claims go into `pool`. */
bool mesh_match_places(Pool *pool, const Mesh *mesh, const Naming *naming, BoundaryList list, Claims *claims,
                       Error *error);

#endif
