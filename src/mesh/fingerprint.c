#include "mesh/fingerprint.h"

#include <string.h>

#include "base/dense.h"
#include "base/hash.h"
#include "mesh/curves.h"

static uint64_t hash_ints(uint64_t hash, size_t count, const int *values) {
  return hash_bytes(hash, values, count * sizeof *values);
}

uint64_t mesh_released_fingerprint(const Mesh *mesh, uint64_t hash) {
  hash = hash_bytes(hash, mesh->coordinates, times(mesh->vertex_count, 3) * sizeof(double));
  hash = hash_ints(hash, times(mesh->face_count, mesh->dimension), mesh->face_to_vertex);
  hash = hash_ints(hash, (size_t)mesh->face_count, mesh->face_to_boundary);
  return hash_ints(hash, (size_t)mesh->cell_count, mesh->cell_to_region);
}

static uint64_t hash_doubles(uint64_t hash, int count, const double *values) {
  for (int i = 0; i < count; i++) {
    uint64_t word;
    memcpy(&word, values + i, sizeof word);
    hash = hash_word(hash, word);
  }
  return hash;
}

static uint64_t hash_pair(uint64_t hash, int first, int second) {
  return hash_word(hash, (uint64_t)(uint32_t)first << 32 | (uint32_t)second);
}

uint64_t mesh_face_hash(const Mesh *mesh, int face, uint64_t hash) {
  int order = mesh_face_is_curved(mesh, face) ? mesh->curves->face_to_order[face] : 1;
  hash = hash_pair(hash, mesh_face_region(mesh, face, 0), mesh_face_region(mesh, face, 1));
  hash = hash_pair(hash, mesh->face_to_boundary[face], order);
  if (mesh->face_to_electrode)
    hash = hash_pair(hash, mesh->face_to_electrode[face], 0);
  for (int corner = 0; corner < mesh->dimension; corner++)
    hash = hash_doubles(hash, mesh->dimension, mesh_face_vertex(mesh, face, corner));
  return order == 1 ? hash
                    : hash_doubles(hash, patch_value_count(mesh->dimension, order),
                                   mesh->curves->values + mesh->curves->face_to_value[face]);
}

/* A sum over the cells, in which no cell, face or vertex is known by its number. The numbering follows from
 * the places of the cells, and shows in the sides that they take of their faces. */
uint64_t mesh_fingerprint(const Mesh *mesh, uint64_t hash) {
  uint64_t sum = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    uint64_t own = hash_pair(0, mesh->dimension, mesh->cell_to_region[cell]);
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      own = hash_word(own, mesh_face_hash(mesh, face, (uint64_t)mesh_side(mesh, face, cell) << 63));
    }
    sum += own;
  }
  return hash_word(hash, team_total_hash(mesh->team, sum));
}
