/* Polynomial faces on bent edges, and how closely they follow the exact surfaces. */
#ifndef WGHEAT_MESH_SOLID_BENT_FACES_H
#define WGHEAT_MESH_SOLID_BENT_FACES_H

#include "mesh/patch.h"
#include "mesh/solid/bend.h"

/* The nodes of a face, as draft_add_curved_triangle lays them out. `surface` is the one that it lies on, or
 * NULL. False, with nothing written, if the face is flat. */
bool bent_face_nodes(const Bends *bends, const int corners[3], const Surface *surface, int order,
                     Point *nodes);

/* The shape error: the largest relative error that faces of this order leave in the volume of a region, or in
 * that which a curved surface encloses. False when memory runs out. */
bool bent_faces_error(Bends *bends, int order, int region_count, double *shape_error);

#endif
