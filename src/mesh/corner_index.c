/* Open addressing. The first probes fall in a stretch that belongs to the lowest corner, so that the faces
 * around a vertex share a cache line; later ones scatter, so that a vertex of many faces costs no more. */
#include "mesh/corner_index.h"

#include <limits.h>
#include <stdint.h>

enum { NEARBY_PROBES = 6 };

typedef struct {
  int corners[4];
} Key;

bool corner_index_init(CornerIndex *index, Pool *pool, int width, int vertex_count, size_t capacity) {
  size_t size = 16;
  while (size < capacity + capacity / 4)
    size *= 2;
  *index = (CornerIndex){.width = width, .mask = size - 1, .stride = size / ((size_t)vertex_count + 1)};
  index->slots = POOL_NEW(pool, int, size);
  index->keys = POOL_NEW(pool, int, capacity *(size_t)width);
  return index->slots && index->keys;
}

static void order_pair(int *low, int *high) {
  int a = *low, b = *high;
  *low = a < b ? a : b;
  *high = a < b ? b : a;
}

/* A sorting network, on corners padded with the largest int. */
static Key key_sort(int width, const int *corners) {
  Key key = {{corners[0], width > 1 ? corners[1] : INT_MAX, width > 2 ? corners[2] : INT_MAX,
              width > 3 ? corners[3] : INT_MAX}};
  int *c = key.corners;
  order_pair(c, c + 1), order_pair(c + 2, c + 3);
  order_pair(c, c + 2), order_pair(c + 1, c + 3);
  order_pair(c + 1, c + 2);
  return key;
}

static bool entry_is(const CornerIndex *index, int entry, const Key *key) {
  const int *held = index->keys + (size_t)index->width * (size_t)entry;
  for (int i = 0; i < index->width; i++)
    if (held[i] != key->corners[i])
      return false;
  return true;
}

/* The slot that holds the key, or the empty one where it belongs. */
static int *slot_find(const CornerIndex *index, Key key) {
  uint64_t hash = 0;
  for (int i = 0; i < index->width; i++) {
    hash = (hash + (uint64_t)key.corners[i]) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  size_t at = hash;
  if (index->stride > 1)
    at = (size_t)key.corners[0] * index->stride + ((hash >> 32) * index->stride >> 32);
  for (int probe = 0;; probe++) {
    int *slot = index->slots + (at & index->mask);
    if (!*slot || entry_is(index, *slot - 1, &key))
      return slot;
    at += probe < NEARBY_PROBES ? 1 : (hash >> 7 | 1);
  }
}

int corner_index_add(CornerIndex *index, const int *corners) {
  Key key = key_sort(index->width, corners);
  int *slot = slot_find(index, key);
  if (!*slot) {
    for (int i = 0; i < index->width; i++)
      index->keys[(size_t)index->width * (size_t)index->count + (size_t)i] = key.corners[i];
    *slot = ++index->count;
  }
  return *slot - 1;
}

int corner_index_find(const CornerIndex *index, const int *corners) {
  return *slot_find(index, key_sort(index->width, corners)) - 1;
}
