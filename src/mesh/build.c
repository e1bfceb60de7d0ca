/* From a draft to a mesh: cells in order, their faces, and the faces' shapes. */
#include <float.h>
#include <string.h>

#include "mesh/curves.h"
#include "mesh/draft_faces.h"
#include "mesh/order.h"
#include "mesh/validate.h"

typedef struct {
  Pool scratch;
  const MeshDraft *draft;
  DraftFaces shapes;
  CornerIndex faces;
  Mesh *mesh;
  Error *error;
} Builder;

static bool check_coordinates(const MeshDraft *draft, Error *error) {
  if (!draft->cell_count)
    return FAIL_INPUT(error, draft->origin, "the mesh has no cells");
  for (size_t i = 0; i < 3 * (size_t)draft->vertex_count; i++)
    if (!(fabs(draft->coordinates[i]) <= MESH_LARGEST_COORDINATE))
      return FAIL_INPUT(error, draft->origin, "the mesh has a coordinate of %g; use other units",
                        draft->coordinates[i]);
  Box box = box_around(draft->vertex_count, draft->coordinates);
  if (box_extent(&box) < 1 / MESH_LARGEST_COORDINATE)
    return FAIL_INPUT(error, draft->origin, "the mesh is only %g wide; use other units", box_extent(&box));
  return true;
}

/* Whether a vertex is repeated, or the measure is lost in the round-off of the coordinates. */
static bool cell_is_degenerate(const MeshDraft *draft, int cell, double measure) {
  const int *vertices = draft_cell_vertices(draft, cell);
  Box box = EMPTY_BOX;
  for (int i = 0; i < draft_cell_size(draft, cell); i++) {
    box_include(&box, point_load(draft_vertex(draft, vertices[i])), 0);
    for (int j = 0; j < i; j++)
      if (vertices[i] == vertices[j])
        return true;
  }
  double width = box_extent(&box), noise = 4 * DBL_EPSILON * (point_magnitude(box.lower) + width);
  return !draft->trusted && !(fabs(measure) > noise * (draft->dimension == 2 ? width : width * width));
}

/* Whether two lists of the same corners give opposite normals. */
static bool corners_are_opposed(int dimension, const int *first, const int *second) {
  if (dimension < 3)
    return dimension == 1 || first[0] == second[1];
  int match = first[0] == second[0] ? 0 : first[0] == second[1] ? 1 : 2;
  return first[1] != second[(match + 1) % 3];
}

/* Makes the cell side 0 of a new face, or side 1 of one that a neighbour made. */
static bool attach_face(Builder *builder, int cell, const int corners[3], int *face) {
  Mesh *mesh = builder->mesh;
  size_t width = (size_t)lesser_int(mesh->dimension, 3);
  *face = corner_index_add(&builder->faces, corners);
  int *sides = mesh->face_to_cell + 2 * (size_t)*face, *known = mesh->face_to_vertex + width * (size_t)*face;
  if (*face == mesh->face_count) {
    mesh->face_count++;
    for (size_t i = 0; i < width; i++)
      known[i] = corners[i];
    sides[0] = cell;
    sides[1] = MESH_NONE;
    return true;
  }
  if (sides[1] == MESH_NONE && corners_are_opposed(mesh->dimension, known, corners)) {
    sides[1] = cell;
    return true;
  }
  Patch patch;
  mesh_face_patch(mesh, *face, &patch);
  return FAIL_INPUT(builder->error, builder->draft->origin, "%s at %s; %s",
                    sides[1] == MESH_NONE ? "a cell is inverted or folded over its neighbour"
                                          : "more than two cells share the face",
                    point_format(patch_middle(&patch).position, mesh->dimension).text,
                    mesh_mend(builder->draft));
}

static bool add_cell(Builder *builder, int cell, int drafted) {
  const MeshDraft *draft = builder->draft;
  Mesh *mesh = builder->mesh;
  double measure = draft_faces_cell_measure(&builder->shapes, drafted);
  if (cell_is_degenerate(draft, drafted, measure))
    return FAIL_INPUT(builder->error, draft->origin,
                      "the cell at %s is degenerate: it has no %s or repeats a vertex; %s",
                      point_format(draft_cell_centre(draft, drafted), draft->dimension).text,
                      draft->dimension == 2 ? "area" : "volume", mesh_mend(draft));
  int size = draft_cell_size(draft, drafted), first = mesh->cell_face_start[cell];
  mesh->cell_face_start[cell + 1] = first + size;
  mesh->cell_to_region[cell] = draft->cell_to_region[drafted];
  for (int i = 0; i < size; i++) {
    int corners[3];
    draft_face_corners(draft, drafted, measure < 0 ? size - 1 - i : i, corners);
    const int reversed[3] = {corners[1], corners[0], corners[2]};
    TRY(attach_face(builder, cell, measure < 0 && draft->dimension > 1 ? reversed : corners,
                    mesh->cell_to_face + first + i));
  }
  return true;
}

