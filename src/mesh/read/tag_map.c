#include "mesh/read/tag_map.h"

enum { MOST_BITS = 30 };

/* Fibonacci hashing with linear probing. */
static int *slot_find(const TagMap *map, int64_t tag) {
  size_t mask = ((size_t)1 << map->bits) - 1, at = (uint64_t)tag * 0x9E3779B97F4A7C15U >> (64 - map->bits);
  while (map->slots[at] && map->tags[map->slots[at] - 1] != tag)
    at = (at + 1) & mask;
  return map->slots + at;
}

static bool grow(TagMap *map, Pool *pool) {
  int bits = map->bits ? map->bits + 1 : 4;
  int *slots = bits > MOST_BITS ? NULL : POOL_NEW(pool, int, (size_t)1 << bits);
  int64_t *tags =
      slots ? pool_reserve(pool, map->tags, &map->tag_capacity, (size_t)1 << (bits - 1), sizeof *tags) : NULL;
  TRY(tags);
  pool_release(pool, map->slots);
  map->bits = bits;
  map->slots = slots;
  map->tags = tags;
  for (int i = 0; i < map->count; i++)
    *slot_find(map, tags[i]) = i + 1;
  return true;
}

int tag_map_add(TagMap *map, Pool *pool, int64_t tag) {
  if (map->count == (1 << map->bits) / 2 && !grow(map, pool))
    return MESH_NONE;
  int *slot = slot_find(map, tag);
  if (!*slot) {
    map->tags[map->count] = tag;
    *slot = ++map->count;
  }
  return *slot - 1;
}

int tag_map_find(const TagMap *map, int64_t tag) {
  return map->count ? *slot_find(map, tag) - 1 : MESH_NONE;
}
