/* The 64-bit FNV-1a hash. Checkpoints store its values, so it must not change. */
#ifndef WGHEAT_BASE_HASH_H
#define WGHEAT_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
  for (size_t i = 0; i < size; i++)
    hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
  return hash;
}

#endif
