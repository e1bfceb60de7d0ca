/* Typed arrays that grow in a Pool. Start from zero. */
#ifndef WGHEAT_BASE_LIST_H
#define WGHEAT_BASE_LIST_H

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"

#define LIST(type)                                                                                           \
  struct {                                                                                                   \
    type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot stand in brackets */                   \
    int count;                                                                                               \
    size_t capacity;                                                                                         \
  }

/* pool_reserve for the pointer at `array`, which it updates. It refuses more than INT_MAX items, and anything
 * once the pool has failed; the array then stays as it is. */
static inline bool list_reserve(Pool *pool, void *array, size_t *capacity, size_t needed, size_t item_size) {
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

/* Appends an item, or is false when the pool has failed. The item must not be read from the same list. */
#define LIST_ADD(pool, list, ...)                                                                            \
  (list_reserve(pool, &(list).items, &(list).capacity, (size_t)(list).count + 1, sizeof *(list).items)       \
       ? ((list).items[(list).count] = (__VA_ARGS__), (list).count++, true)                                  \
       : false)

#define LIST_SORT(list, compare)                                                                             \
  ((list).count ? qsort((list).items, (size_t)(list).count, sizeof *(list).items, compare) : (void)0)

#endif
