/* Gives each outer face to one of a list of sections, by their `on` and `where`. A later section wins. */
#ifndef WGHEAT_MESH_BOUNDARY_SELECTION_H
#define WGHEAT_MESH_BOUNDARY_SELECTION_H

#include "mesh/boundary/condition.h"

/* Sets `face_to_section`, for all faces, to an index into the list, MESH_AXIS or MESH_NONE. Refuses a section
 * that gets no face by its `where`, and notes in mesh->misfit what the faces misplace. */
bool mesh_select_faces(Mesh *mesh, const Naming *naming, BoundaryList list, int *face_to_section,
                       Error *error);

/* The rest serves meshes that are refined from one another. */

typedef struct {
  double measure;         /* by the conditions, not by the faces */
  double misplaced, left; /* gained and lost; see FaceFinding */
  int face_count, mixed_count;
} SectionTally;

typedef struct {
  Pool *pool;
  BoundaryList list;
  int radial_power;
  Claims claims;    /* on the first mesh; by face, and for each the latest section first */
  int *claim_start; /* its face_count + 1 offsets into them */
  Condition *conditions;

  /* Of the latest selection_examine. Measures have the radial weight. */
  SectionTally *tallies;
  LIST(FaceFinding) mixed; /* the faces with a misplaced part */
} Selection;

bool selection_create(Pool *pool, const Mesh *first, const Naming *naming, BoundaryList list,
                      Selection *selection, Error *error);

/* `face_to_root` has the first mesh's face that holds each outer one; NULL for the first mesh itself.
 * `face_to_section` may be NULL. */
bool selection_examine(Selection *selection, const Mesh *mesh, const int *face_to_root, int *face_to_section,
                       Error *error);

#endif
