/* A mesh under construction: vertices, cells as vertex lists, and the shapes of curved faces. mesh_build
 * turns it into a Mesh. Start from `MeshDraft draft = {.dimension = 2}` and end with draft_free.
 *
 * The draft_add functions return false when memory runs out or a count overflows. That also sets
 * `pool.failed`, which mesh_build reports, so a caller may add everything and check once. */
#ifndef WGHEAT_MESH_DRAFT_H
#define WGHEAT_MESH_DRAFT_H

#include "mesh/mesh.h"
#include "mesh/point.h"

enum { DRAFT_MAX_EDGE_ORDER = 24, DRAFT_MAX_TRIANGLE_ORDER = 6 };

/* The shape of one curved face. */
typedef struct {
  int corners[3]; /* vertices at the reference corners 0, e1, e2; an edge's third is MESH_NONE */
  int order;
  size_t first; /* offset of its coefficients in patch_values; patch.h describes them */
} DraftPatch;

/* Says that a face belongs to a physical group. A face may have several marks. */
typedef struct {
  int corners[3]; /* in any order; an edge's third is MESH_NONE */
  int group;
} DraftMark;

typedef struct {
  Pool pool;
  int dimension;
  Origin origin;  /* where mesh_build's messages point */
  bool trusted;   /* skips the checks of shape and overlap, for cells that may be slivers by design */
  bool disjoint;  /* skips the check of overlap alone, for the children of cells that passed it */
  bool from_file; /* decides which mend the messages offer */
  const char *const *region_names; /* borrowed, for messages; may be NULL */
  const Box *whole_box; /* around the vertices of the mesh that this is a part of, to order cells; or NULL */

  int vertex_count, cell_count, patch_count, mark_count;
  double *coordinates;    /* 3 a vertex */
  int *cell_vertex_start; /* cell_count + 1 offsets into cell_to_vertex; NULL while there are no cells */
  int *cell_to_vertex;
  int *cell_to_region;
  DraftPatch *patches;
  size_t patch_value_count;
  double *patch_values;
  DraftMark *marks;

  struct {
    size_t coordinates, starts, corners, regions, patches, patch_values, marks;
  } capacity;
} MeshDraft;

/* Frees the arrays and leaves an empty draft with the same settings. Accepts NULL. */
void draft_free(MeshDraft *draft);

/* Reads `dimension` coordinates. Vertices are numbered from 0 in the order in which they are added. */
bool draft_add_vertex(MeshDraft *draft, const double *point);

/* An interval's ends, a polygon's vertices in order, or a tetrahedron's four. Either orientation will do.
 * Faces are identified by their corners, so two different edges cannot join the same two vertices. */
bool draft_add_cell(MeshDraft *draft, int count, const int *vertices, int region);

/* The parameter in [0, 1] of node 0 to `order` of a curved edge: (1 - cos(pi node / order)) / 2. */
double draft_edge_parameter(int order, int node);

/* The functions below bend a face of some cell, added before or after it. A patch that is flat and evenly
 * parametrised to round-off is dropped. Of two patches on one face, the first counts. */

/* The edge from vertex `from` to `to` is the polynomial through order + 1 nodes, x and y of each in turn,
 * at draft_edge_parameter. The end nodes are replaced by the vertices. */
bool draft_add_curved_edge(MeshDraft *draft, int from, int to, int order, const double *nodes);

/* A Lagrange triangle. `nodes` has x, y, z of the images of (i, j) / order, with j = 0 to order in the outer
 * loop and i = 0 to order - j in the inner. The corner nodes are replaced by the vertices. */
bool draft_add_curved_triangle(MeshDraft *draft, const int corners[3], int order, const double *nodes);

/* A face's bend as a Patch or another draft has it, for these three corners. */
bool draft_add_bend(MeshDraft *draft, const int corners[3], int order, const double *bend);

/* A cell with its four faces, from a tetrahedron of order 1 to 4. `nodes` has x, y, z of its nodes in Gmsh's
 * order, corners first; those inside the cell are not read. At order 1 it may be NULL. */
bool draft_add_tetrahedron(MeshDraft *draft, const int corners[4], int order, const double *nodes,
                           int region);

/* Reads `dimension` corners. */
bool draft_add_mark(MeshDraft *draft, const int *corners, int group);

/* Puts onto the axis x = 0 the vertices that a drawing program left slightly beside it. `widest` is the
 * largest radius of the whole body. */
void draft_snap_to_axis(MeshDraft *draft, double widest);

/* Finds the faces, orients and sorts the cells, and validates them. Vertices keep their numbers. Side 0 of
 * a face has the lower cell number, hence the lower region. Every face_to_boundary is MESH_NONE. Unless
 * NULL, `cell_to_draft` gets the draft's number of each cell of the mesh. */
bool mesh_build(const MeshDraft *draft, Mesh **mesh, int *cell_to_draft, Error *error);

/* Sets the mesh's bounding box from its outer faces, as mesh_build does. */
void mesh_find_box(Mesh *mesh);

static inline MeshDraft draft_empty_like(const MeshDraft *draft) {
  return (MeshDraft){.dimension = draft->dimension,
                     .origin = draft->origin,
                     .trusted = draft->trusted,
                     .disjoint = draft->disjoint,
                     .from_file = draft->from_file,
                     .region_names = draft->region_names};
}

static inline int draft_cell_size(const MeshDraft *draft, int cell) {
  return draft->cell_vertex_start[cell + 1] - draft->cell_vertex_start[cell];
}

static inline const int *draft_cell_vertices(const MeshDraft *draft, int cell) {
  return draft->cell_to_vertex + draft->cell_vertex_start[cell];
}

static inline const double *draft_vertex(const MeshDraft *draft, int vertex) {
  return draft->coordinates + 3 * (size_t)vertex;
}

#endif
