/* Hashing of formulas and tables by their contents. */
#ifndef WGHEAT_FORMULA_HASH_H
#define WGHEAT_FORMULA_HASH_H

#include <stdint.h>
#include <string.h>

static inline uint64_t hash_bits(double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  return bits;
}

/* Multiplication carries low bits up and the shifts carry high bits down. */
static inline uint64_t hash_mix(uint64_t hash, uint64_t value) {
  const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
  hash = (hash + 1) * golden_ratio + value;
  hash = (hash ^ hash >> 32) * golden_ratio;
  return hash ^ hash >> 29;
}

#endif
