/* Curved tetrahedra for solid shapes. */
#ifndef WGHEAT_MESH_SOLID_GENERATE_H
#define WGHEAT_MESH_SOLID_GENERATE_H

#include "mesh/generate.h"
#include "mesh/part/halo.h"
#include "scenario/problem.h"

/* Refines problem->mesh.refine times, with the new vertices on the exact surfaces. Ranks may stop
 * sooner, and leave the rest to the sequel. */
bool generate_solid(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error);

/* Goes on from sequel->solid, whose cells the halo has, to a rank's part in an empty draft. Every rank calls
 * it. False when memory runs out. */
bool generate_solid_part(const Problem *problem, DraftSequel *sequel, Halo *halo, MeshDraft *draft);

#endif
