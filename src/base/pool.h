/* Checked allocation. A Pool owns its blocks and frees them together, so a function can allocate several
 * arrays, check once and leave by one exit. Start from `Pool pool = {0}`. Not for use by two threads. */
#ifndef WGHEAT_BASE_POOL_H
#define WGHEAT_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct PoolBlock PoolBlock;

typedef struct {
  PoolBlock *newest;
  bool failed; /* some request was refused */
} Pool;

/* A zeroed array, or NULL with `failed` set when memory runs out or the size overflows. Count 0 is valid. */
void *pool_array(Pool *pool, size_t count, size_t item_size);
#define POOL_NEW(pool, type, count) ((type *)pool_array(pool, (size_t)(count), sizeof(type)))

/* Makes room for `needed` items in a growing array (NULL at first), zeroing what is new. Returns the array,
 * which may have moved, or NULL with the old one still valid. */
void *pool_reserve(Pool *pool, void *array, size_t *capacity, size_t needed, size_t item_size);

char *pool_copy_text(Pool *pool, const char *text);
char *pool_format(Pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Frees one of the pool's blocks early. Accepts NULL. */
void pool_release(Pool *pool, void *array);

/* Frees every block. The Pool may itself lie in one of them. */
void pool_free(Pool *pool);

/* A zeroed struct that lives in its own first member, a Pool: `pool_free(&object->pool)` ends it. */
void *pool_owner(size_t size);
#define POOL_OWNER(type) ((type *)pool_owner(sizeof(type)))

/* Asks for huge pages under a large array not yet written: fewer faults now, and fewer TLB misses later.
 * A pool does so for its own arrays. */
void memory_prefer_huge_pages(void *start, size_t bytes);

#endif
