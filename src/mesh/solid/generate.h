/* Curved tetrahedra for solid shapes. */
#ifndef WGHEAT_MESH_SOLID_GENERATE_H
#define WGHEAT_MESH_SOLID_GENERATE_H

#include "mesh/generate.h"
#include "scenario/problem.h"

/* Refines problem->mesh.refine times, with the new vertices on the exact surfaces. */
bool generate_solid(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error);

#endif
