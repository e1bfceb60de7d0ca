#include "mesh/partition.h"

#include <metis.h>
#include <string.h>

#include "base/turn.h"
#include "mesh/curves.h"

/* METIS complains aloud about parts that are nearly empty. */
enum { FEWEST_CELLS_FOR_METIS = 16 };

typedef struct {
  int cell_count, part_count;
  int *start, *neighbours, *cell_to_part;
} Division;

static int divide(void *context) {
  Division *division = context;
  int constraints = 1, cut, options[METIS_NOPTIONS];
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = 10; /* thousandths of imbalance */
  return METIS_PartGraphKway(&division->cell_count, &constraints, division->start, division->neighbours, NULL,
                             NULL, NULL, &division->part_count, NULL, NULL, options, &cut,
                             division->cell_to_part);
}

/* On the graph that joins cells across their faces. */
static int call_metis(Pool *pool, const Mesh *mesh, int count, int *cell_to_part) {
  int *start = POOL_NEW(pool, int, mesh->cell_count + 1);
  int *neighbours = POOL_NEW(pool, int, mesh->cell_face_start[mesh->cell_count]);
  if (pool->failed)
    return METIS_ERROR_MEMORY;
  for (int cell = 0, used = 0; cell < mesh->cell_count; start[++cell] = used)
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      if (!mesh_face_is_outer(mesh, face))
        neighbours[used++] = mesh_face_cell(mesh, face, !mesh_side(mesh, face, cell));
    }
  return turn_call_metis(divide, &(Division){mesh->cell_count, count, start, neighbours, cell_to_part});
}

static bool uses_every_part(Pool *pool, int cell_count, const int *cell_to_part, int count) {
  int *sizes = POOL_NEW(pool, int, count), used = 0;
  for (int cell = 0; sizes && cell < cell_count; cell++)
    used += !sizes[cell_to_part[cell]]++;
  return used == count;
}

static bool partition(const Mesh *mesh, int count, int *cell_to_part, Error *error) {
  Pool pool = {0};
  bool by_metis = count > 1 && mesh->cell_count / count >= FEWEST_CELLS_FOR_METIS;
  int status = by_metis ? call_metis(&pool, mesh, count, cell_to_part) : METIS_OK;
  if (status == METIS_OK && !(by_metis && uses_every_part(&pool, mesh->cell_count, cell_to_part, count)))
    for (int cell = 0; cell < mesh->cell_count; cell++)
      cell_to_part[cell] = (int)((long long)cell * count / mesh->cell_count);
  pool_free(&pool);
  if (status == METIS_ERROR_MEMORY)
    return FAIL_MEMORY(error);
  if (status != METIS_OK)
    error_set(error, ERROR_INTERRUPTED, NO_ORIGIN, "stopped while dividing the mesh among the ranks");
  return status == METIS_OK;
}

bool mesh_check_divisible(int cell_count, const Team *team, Origin origin, Error *error) {
  return cell_count >= team->size ||
         FAIL_INPUT(error, origin,
                    "the mesh has %d cells, fewer than the %d ranks; use fewer ranks or a finer mesh",
                    cell_count, team->size);
}

bool mesh_divide(Mesh *whole, Team *team, Origin origin, int **cell_to_rank, Error *error) {
  TRY(mesh_check_divisible(whole->cell_count, team, origin, error));
  TRY((*cell_to_rank = POOL_NEW(&whole->pool, int, whole->cell_count)) || FAIL_MEMORY(error));
  return (!team_leads(team) || partition(whole, team->size, *cell_to_rank, error)) &&
         team_broadcast(team, *cell_to_rank, (size_t)whole->cell_count * sizeof **cell_to_rank, error);
}

bool mesh_part_allocate(Mesh *mesh) {
  Pool *pool = &mesh->pool;
  TRY(mesh->part = POOL_NEW(pool, MeshPart, 1));
  mesh->part->cell_to_whole = POOL_NEW(pool, int, mesh->cell_count);
  mesh->part->face_to_whole = POOL_NEW(pool, int, mesh->face_count);
  mesh->part->face_to_place = POOL_NEW(pool, uint64_t, mesh->face_count);
  return !pool->failed;
}

