#include "mesh/groups.h"

#include <string.h>

#include "base/text.h"

enum { MOST_LISTED = 16 };

typedef enum { BY_NAME, BY_NUMBER, BY_NAME_IN_ANY_CASE, RULE_COUNT } Rule;

static bool group_matches(const MeshGroup *group, const char *word, int number, Rule rule) {
  if (rule == BY_NUMBER)
    return number == group->number;
  return group->name && (rule == BY_NAME ? !strcmp(group->name, word) : text_same(group->name, word));
}

int groups_match(GroupList list, int dimension, const char *word, bool *matches) {
  int count = 0, number;
  if (!text_to_integer(word, &number))
    number = MESH_NONE;
  for (Rule rule = BY_NAME; rule < RULE_COUNT && !count; rule++)
    for (int i = 0; i < list.count; i++) {
      matches[i] =
          list.groups[i].dimension == dimension && group_matches(list.groups + i, word, number, rule);
      count += matches[i];
    }
  return count;
}

const char *group_label(Pool *pool, const MeshGroup *group) {
  return group->name ? group->name : pool_format(pool, "%d", group->number);
}

static void append_list(GroupList list, int dimension, Error *error) {
  int count = 0;
  for (int i = 0; i < list.count; i++) {
    const MeshGroup *group = list.groups + i;
    if (group->dimension != dimension || count++ >= MOST_LISTED)
      continue;
    if (count == 1)
      error_append(error, " The file's physical %ss are", group_kind(dimension));
    if (group->name)
      error_append(error, "%s '%.40s' (%d)", count > 1 ? "," : "", group->name, group->number);
    else
      error_append(error, "%s %d", count > 1 ? "," : "", group->number);
  }
  if (count > MOST_LISTED)
    error_append(error, " and %d more", count - MOST_LISTED);
}

void groups_suggest(GroupList list, int dimension, const char *word, const char *const *others,
                    int other_count, Error *error) {
  Pool pool = {0};
  const char **names = POOL_NEW(&pool, const char *, list.count + other_count);
  int count = 0;
  for (int i = 0; names && i < list.count; i++)
    if (list.groups[i].dimension == dimension && list.groups[i].name)
      names[count++] = list.groups[i].name;
  for (int i = 0; names && i < other_count; i++)
    names[count++] = others[i];
  int nearest = count ? text_nearest(word, names, count) : -1;
  if (nearest >= 0)
    error_append(error, "; did you mean '%s'?", names[nearest]);
  else
    error_append(error, ".");
  append_list(list, dimension, error);
  pool_free(&pool);
}

int groups_other_dimension(GroupList list, int dimension, const char *word, bool *matches) {
  for (int other = 3; other >= 0; other--)
    if (other != dimension && groups_match(list, other, word, matches))
      return other;
  return -1;
}

const char *group_kind(int dimension) {
  static const char *const KINDS[] = {"point", "curve", "surface", "volume"};
  return KINDS[dimension];
}
