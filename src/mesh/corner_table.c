/* Open addressing. The first probes fall in a stretch that belongs to the lowest corner, so that the faces
 * around a vertex share a cache line; later ones scatter, so that a vertex of many faces costs no more. */
#include "mesh/corner_table.h"

#include <limits.h>
#include <stdint.h>

enum { NEARBY_PROBES = 6 };

typedef struct {
  int corners[4];
} Key;

bool corner_table_init(CornerTable *table, Pool *pool, int width, int vertex_count, size_t capacity) {
  size_t size = 16;
  while (size < capacity + capacity / 4)
    size *= 2;
  *table = (CornerTable){.width = width, .mask = size - 1, .stride = size / ((size_t)vertex_count + 1)};
  table->slots = POOL_NEW(pool, int, size);
  table->keys = POOL_NEW(pool, int, capacity *(size_t)width);
  return table->slots && table->keys;
}

static void order_pair(int *low, int *high) {
  int a = *low, b = *high;
  *low = a < b ? a : b;
  *high = a < b ? b : a;
}

/* A sorting network, on corners padded with the largest int. */
static Key key_sort(int width, const int *corners) {
  Key key = {{corners[0], corners[1], width > 2 ? corners[2] : INT_MAX, width > 3 ? corners[3] : INT_MAX}};
  int *c = key.corners;
  order_pair(c, c + 1), order_pair(c + 2, c + 3);
  order_pair(c, c + 2), order_pair(c + 1, c + 3);
  order_pair(c + 1, c + 2);
  return key;
}

static bool entry_is(const CornerTable *table, int entry, const Key *key) {
  const int *held = table->keys + (size_t)table->width * (size_t)entry;
  for (int i = 0; i < table->width; i++)
    if (held[i] != key->corners[i])
      return false;
  return true;
}

/* The slot that holds the key, or the empty one where it belongs. */
static int *slot_find(const CornerTable *table, Key key) {
  uint64_t hash = 0;
  for (int i = 0; i < table->width; i++) {
    hash = (hash + (uint64_t)key.corners[i]) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  size_t at = hash;
  if (table->stride > 1)
    at = (size_t)key.corners[0] * table->stride + ((hash >> 32) * table->stride >> 32);
  for (int probe = 0;; probe++) {
    int *slot = table->slots + (at & table->mask);
    if (!*slot || entry_is(table, *slot - 1, &key))
      return slot;
    at += probe < NEARBY_PROBES ? 1 : (hash >> 7 | 1);
  }
}

int corner_table_add(CornerTable *table, const int *corners) {
  Key key = key_sort(table->width, corners);
  int *slot = slot_find(table, key);
  if (!*slot) {
    for (int i = 0; i < table->width; i++)
      table->keys[(size_t)table->width * (size_t)table->count + (size_t)i] = key.corners[i];
    *slot = ++table->count;
  }
  return *slot - 1;
}

int corner_table_find(const CornerTable *table, const int *corners) {
  return *slot_find(table, key_sort(table->width, corners)) - 1;
}