/* The part's number for each item of the whole mesh, or MESH_NONE. */
typedef struct {
  const Mesh *whole;
  Mesh *mesh;
  int *cells, *faces, *vertices;
  int slot_count;
} Extraction;

/* Turns marks into consecutive numbers, and returns how many. */
static int number_marked(int count, int *marks) {
  int next = 0;
  for (int i = 0; i < count; i++)
    marks[i] = marks[i] ? next++ : MESH_NONE;
  return next;
}

static void choose_items(Extraction *task, const int *cell_to_part, int index) {
  const Mesh *whole = task->whole;
  for (int cell = 0; cell < whole->cell_count; cell++) {
    task->cells[cell] = cell_to_part[cell] == index;
    for (int i = 0; task->cells[cell] && i < mesh_cell_face_count(whole, cell); i++, task->slot_count++) {
      int face = mesh_cell_faces(whole, cell)[i];
      task->faces[face] = true;
      for (int corner = 0; corner < whole->dimension; corner++)
        task->vertices[mesh_face_corners(whole, face)[corner]] = true;
    }
  }
  task->mesh->cell_count = number_marked(whole->cell_count, task->cells);
  task->mesh->face_count = number_marked(whole->face_count, task->faces);
  task->mesh->vertex_count = number_marked(whole->vertex_count, task->vertices);
}

static bool allocate_part(const Extraction *task) {
  Mesh *mesh = task->mesh;
  Pool *pool = &mesh->pool;
  size_t faces = (size_t)mesh->face_count;
  const MeshPart *wider = task->whole->part;
  TRY(mesh_part_allocate(mesh));
  mesh->part->whole_cell_count = mesh_whole_cell_count(task->whole);
  mesh->part->whole_face_count = wider ? wider->whole_face_count : task->whole->face_count;
  mesh->coordinates = POOL_NEW(pool, double, 3 * (size_t)mesh->vertex_count);
  mesh->cell_face_start = POOL_NEW(pool, int, mesh->cell_count + 1);
  mesh->cell_to_face = POOL_NEW(pool, int, task->slot_count);
  mesh->cell_to_region = POOL_NEW(pool, int, mesh->cell_count);
  mesh->face_to_vertex = POOL_NEW(pool, int, (size_t)mesh->dimension *faces);
  mesh->face_to_cell = POOL_NEW(pool, int, 2 * faces);
  mesh->face_to_region = POOL_NEW(pool, int, 2 * faces);
  mesh->face_to_boundary = POOL_NEW(pool, int, faces);
  return !pool->failed;
}

static void copy_cell(const Extraction *task, int from, int cell) {
  Mesh *mesh = task->mesh;
  int slot = mesh->cell_face_start[cell];
  for (int i = 0; i < mesh_cell_face_count(task->whole, from); i++)
    mesh->cell_to_face[slot++] = task->faces[mesh_cell_faces(task->whole, from)[i]];
  mesh->cell_face_start[cell + 1] = slot;
  mesh->cell_to_region[cell] = task->whole->cell_to_region[from];
  mesh->part->cell_to_whole[cell] = task->whole->part ? task->whole->part->cell_to_whole[from] : from;
}

static void copy_face(const Extraction *task, int from, int face) {
  const Mesh *whole = task->whole;
  Mesh *mesh = task->mesh;
  for (int corner = 0; corner < whole->dimension; corner++) {
    int vertex = task->vertices[mesh_face_corners(whole, from)[corner]];
    mesh->face_to_vertex[(size_t)mesh->dimension * (size_t)face + (size_t)corner] = vertex;
    memcpy(mesh->coordinates + 3 * (size_t)vertex, mesh_face_vertex(whole, from, corner), 3 * sizeof(double));
  }
  for (int side = 0; side < 2; side++) {
    int cell = mesh_face_cell(whole, from, side);
    mesh->face_to_cell[2 * (size_t)face + (size_t)side] = cell == MESH_NONE ? MESH_NONE : task->cells[cell];
    mesh->face_to_region[2 * (size_t)face + (size_t)side] = mesh_face_region(whole, from, side);
  }
  mesh->face_to_boundary[face] = whole->face_to_boundary[from];
  mesh->part->face_to_whole[face] = whole->part ? whole->part->face_to_whole[from] : from;
  mesh->part->face_to_place[face] = whole->part ? whole->part->face_to_place[from] : (uint64_t)from;
}

