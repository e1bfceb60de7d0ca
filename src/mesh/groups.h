/* Physical groups by the names that users give them. */
#ifndef WGHEAT_MESH_GROUPS_H
#define WGHEAT_MESH_GROUPS_H

#include "mesh/mesh.h"

/* Ends a message about groups that are missing from a file. */
#define GROUPS_SAVE_ALL                                                                                      \
  "In version 2, Gmsh's Mesh.SaveAll drops the groups; turn it off, or save in version 4"

typedef struct {
  int count;
  const MeshGroup *groups;
} GroupList;

/* Sets matches[i] for each group of the dimension that `word` names, clears the others, and returns how many
 * it set. An exact name wins over a number, and that over a name in another letter case. */
int groups_match(GroupList list, int dimension, const char *word, bool *matches);

/* The name, or else the number as text. NULL when memory runs out. */
const char *group_label(Pool *pool, const MeshGroup *group);

/* Ends a message about an unknown word with the nearest valid one, and with the groups of the dimension.
 * `others` are valid words besides the groups. */
void groups_suggest(GroupList list, int dimension, const char *word, const char *const *others,
                    int other_count, Error *error);

/* The dimension of a group that `word` names, other than the one given, or -1. `matches` is scratch. */
int groups_other_dimension(GroupList list, int dimension, const char *word, bool *matches);

/* Gmsh's word for an entity: "point", "curve", "surface" or "volume". */
const char *group_kind(int dimension);

#endif
