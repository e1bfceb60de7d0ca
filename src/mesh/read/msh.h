/* Gmsh's .msh format, versions 2.x, 4.0 and 4.1, in ASCII or binary. The file is only ever data: Gmsh's own
 * reader would run it as a script if it lacked the header. */
#ifndef WGHEAT_MESH_READ_MSH_H
#define WGHEAT_MESH_READ_MSH_H

#include "mesh/mesh.h"
#include "mesh/point.h"

enum { MSH_MOST_NODES = 36, MSH_MOST_ORDER = 5 };

/* Corners come first, then order - 1 evenly spaced nodes inside each edge, then any others. */
typedef struct {
  int code, dimension, corner_count, order, node_count;
} MshType;

typedef struct {
  const MshType *type;
  int first; /* offset into element_nodes */
  int set;   /* its physical groups */
} MshElement;

typedef struct {
  int first, count; /* a range of set_groups */
  int partition;    /* that owns the entity, or 0 */
} MshSet;

/* What a partitioned file shows of the whole mesh. */
typedef struct {
  int declared; /* how many partitions there are; 0 if the file does not say, as in version 2 */
  int held;     /* how many of them have cells in the file */
  int first;    /* the number of one of those */
  bool ghosts;  /* some cells are shared with other partitions */
} MshPartitions;

typedef struct {
  Pool pool;
  int node_count, element_count, set_count, group_count;
  double *coordinates; /* 3 a node */
  MshElement *elements;
  int *element_nodes;
  MshSet *sets;
  int *set_groups;
  MeshGroup *groups; /* by falling dimension, then by number; not yet counted or measured */
  bool periodic;
  bool version_2;
  MshPartitions partitions;
} MshFile;

/* `bytes` has a NUL after its `size` bytes, and `name` is for messages. Fills a zeroed `file`, whose pool
 * the caller frees also after a failure. */
bool msh_parse(const char *bytes, size_t size, const char *name, MshFile *file, Error *error);

/* Whether a file of version 2 names groups, and puts no element in any. */
bool msh_lost_groups(const MshFile *file);

static inline Point msh_node(const MshFile *file, const MshElement *element, int node) {
  return point_load(file->coordinates + 3 * (size_t)file->element_nodes[element->first + node]);
}

#endif