/* The arrays of faces have room for unshared ones; the pages that stay unused are never touched. */
static bool allocate(Builder *builder) {
  const MeshDraft *draft = builder->draft;
  Mesh *mesh = builder->mesh;
  size_t most_faces = (size_t)draft->cell_vertex_start[draft->cell_count];
  mesh->dimension = draft->dimension;
  mesh->vertex_count = draft->vertex_count;
  mesh->cell_count = draft->cell_count;
  mesh->coordinates = POOL_NEW(&mesh->pool, double, 3 * (size_t)draft->vertex_count);
  mesh->cell_face_start = POOL_NEW(&mesh->pool, int, draft->cell_count + 1);
  mesh->cell_to_face = POOL_NEW(&mesh->pool, int, most_faces);
  mesh->cell_to_region = POOL_NEW(&mesh->pool, int, draft->cell_count);
  mesh->face_to_vertex = POOL_NEW(&mesh->pool, int, most_faces *(size_t)draft->dimension);
  mesh->face_to_cell = POOL_NEW(&mesh->pool, int, 2 * most_faces);
  TRY(!mesh->pool.failed);
  memcpy(mesh->coordinates, draft->coordinates, 3 * (size_t)draft->vertex_count * sizeof(double));
  return draft_faces_init(&builder->shapes, &builder->scratch, draft) &&
         corner_index_init(&builder->faces, &builder->scratch, draft->dimension, draft->vertex_count,
                           most_faces);
}

static bool label_faces(Mesh *mesh) {
  mesh->face_to_region = POOL_NEW(&mesh->pool, int, 2 * (size_t)mesh->face_count);
  mesh->face_to_boundary = POOL_NEW(&mesh->pool, int, mesh->face_count);
  TRY(!mesh->pool.failed);
  for (size_t side = 0; side < 2 * (size_t)mesh->face_count; side++) {
    int cell = mesh->face_to_cell[side];
    mesh->face_to_region[side] = cell == MESH_NONE ? MESH_NONE : mesh->cell_to_region[cell];
    mesh->face_to_boundary[side / 2] = MESH_NONE;
  }
  return true;
}

static bool bend_faces(Mesh *mesh, const DraftFaces *shapes) {
  if (!shapes->draft->patch_count)
    return true;
  MeshCurves *curves = POOL_NEW(&mesh->pool, MeshCurves, 1);
  TRY(curves);
  curves->face_to_order = POOL_NEW(&mesh->pool, unsigned char, mesh->face_count);
  curves->face_to_value = POOL_NEW(&mesh->pool, int, mesh->face_count);
  curves->values = POOL_NEW(&mesh->pool, double, shapes->draft->patch_value_count);
  TRY(!mesh->pool.failed);
  int used = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    curves->face_to_order[face] = 1;
    if (!draft_faces_find(shapes, mesh_face_corners(mesh, face)))
      continue;
    Patch patch;
    draft_faces_patch(shapes, mesh_face_corners(mesh, face), &patch);
    int count = patch_value_count(mesh->dimension, patch.order);
    memcpy(curves->values + used, patch.bend, (size_t)count * sizeof(double));
    curves->face_to_order[face] = (unsigned char)patch.order;
    curves->face_to_value[face] = used;
    used += count;
  }
  mesh->curves = used ? curves : NULL;
  return true;
}

/* The outer faces' corners first, so that few curves reach beyond the box and need a search. */
void mesh_find_box(Mesh *mesh) {
  Box box = EMPTY_BOX;
  for (int face = 0; face < mesh->face_count; face++)
    for (int i = 0; i < mesh->dimension && mesh_face_is_outer(mesh, face); i++)
      box_include(&box, point_load(mesh_face_vertex(mesh, face, i)), 0);
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh_face_is_outer(mesh, face) && mesh_face_is_curved(mesh, face)) {
      Patch patch;
      mesh_face_patch(mesh, face, &patch);
      patch_bound(&patch, &box);
    }
  memcpy(mesh->lower, box.lower.at, sizeof mesh->lower);
  memcpy(mesh->upper, box.upper.at, sizeof mesh->upper);
}

static bool build(Builder *builder, int *order) {
  const MeshDraft *draft = builder->draft;
  if (!builder->mesh || draft->pool.failed)
    return FAIL_MEMORY(builder->error);
  TRY(check_coordinates(draft, builder->error));
  if (!order)
    order = POOL_NEW(&builder->scratch, int, draft->cell_count);
  if (!order || !draft_order_cells(draft, order) || !allocate(builder))
    return FAIL_MEMORY(builder->error);
  for (int cell = 0; cell < draft->cell_count; cell++)
    TRY(add_cell(builder, cell, order[cell]));
  if (!label_faces(builder->mesh) || !bend_faces(builder->mesh, &builder->shapes))
    return FAIL_MEMORY(builder->error);
  mesh_find_box(builder->mesh);
  return true;
}

bool mesh_build(const MeshDraft *draft, Mesh **mesh, int *cell_to_draft, Error *error) {
  Builder builder = {.draft = draft, .mesh = POOL_OWNER(Mesh), .error = error};
  bool ok = build(&builder, cell_to_draft);
  pool_free(&builder.scratch);
  ok = ok && (draft->trusted || mesh_validate(builder.mesh, draft, error));
  if (!ok)
    mesh_free(builder.mesh);
  *mesh = ok ? builder.mesh : NULL;
  return ok;
}
