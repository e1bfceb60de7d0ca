/* Hashes of a whole mesh, which checkpoints and summaries store. Each continues from `hash`. */
#ifndef WGHEAT_MESH_FINGERPRINT_H
#define WGHEAT_MESH_FINGERPRINT_H

#include <stdint.h>

#include "mesh/mesh.h"

/* Changes with anything in the mesh that decides results. */
uint64_t mesh_fingerprint(const Mesh *mesh, uint64_t hash);

/* What release 0.1.0 stored. It misses the shapes of curved faces, and serves only to know that release's
 * files, so it must not change. */
uint64_t mesh_released_fingerprint(const Mesh *mesh, uint64_t hash);

#endif
