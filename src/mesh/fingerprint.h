/* Hashes of a mesh, which checkpoints and summaries store. Each continues from `hash`. */
#ifndef WGHEAT_MESH_FINGERPRINT_H
#define WGHEAT_MESH_FINGERPRINT_H

#include <stdint.h>

#include "mesh/mesh.h"

/* Changes with anything in the mesh that decides results. The ranks' parts give that of their whole. */
uint64_t mesh_fingerprint(const Mesh *mesh, uint64_t hash);

/* Of a face's shape, orientation, regions and boundary. */
uint64_t mesh_face_hash(const Mesh *mesh, int face, uint64_t hash);

/* What release 0.1.0 stored, of a whole mesh. It misses the shapes of curved faces, and serves only to know
 * that release's files, so it must not change. */
uint64_t mesh_released_fingerprint(const Mesh *mesh, uint64_t hash);

#endif