static int bend_size(const Mesh *mesh, int face) {
  return mesh_face_is_curved(mesh, face)
             ? patch_value_count(mesh->dimension, mesh->curves->face_to_order[face])
             : 0;
}

static bool copy_curves(const Extraction *task) {
  const Mesh *whole = task->whole;
  Mesh *mesh = task->mesh;
  int count = 0;
  for (int from = 0; from < whole->face_count; from++)
    count += task->faces[from] == MESH_NONE ? 0 : bend_size(whole, from);
  if (!count)
    return true;
  MeshCurves *curves = mesh->curves = POOL_NEW(&mesh->pool, MeshCurves, 1);
  TRY(curves);
  *curves = (MeshCurves){POOL_NEW(&mesh->pool, unsigned char, mesh->face_count),
                         POOL_NEW(&mesh->pool, int, mesh->face_count), POOL_NEW(&mesh->pool, double, count)};
  TRY(!mesh->pool.failed);
  for (int from = 0, used = 0; from < whole->face_count; from++) {
    int face = task->faces[from], size = bend_size(whole, from);
    if (face == MESH_NONE)
      continue;
    curves->face_to_order[face] = whole->curves->face_to_order[from];
    curves->face_to_value[face] = used;
    for (int i = 0; i < size; i++)
      curves->values[used++] = whole->curves->values[whole->curves->face_to_value[from] + i];
  }
  return true;
}

/* What describes the whole domain. */
static bool copy_description(const Mesh *whole, Mesh *mesh) {
  Pool *pool = &mesh->pool;
  memcpy(mesh->lower, whole->lower, sizeof mesh->lower);
  memcpy(mesh->upper, whole->upper, sizeof mesh->upper);
  mesh->is_adapted = whole->is_adapted;
  mesh->has_needles = whole->has_needles;
  mesh->misfit = whole->misfit;
  mesh->groups = POOL_NEW(pool, MeshGroup, mesh->group_count = whole->group_count);
  mesh->notes = POOL_NEW(pool, const char *, mesh->note_count = whole->note_count);
  TRY(!pool->failed);
  for (int i = 0; i < whole->group_count; i++) {
    mesh->groups[i] = whole->groups[i];
    mesh->groups[i].name = whole->groups[i].name ? pool_copy_text(pool, whole->groups[i].name) : NULL;
  }
  for (int i = 0; i < whole->note_count; i++)
    mesh->notes[i] = pool_copy_text(pool, whole->notes[i]);
  return !pool->failed;
}

static bool extract(Pool *scratch, const Mesh *whole, const int *cell_to_part, int index, Mesh *mesh) {
  Extraction task = {whole,
                     mesh,
                     POOL_NEW(scratch, int, whole->cell_count),
                     POOL_NEW(scratch, int, whole->face_count),
                     POOL_NEW(scratch, int, whole->vertex_count),
                     0};
  TRY(!scratch->failed);
  mesh->dimension = whole->dimension;
  choose_items(&task, cell_to_part, index);
  TRY(allocate_part(&task));
  for (int cell = 0; cell < whole->cell_count; cell++)
    if (task.cells[cell] != MESH_NONE)
      copy_cell(&task, cell, task.cells[cell]);
  for (int face = 0; face < whole->face_count; face++)
    if (task.faces[face] != MESH_NONE)
      copy_face(&task, face, task.faces[face]);
  return copy_curves(&task) && copy_description(whole, mesh);
}

bool mesh_extract(const Mesh *whole, const int *cell_to_part, int index, Mesh **part, Error *error) {
  Pool scratch = {0};
  *part = POOL_OWNER(Mesh);
  bool ok = *part && extract(&scratch, whole, cell_to_part, index, *part);
  pool_free(&scratch);
  return ok || FAIL_MEMORY(error);
}
