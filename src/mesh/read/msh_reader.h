/* What the parts of the .msh reader share. */
#ifndef WGHEAT_MESH_READ_MSH_READER_H
#define WGHEAT_MESH_READ_MSH_READER_H

#include "base/list.h"
#include "mesh/read/msh.h"
#include "mesh/read/msh_scan.h"
#include "mesh/read/tag_map.h"

typedef enum { MSH_NO_VERSION, MSH_2, MSH_4_0, MSH_4_1 } MshVersion;

/* The maps and the capacities run parallel to the file's arrays. */
typedef struct {
  Pool scratch;
  MshScanner scanner;
  MshFile *file;
  MshVersion version;
  TagMap nodes, sets, groups;
  TagMap partitions[4]; /* those that own something, by its dimension */
  int element_node_count, set_group_count;
  struct {
    size_t coordinates, elements, element_nodes, sets, set_groups, groups;
  } capacity;
} MshReader;

/* Makes room in one of the file's arrays, or fails the scanner. */
#define MSH_RESERVE(reader, member, needed)                                                                  \
  (list_reserve(&(reader)->file->pool, &(reader)->file->member, &(reader)->capacity.member, needed,          \
                sizeof *(reader)->file->member) ||                                                           \
   scan_fail_memory(&(reader)->scanner))

/* Each reads the inside of a section. */
bool msh_read_names(MshReader *reader);
bool msh_read_entities(MshReader *reader, bool partitioned);
bool msh_read_nodes(MshReader *reader, bool parametric);
bool msh_read_elements(MshReader *reader);

/* The set of an entity's groups in version 4, or of one group in version 2, where number 0 means none. Both
 * return MESH_NONE after a failure. */
int msh_entity_set(MshReader *reader, int dimension, int tag);
int msh_group_set(MshReader *reader, int dimension, int number);

/* Records that a partition owns an element. */
bool msh_note_partition(MshReader *reader, int dimension, int64_t partition);

/* An int from 0 to 3. */
int msh_scan_dimension(MshScanner *scanner);

/* Puts the groups in their final order. */
bool msh_sort_groups(MshReader *reader);

#endif
