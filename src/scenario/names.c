#include "scenario/names.h"

#include <search.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

typedef struct {
  const char *name;
  int number;
  bool has_twin; /* another name differs only in case */
} NameNode;

static int compare_as_typed(const void *a, const void *b) {
  return strcmp(((const NameNode *)a)->name, ((const NameNode *)b)->name);
}

static int compare_any_case(const void *a, const void *b) {
  return strcasecmp(((const NameNode *)a)->name, ((const NameNode *)b)->name);
}

bool names_add(Names *names, Pool *pool, const char *name) {
  const char **grown =
      pool_reserve(pool, names->names, &names->capacity, (size_t)names->count + 1, sizeof *grown);
  TRY(grown);
  names->names = grown;
  NameNode *node = POOL_NEW(pool, NameNode, 1);
  TRY(node);
  *node = (NameNode){.name = name, .number = names->count};
  NameNode **first = tsearch(node, &names->any_case, compare_any_case);
  TRY(first && tsearch(node, &names->as_typed, compare_as_typed));
  (*first)->has_twin = *first != node;
  names->names[names->count++] = name;
  return true;
}

int names_find_exact(const Names *names, const char *name) {
  NameNode **node = tfind(&(NameNode){.name = name}, &names->as_typed, compare_as_typed);
  return node ? (*node)->number : -1;
}

static bool is_ascii(const char *text) {
  while (*text > 0 && *text < 0x7f)
    text++;
  return !*text;
}

/* The tree folds the case of ASCII letters alone. */
static int find_accented(const Names *names, const char *name) {
  int found = -1;
  for (int i = 0; i < names->count; i++) {
    if (!text_same(name, names->names[i]))
      continue;
    if (found >= 0)
      return -1;
    found = i;
  }
  return found;
}

int names_find(const Names *names, const char *name) {
  int exact = names_find_exact(names, name);
  if (exact >= 0)
    return exact;
  NameNode **node = tfind(&(NameNode){.name = name}, &names->any_case, compare_any_case);
  if (node)
    return (*node)->has_twin ? -1 : (*node)->number;
  return is_ascii(name) ? -1 : find_accented(names, name);
}

static void keep_node(void *node) {
  (void)node; /* it belongs to the pool */
}

void names_free(Names *names) {
  tdestroy(names->as_typed, keep_node);
  tdestroy(names->any_case, keep_node);
}

void names_suggest(Error *error, const char *word, const char *const *names, int name_count) {
  enum { MOST_LISTED = 14 };
  int nearest = text_nearest(word, names, name_count);
  if (nearest >= 0) {
    error_append(error, "; did you mean '%s'?", names[nearest]);
    return;
  }
  for (int i = 0; i < name_count && i < MOST_LISTED; i++)
    error_append(error, "%s%s", i ? ", " : "; the choices are ", names[i]);
  if (name_count > MOST_LISTED)
    error_append(error, " and %d more", name_count - MOST_LISTED);
}
