/* Numbers the arbitrary tags of a mesh file from 0, in the order of their first use. Start from {0}. */
#ifndef WGHEAT_MESH_READ_TAG_MAP_H
#define WGHEAT_MESH_READ_TAG_MAP_H

#include <stdint.h>

#include "mesh/mesh.h"

typedef struct {
  int count, bits;
  int *slots; /* 2^bits: a tag's number plus one, or 0 */
  int64_t *tags;
  size_t tag_capacity;
} TagMap;

/* The tag's number. A new tag gets the former `count`. MESH_NONE when memory runs out. */
int tag_map_add(TagMap *map, Pool *pool, int64_t tag);

/* The tag's number, or MESH_NONE. */
int tag_map_find(const TagMap *map, int64_t tag);

#endif
