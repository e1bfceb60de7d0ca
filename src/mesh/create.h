/* The mesh that a problem asks for. */
#ifndef WGHEAT_MESH_CREATE_H
#define WGHEAT_MESH_CREATE_H

#include "mesh/mesh.h"
#include "scenario/problem.h"

/* Generates or reads the mesh, refines it problem->mesh.refine times, assigns regions and boundaries,
 * validates it, and completes the problem, with an interface for every two regions that touch. */
bool mesh_create(Problem *problem, Mesh **mesh, Error *error);

/* The same for a team, of which every rank gets its part; NULL is a process alone. part/rules.h says how much
 * of the whole they make on the way. */
bool mesh_create_part(Problem *problem, Team *team, Mesh **mesh, Error *error);

/* As mesh_create, with the contents of problem->mesh.file given. `bytes` has a NUL after its `size` bytes. */
bool mesh_create_from_bytes(Problem *problem, const char *bytes, size_t size, Mesh **mesh, Error *error);

/* Refuses an [interface] section whose regions share no face. */
bool mesh_check_interfaces(const Problem *problem, const Mesh *mesh, Error *error);

#endif
