/* Growing arrays that are indexed by int. */
#ifndef WGHEAT_MESH_RESERVE_H
#define WGHEAT_MESH_RESERVE_H

#include <limits.h>
#include <string.h>

#include "base/pool.h"

/* pool_reserve for the pointer at `array`, which it updates. It refuses more than INT_MAX items, and
 * anything once the pool has failed. */
static inline bool mesh_reserve(Pool *pool, void *array, size_t *capacity, size_t needed, size_t item_size) {
  pool->failed |= needed > INT_MAX;
  if (pool->failed || needed <= *capacity)
    return !pool->failed;
  void *items;
  memcpy(&items, array, sizeof items);
  items = pool_reserve(pool, items, capacity, needed, item_size);
  if (items)
    memcpy(array, &items, sizeof items);
  return items;
}

#endif
