/* Open addressing. The first probes fall in a stretch that belongs to the lowest corner, so that the faces
 * around a vertex share a cache line; later ones scatter, so that a vertex of many faces costs no more. */
#include "mesh/corner_table.h"

#include <stdint.h>

enum { NEARBY_PROBES = 6 };

typedef struct {
  int corners[3];
} Key;

bool corner_table_init(CornerTable *table, Pool *pool, int width, int vertex_count, size_t capacity) {
  size_t size = 16;
  while (size < capacity + capacity / 4)
    size *= 2;
  *table = (CornerTable){.width = width, .mask = size - 1, .stride = size / ((size_t)vertex_count + 1)};
  table->slots = POOL_NEW(pool, int, size);
  table->keys = POOL_NEW(pool, int, capacity * (size_t)width);
  return table->slots && table->keys;
}

static Key key_sort(int width, const int *corners) {
  int low = corners[0] < corners[1] ? corners[0] : corners[1];
  int high = corners[0] < corners[1] ? corners[1] : corners[0];
  if (width == 2)
    return (Key){{low, high, 0}};
  int third = corners[2];
  return third < low ? (Key){{third, low, high}} : third < high ? (Key){{low, third, high}} : (Key){{low, high, third}};
}

/* The slot that holds the key, or the empty one where it belongs. */
static int *slot_find(const CornerTable *table, Key key) {
  uint64_t hash = 0;
  for (int i = 0; i < 3; i++) {
    hash = (hash + (uint64_t)key.corners[i]) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29;
  }
  size_t at = hash;
  if (table->stride > 1)
    at = (size_t)key.corners[0] * table->stride + ((hash >> 32) * table->stride >> 32);
  for (int probe = 0;; probe++) {
    int *slot = table->slots + (at & table->mask);
    if (!*slot)
      return slot;
    const int *held = table->keys + (size_t)table->width * (size_t)(*slot - 1);
    if (held[0] == key.corners[0] && held[1] == key.corners[1] && (table->width == 2 || held[2] == key.corners[2]))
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
