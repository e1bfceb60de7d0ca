#include "mesh/fingerprint.h"

#include "base/dense.h"
#include "base/hash.h"
#include "mesh/curves.h"

static uint64_t hash_ints(uint64_t hash, size_t count, const int *values) {
  return hash_bytes(hash, values, count * sizeof *values);
}

static uint64_t hash_number(uint64_t hash, int number) {
  unsigned char bytes[sizeof number];
  for (size_t i = 0; i < sizeof bytes; i++)
    bytes[i] = (unsigned char)((unsigned)number >> 8 * i);
  return hash_bytes(hash, bytes, sizeof bytes);
}

uint64_t mesh_released_fingerprint(const Mesh *mesh, uint64_t hash) {
  hash = hash_bytes(hash, mesh->coordinates, times(mesh->vertex_count, 3) * sizeof(double));
  hash = hash_ints(hash, times(mesh->face_count, mesh->dimension), mesh->face_to_vertex);
  hash = hash_ints(hash, (size_t)mesh->face_count, mesh->face_to_boundary);
  return hash_ints(hash, (size_t)mesh->cell_count, mesh->cell_to_region);
}

static uint64_t hash_bend(const Mesh *mesh, int face, uint64_t hash) {
  const MeshCurves *curves = mesh->curves;
  int order = curves->face_to_order[face];
  hash = hash_number(hash_number(hash, face), order);
  return hash_bytes(hash, curves->values + curves->face_to_value[face],
                    (size_t)patch_value_count(mesh->dimension, order) * sizeof(double));
}

uint64_t mesh_fingerprint(const Mesh *mesh, uint64_t hash) {
  hash = hash_number(hash_number(hash, mesh->dimension), mesh->vertex_count);
  hash = hash_number(hash_number(hash, mesh->face_count), mesh->cell_count);
  hash = mesh_released_fingerprint(mesh, hash);
  hash = hash_ints(hash, (size_t)mesh->cell_count + 1, mesh->cell_face_start);
  hash = hash_ints(hash, (size_t)mesh->cell_face_start[mesh->cell_count], mesh->cell_to_face);
  hash = hash_ints(hash, times(mesh->face_count, 2), mesh->face_to_cell);
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh_face_is_curved(mesh, face))
      hash = hash_bend(mesh, face, hash);
  return hash;
}
