/* Nodes of a mesh file that lie at one place. */
#ifndef WGHEAT_MESH_READ_JOIN_H
#define WGHEAT_MESH_READ_JOIN_H

#include "mesh/read/msh.h"

/* Among the corners of the elements of `dimension`, finds those that coincide, to a small share of their
 * shortest edges. node_to_kept gets the node that stands for each corner, and MESH_NONE for other nodes.
 * Returns false when memory runs out. */
bool msh_join_nodes(const MshFile *file, int dimension, int *node_to_kept);

#endif
