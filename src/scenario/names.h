/* Names that users choose, numbered in the order in which they are added. */
#ifndef WGHEAT_SCENARIO_NAMES_H
#define WGHEAT_SCENARIO_NAMES_H

#include "base/error.h"
#include "base/pool.h"

/* Starts zeroed. The names are borrowed. */
typedef struct {
  int count;
  const char **names;
  size_t capacity;
  void *as_typed, *any_case; /* search trees */
} Names;

/* Gives a new name the next number. False when memory runs out. */
bool names_add(Names *names, Pool *pool, const char *name);

/* The number of exactly this name, or -1. */
int names_find_exact(const Names *names, const char *name);

/* The same, or else of the only name that differs from it in letter case. */
int names_find(const Names *names, const char *name);

/* Frees the trees, before the pool. */
void names_free(Names *names);

/* Ends an error about `word` with the nearest of `names`, or else with the first few of them. */
void names_suggest(Error *error, const char *word, const char *const *names, int name_count);

#endif
