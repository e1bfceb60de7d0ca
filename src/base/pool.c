#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Precedes each array; two pointers keep malloc's alignment. */
struct PoolBlock {
  _Alignas(max_align_t) PoolBlock *older;
  PoolBlock *newer;
};

static bool too_large(size_t count, size_t item_size) {
  return item_size && count > (PTRDIFF_MAX - sizeof(PoolBlock)) / item_size;
}

static void *refuse(Pool *pool) {
  pool->failed = true;
  return NULL;
}

/* Points a block's neighbours at it. */
static void *link_block(Pool *pool, PoolBlock *block) {
  if (block->older)
    block->older->newer = block;
  *(block->newer ? &block->newer->older : &pool->newest) = block;
  return block + 1;
}

void memory_prefer_huge_pages(void *start, size_t bytes) {
  size_t huge_page = (size_t)2 << 20, skipped = -(uintptr_t)start % huge_page;
  if (bytes >= 2 * huge_page)
    madvise((char *)start + skipped, (bytes - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
}

void *pool_array(Pool *pool, size_t count, size_t item_size) {
  PoolBlock *block = too_large(count, item_size) ? NULL : calloc(1, sizeof *block + count * item_size);
  if (!block)
    return refuse(pool);
  memory_prefer_huge_pages(block, count * item_size);
  block->older = pool->newest;
  return link_block(pool, block);
}

void *pool_reserve(Pool *pool, void *array, size_t *capacity, size_t needed, size_t item_size) {
  if (array && needed <= *capacity)
    return array;
  if (too_large(needed, 2 * item_size))
    return refuse(pool);
  size_t room = needed + needed / 2 + 4;
  char *grown;
  if (array) {
    PoolBlock *block = realloc((PoolBlock *)array - 1, sizeof *block + room * item_size);
    if (!block)
      return refuse(pool);
    grown = link_block(pool, block);
    memset(grown + *capacity * item_size, 0, (room - *capacity) * item_size);
  } else {
    grown = pool_array(pool, room, item_size);
  }
  if (grown)
    *capacity = room;
  return grown;
}

char *pool_copy_text(Pool *pool, const char *text) {
  size_t size = strlen(text) + 1;
  char *copy = pool_array(pool, size, 1);
  return copy ? memcpy(copy, text, size) : NULL;
}

char *pool_format(Pool *pool, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = length < 0 ? refuse(pool) : pool_array(pool, (size_t)length + 1, 1);
  if (text) {
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
  }
  return text;
}

void pool_release(Pool *pool, void *array) {
  if (!array)
    return;
  PoolBlock *block = (PoolBlock *)array - 1;
  if (block->older)
    block->older->newer = block->newer;
  *(block->newer ? &block->newer->older : &pool->newest) = block->older;
  free(block);
}

void pool_free(Pool *pool) {
  PoolBlock *block = pool->newest;
  *pool = (Pool){0};
  while (block) {
    PoolBlock *older = block->older;
    free(block);
    block = older;
  }
}

void *pool_owner(size_t size) {
  Pool pool = {0};
  Pool *owner = pool_array(&pool, 1, size);
  if (owner)
    *owner = pool;
  return owner;
}
