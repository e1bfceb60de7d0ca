/* Numbers edges, faces or cells by their corners, whatever the order in which those are given. */
#ifndef WGHEAT_MESH_CORNER_INDEX_H
#define WGHEAT_MESH_CORNER_INDEX_H

#include "mesh/mesh.h"

typedef struct {
  int width; /* corners a key: 1 to 4 */
  int count;
  size_t mask, stride;
  int *slots; /* an entry's number plus one, or 0 */
  int *keys;  /* `width` sorted corners an entry */
} CornerIndex;

/* Makes room in `pool` for `capacity` entries, which must not be exceeded. */
bool corner_index_init(CornerIndex *index, Pool *pool, int width, int vertex_count, size_t capacity);

/* The entry's number. A new entry gets the former `count`. */
int corner_index_add(CornerIndex *index, const int *corners);

/* The entry's number, or MESH_NONE. */
int corner_index_find(const CornerIndex *index, const int *corners);

#endif
