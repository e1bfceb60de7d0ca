/* Typed arrays that grow in a Pool. Start from zero. */
#ifndef WGHEAT_BASE_LIST_H
#define WGHEAT_BASE_LIST_H

#include <limits.h>
#include <stdlib.h>

#include "base/pool.h"

#define LIST(type)                                                                                           \
  struct {                                                                                                   \
    type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot stand in brackets */                   \
    int count;                                                                                               \
    size_t capacity;                                                                                         \
  }

/* The array with room for one more item. Without memory it stays as it is, and the pool has failed. */
static inline void *list_grow(Pool *pool, void *items, size_t *capacity, int count, size_t item_size) {
  void *grown = count < INT_MAX ? pool_reserve(pool, items, capacity, (size_t)count + 1, item_size) : NULL;
  pool->failed |= !grown;
  return grown ? grown : items;
}

/* Appends an item, or is false when the pool has failed. The item must not be read from the same list. */
#define LIST_ADD(pool, list, ...)                                                                            \
  ((list).items = list_grow(pool, (list).items, &(list).capacity, (list).count, sizeof *(list).items),       \
   (pool)->failed ? false : ((list).items[(list).count] = (__VA_ARGS__), (list).count++, true))

#define LIST_SORT(list, compare)                                                                             \
  ((list).count ? qsort((list).items, (size_t)(list).count, sizeof *(list).items, compare) : (void)0)

#endif
