/* Cells and faces in one to three dimensions. A cell is a list of faces; a face is a point, or the image of
 * the reference segment [0, 1] or of the reference triangle, and is flat or a polynomial patch. */
#ifndef WGHEAT_MESH_MESH_H
#define WGHEAT_MESH_MESH_H

#include "base/error.h"
#include "base/pool.h"
#include "base/team.h"

enum { MESH_NONE = -1, MESH_AXIS = -2 };

/* How the curved faces bend. */
typedef struct MeshCurves MeshCurves;

/* Where one rank's part lies in the whole mesh. */
typedef struct MeshPart MeshPart;

/* A physical group of a mesh file. */
typedef struct {
  const char *name; /* NULL when it has only a number */
  int number, dimension, element_count;
  double measure;
} MeshGroup;

/* The largest share of a section's boundary that the faces misplace, since they do not follow its `where`. */
typedef struct {
  double share, at[3];
  const char *label; /* of the condition; the problem owns it */
} MeshMisfit;

/* A face of a periodic boundary. The walls 2 i and 2 i + 1 are a pair, and the odd one is the image. */
typedef struct {
  int face;                 /* its twin, or MESH_NONE */
  signed char wall;         /* or MESH_NONE */
  unsigned char corners[3]; /* its own corner for each of the twin's */
} MeshTwin;

/* Cells are sorted by region and then along a space-filling curve; faces follow the cells' order. */
typedef struct {
  Pool pool;
  int dimension, vertex_count, face_count, cell_count;
  double *coordinates;       /* 3 a vertex; 0 beyond the dimension */
  double lower[3], upper[3]; /* the whole domain's bounding box, curves included */

  int *cell_face_start; /* cell_count + 1 offsets into cell_to_face */
  int *cell_to_face;    /* left and right in one dimension; anticlockwise in two; four a cell in three */
  int *cell_to_region;  /* cell_count indices into the problem's regions */

  int *face_to_vertex; /* `dimension` a face: the images of the reference corners 0, e1, e2 */
  /* Two a face. The normal leaves side 0. On the boundary, side 1 has MESH_NONE in both arrays. In one
   * rank's part of a mesh, a side that another rank holds has its region but no cell. */
  int *face_to_cell;
  int *face_to_region;
  int *face_to_boundary;  /* an index into the problem's boundaries, MESH_AXIS or MESH_NONE */
  int *face_to_electrode; /* likewise into its electrodes; NULL if it has none, and in a part */
  MeshCurves *curves;     /* NULL when every face is flat */
  bool is_adapted;        /* its cells may be thin by design */
  bool has_needles;       /* and some are very thin */

  MeshMisfit misfit;
  int wall_count;
  MeshTwin *face_to_twin; /* NULL without periodic boundaries */

  int group_count;
  MeshGroup *groups;
  int note_count;
  const char **notes; /* what the user should know, such as nodes that were joined */

  /* Both NULL for a whole mesh. Sums and extremes over a part are taken over its team. */
  MeshPart *part;
  Team *team;
} Mesh;

void mesh_free(Mesh *mesh);

bool mesh_face_is_curved(const Mesh *mesh, int face);
bool cell_is_curved(const Mesh *mesh, int cell);

/* Maps `count` reference points, given as dimension - 1 rows of `count` values. `position` and `normal` get
 * 3 rows of `count`. The normal leaves side 0, and its length is the ratio of physical to reference length
 * or area. `normal` may be NULL. */
void mesh_face_map(const Mesh *mesh, int face, int count, const double *reference, double *position,
                   double *normal);

/* Length, area or volume, curved faces respected, without the radial weight. */
double mesh_cell_measure(const Mesh *mesh, int cell);

static inline int mesh_cell_face_count(const Mesh *mesh, int cell) {
  return mesh->cell_face_start[cell + 1] - mesh->cell_face_start[cell];
}

static inline const int *mesh_cell_faces(const Mesh *mesh, int cell) {
  return mesh->cell_to_face + mesh->cell_face_start[cell];
}

/* The side of `face` on which `cell` lies. */
static inline int mesh_side(const Mesh *mesh, int face, int cell) {
  return mesh->face_to_cell[2 * (size_t)face] != cell;
}

static inline int mesh_twin(const Mesh *mesh, int face) {
  return mesh->face_to_twin ? mesh->face_to_twin[face].face : MESH_NONE;
}

static inline bool mesh_face_is_image(const Mesh *mesh, int face) {
  return mesh_twin(mesh, face) != MESH_NONE && mesh->face_to_twin[face].wall % 2;
}

static inline const double *mesh_face_vertex(const Mesh *mesh, int face, int corner) {
  return mesh->coordinates +
         3 * (size_t)mesh->face_to_vertex[(size_t)mesh->dimension * (size_t)face + (size_t)corner];
}

#endif
