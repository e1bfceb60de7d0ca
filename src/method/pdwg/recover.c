/* At degree 1 the weak gradient is right only on average: it alternates from cell to cell, however fine
 * the mesh. Its means around the vertices, region by region, give a linear field without that pattern. */
#include "method/pdwg/parts.h"

/* The size of P_1, in which the gradient has room for each axis. */
enum { CORNERS = 3 };

typedef struct {
  double integral[2], measure;
} Patch;

/* Face i starts at corner i if its normal leaves the cell, and ends there if not. */
static int corner_vertex(const Mesh *mesh, int cell, int corner) {
  int face = mesh_cell_faces(mesh, cell)[corner];
  return mesh->face_to_vertex[2 * (size_t)face + (size_t)mesh_side(mesh, face, cell)];
}

static void add_to_patches(const Space *space, int cell, const double *gradient, Patch *patches) {
  double measure = space->cells[cell].measure;
  for (int corner = 0; corner < CORNERS; corner++) {
    Patch *patch = &patches[corner_vertex(space->mesh, cell, corner)];
    patch->measure += measure;
    for (int a = 0; a < 2; a++)
      patch->integral[a] += measure * gradient[a * CORNERS];
  }
}

static void interpolate_means(const Space *space, int cell, const Patch *patches, double *gradient) {
  double position[3 * CORNERS] = {0}, means[2 * CORNERS], basis[CORNERS * CORNERS];
  for (int corner = 0; corner < CORNERS; corner++) {
    int vertex = corner_vertex(space->mesh, cell, corner);
    for (int a = 0; a < 2; a++) {
      position[a * CORNERS + corner] = space->mesh->coordinates[times(vertex, 3) + (size_t)a];
      means[a * CORNERS + corner] = patches[vertex].integral[a] / patches[vertex].measure;
    }
  }
  space_basis_at(space, cell, CORNERS, position, basis);
  if (dense_invert(CORNERS, basis)) /* the corners of a curved cell could lie on a line */
    dense_product(2, CORNERS, CORNERS, means, basis, gradient);
}

/* The mesh's cells are sorted by region. */
bool pdwg_recover_gradient(const Space *space, double *gradient) {
  const Mesh *mesh = space->mesh;
  Pool pool = {0};
  Patch *patches = POOL_NEW(&pool, Patch, mesh->vertex_count);
  for (int first = 0, end = 0; patches && first < mesh->cell_count; first = end) {
    for (; end < mesh->cell_count && mesh->cell_to_region[end] == mesh->cell_to_region[first]; end++)
      add_to_patches(space, end, gradient + times(end, 2 * CORNERS), patches);
    for (int cell = first; cell < end; cell++)
      interpolate_means(space, cell, patches, gradient + times(cell, 2 * CORNERS));
    for (int cell = first; cell < end; cell++)
      for (int corner = 0; corner < CORNERS; corner++)
        patches[corner_vertex(mesh, cell, corner)] = (Patch){0};
  }
  bool ok = !pool.failed;
  pool_free(&pool);
  return ok;
}
