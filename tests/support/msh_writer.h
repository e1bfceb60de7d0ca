/* Writes small meshes in every form of Gmsh's .msh format, and reads them back through mesh_create. */
#ifndef WGHEAT_TESTS_MSH_WRITER_H
#define WGHEAT_TESTS_MSH_WRITER_H

#include "mesh/create.h"
#include "mesh/point.h"

typedef struct {
  int type, dimension, node_count;
  int nodes[20];
  int groups[2]; /* numbers; 0 for none */
} ModelElement;

typedef struct {
  int node_count, element_count;
  Point nodes[128];
  ModelElement elements[32];
  const char *names; /* the inside of $PhysicalNames, or NULL */
} MshModel;

typedef struct {
  int version; /* 22, 40 or 41 */
  bool binary, swapped;
  bool narrow;      /* four-byte sizes, in 4.1 */
  bool parametric;  /* nodes carry two parameters */
  bool partitioned; /* the groups are on partitions' entities */
  bool windows;     /* a byte-order mark and CRLF, in ASCII */
} MshForm;

typedef struct {
  size_t size;
  char bytes[32768];
} MshBytes;

/* Adds an element on `count` points, x, y, z of each. It shares nodes that exist already if `share` is set.
 */
void model_add(MshModel *model, int type, int dimension, int count, const Point *points, int group,
               int other_group, bool share);

/* Tags are sparse and fall, and each element has an entity of its own. */
void model_write(const MshModel *model, MshForm form, MshBytes *out);

/* Creates the mesh of the scenario "[mesh] file = part.msh", then `scenario`, then defaults for the regions
 * and a time section. The caller frees both results, also after a failure. */
bool test_mesh_read(const char *bytes, size_t size, const char *scenario, Problem **problem, Mesh **mesh,
                    Error *error);

#endif
