#include "mesh/solid/generate.h"

#include "mesh/budget.h"
#include "mesh/draft_faces.h"
#include "mesh/part/rules.h"
#include "mesh/solid/bent_faces.h"
#include "mesh/solid/caps.h"
#include "mesh/solid/smooth.h"
#include "mesh/solid/trim.h"

static const double LEAST_SHORTFALL = 1e-9; /* of the domain's width */

/* Edges around a sphere or a cylinder. */
static const double USUAL_TURN_CELLS = 12, FEWEST_TURN_CELLS = 10;
static const double SHAPE_SHARE = 0.02; /* of the tolerance, for a chosen mesh */
enum { MOST_REFITS = 2, MOST_REFITTED = 5000 };

static void split_cell(SolidMesh *mesh, const int nodes[10], int region) {
  Point points[10];
  for (int i = 0; i < 10; i++)
    points[i] = mesh->points.items[nodes[i]];
  int children[8][4];
  tetrahedron_children(points, children);
  for (int i = 0; i < 8; i++) {
    const int *child = children[i];
    LIST_ADD(&mesh->pool, mesh->cells,
             (Simplex){{nodes[child[0]], nodes[child[1]], nodes[child[2]], nodes[child[3]]}, region});
  }
}

static void split_skin(SolidMesh *mesh, const Bends *bends, int first_middle) {
  SimplexList coarse = mesh->skin;
  mesh->skin = (SimplexList){0};
  for (const Simplex *face = coarse.items; face < coarse.items + coarse.count; face++) {
    Simplex inner = {.owner = face->owner};
    for (int i = 0; i < 3; i++)
      inner.corners[i] = first_middle + bends_find(bends, face->corners[i], face->corners[(i + 1) % 3]);
    LIST_ADD(&mesh->pool, mesh->skin, inner);
    for (int i = 0; i < 3; i++)
      LIST_ADD(&mesh->pool, mesh->skin,
               (Simplex){{face->corners[i], inner.corners[i], inner.corners[(i + 2) % 3]}, face->owner});
  }
  pool_release(&mesh->pool, coarse.items);
}

static bool refine_mesh(SolidMesh *mesh, const Bends *bends) {
  int first_middle = mesh->points.count;
  for (size_t i = 0; i < (size_t)bends->index.count; i++) {
    Point middle = bends_point(bends, bends->index.keys[2 * i], bends->index.keys[2 * i + 1], 0.5);
    TRY(LIST_ADD(&mesh->pool, mesh->points, middle));
  }
  SimplexList coarse = mesh->cells;
  mesh->cells = (SimplexList){0};
  for (size_t cell = 0; cell < (size_t)coarse.count; cell++) {
    int nodes[10];
    for (size_t i = 0; i < 10; i++)
      nodes[i] = i < 4 ? coarse.items[cell].corners[i] : first_middle + bends->cell_to_edge[6 * cell + i - 4];
    split_cell(mesh, nodes, coarse.items[cell].owner);
  }
  pool_release(&mesh->pool, coarse.items);
  split_skin(mesh, bends, first_middle);
  return !mesh->pool.failed;
}

/* `surface` is the one that the face lies on, or NULL. */
static void add_face(const Bends *bends, const int corners[3], const Surface *surface, int order,
                     MeshDraft *draft) {
  Point nodes[PATCH_MAX_TRIANGLE_NODES];
  if (!bent_face_nodes(bends, corners, surface, order, nodes))
    return;
  for (int i = 0; i < patch_value_count(3, order) / 3; i++)
    nodes[i] = point_add(bends->mesh->centre, bends->mesh->scale, nodes[i]);
  draft_add_curved_triangle(draft, corners, order, (const double *)nodes);
}

static bool write_draft(const Bends *bends, int order, MeshDraft *draft) {
  const SolidMesh *mesh = bends->mesh;
  for (int i = 0; i < mesh->points.count; i++)
    draft_add_vertex(draft, point_add(mesh->centre, mesh->scale, mesh->points.items[i]).at);
  TRY(!draft->pool.failed);
  for (const Simplex *face = mesh->skin.items; face < mesh->skin.items + mesh->skin.count; face++)
    add_face(bends, face->corners, &mesh->surfaces.items[face->owner], order, draft);
  for (const Simplex *cell = mesh->cells.items; cell < mesh->cells.items + mesh->cells.count; cell++) {
    draft_add_cell(draft, 4, cell->corners, cell->owner);
    for (int face = 0; face < 4; face++) {
      const int *local = TETRAHEDRON_FACES[face];
      add_face(bends, (int[]){cell->corners[local[0]], cell->corners[local[1]], cell->corners[local[2]]},
               NULL, order, draft);
    }
  }
  return !draft->pool.failed;
}

/* Where a surface edge lies furthest from its surface. */
typedef struct {
  Point place;
  double distance;
} Shortfall;

struct SharedSolid {
  SolidMesh mesh; /* its arrays are in the sequel's pool */
  int levels;
  Shortfall worst; /* of the levels before */
};

static void try_edge(const Bends *bends, size_t index, Shortfall *worst) {
  const SolidMesh *mesh = bends->mesh;
  const SolidEdge *edge = &bends->edges[index];
  if (edge->exact || !edge->surfaces[0] || edge->surfaces[0]->kind == SURFACE_PLANE)
    return;
  Point middle = bends_point(bends, bends->index.keys[2 * index], bends->index.keys[2 * index + 1], 0.5);
  Point wanted = surfaces_project(edge->surfaces[0], edge->surfaces[1], middle);
  double distance = point_distance(middle, wanted);
  if (distance > LEAST_SHORTFALL && mesh->scale * distance > worst->distance)
    *worst = (Shortfall){point_add(mesh->centre, mesh->scale, wanted), mesh->scale * distance};
}

/* With a halo, on the rank's own cells. */
static void find_shortfall(const Bends *bends, const Halo *halo, Shortfall *worst) {
  for (size_t i = 0; i < 6 * (size_t)bends->mesh->cells.count; i++)
    if (!halo || halo->cells.items[i / 6].own)
      try_edge(bends, (size_t)bends->cell_to_edge[i], worst);
}

/* Bisection keeps the first mesh's faces, so those of a chosen mesh must be all but exact. */
static int face_order(const Problem *problem) {
  int degree = problem->method.degree;
  return problem->accuracy.chooses_mesh || degree > 3 ? DRAFT_MAX_TRIANGLE_ORDER : degree < 3 ? 2 : 3;
}

/* The coarsest cells, and how well they follow the surfaces. */
typedef struct {
  SolidMesh mesh;
  double miss;        /* the largest shortfall */
  double shape_error; /* only if the mesh is chosen */
} Coarse;

/* Nothing here depends on `refine`, so that all levels of a study descend from one mesh. */
static bool fill_coarse(const Problem *problem, SolidRecipe recipe, Coarse *coarse, Error *error) {
  SolidMesh *mesh = &coarse->mesh;
  TRY(gmsh_fill_solids(problem, recipe, mesh, error));
  Bends bends = {.will_refine = !problem->accuracy.starts_coarse,
                 .will_bisect = problem->accuracy.chooses_mesh};
  Shortfall worst = {0};
  bool done = solid_split_caps(mesh) && solid_smooth(mesh) && bends_create(mesh, &bends) &&
              (!problem->accuracy.chooses_mesh ||
               bent_faces_error(&bends, face_order(problem), problem->region_count, &coarse->shape_error));
  if (done)
    find_shortfall(&bends, NULL, &worst);
  pool_free(&bends.pool);
  coarse->miss = worst.distance;
  return done || FAIL_MEMORY(error);
}

static bool keep_other_if(bool better, Coarse *coarse, Coarse *other) {
  pool_free(better ? &coarse->mesh.pool : &other->mesh.pool);
  if (better)
    *coarse = *other;
  return better;
}

/* Near the pole of a cut sphere, Gmsh's default can leave a triangle that will not bend. */
static bool choose_coarse(const Problem *problem, double turn_cells, Coarse *coarse, Error *error) {
  TRY(fill_coarse(problem, (SolidRecipe){ALGORITHM_FRONTAL, turn_cells}, coarse, error));
  if (coarse->miss == 0)
    return true;
  Coarse other = {0};
  keep_other_if(fill_coarse(problem, (SolidRecipe){ALGORITHM_MESH_ADAPT, turn_cells}, &other, &(Error){0}) &&
                    other.miss < coarse->miss,
                coarse, &other);
  return true;
}

/* Fewer cells a turn serve only if they all bend onto the surfaces, and closely enough. */
static bool try_fewest(const Problem *problem, double wanted, Coarse *coarse) {
  Coarse fewest = {0};
  return problem->accuracy.starts_coarse &&
         keep_other_if(fill_coarse(problem, (SolidRecipe){ALGORITHM_FRONTAL, FEWEST_TURN_CELLS}, &fewest,
                                   &(Error){0}) &&
                           fewest.miss == 0 && fewest.shape_error <= wanted,
                       coarse, &fewest);
}

/* The shape error of smooth surfaces falls as the eighth power of the cells a turn. Where surfaces touch it
 * may hardly fall, and is then left to the verdict. */
static bool fit_coarse(const Problem *problem, Coarse *coarse, Error *error) {
  double wanted = SHAPE_SHARE * problem->accuracy.tolerance, turn_cells = USUAL_TURN_CELLS;
  if (try_fewest(problem, wanted, coarse))
    return true;
  TRY(choose_coarse(problem, turn_cells, coarse, error));
  for (int i = 0; i < MOST_REFITS && coarse->shape_error > wanted && coarse->mesh.cells.count < MOST_REFITTED;
       i++) {
    Coarse finer = {0};
    turn_cells *= lesser(1.25 * pow(coarse->shape_error / wanted, 1.0 / 8), 2);
    if (!keep_other_if(choose_coarse(problem, turn_cells, &finer, &(Error){0}) &&
                           finer.shape_error < coarse->shape_error / 2,
                       coarse, &finer))
      break;
  }
  return true;
}

/* Bends the cells. Then writes them into the draft, or refines them if that is NULL. `shape_error` may be
 * NULL. */
static bool take_level(const Problem *problem, SolidMesh *mesh, const Halo *halo, MeshDraft *draft,
                       Shortfall *worst, double *shape_error) {
  Bends bends = {.will_refine = !draft, .will_bisect = problem->accuracy.chooses_mesh};
  bool done =
      bends_create(mesh, &bends) &&
      (!shape_error || bent_faces_error(&bends, face_order(problem), problem->region_count, shape_error));
  if (done)
    find_shortfall(&bends, halo, worst);
  done = done && (draft ? write_draft(&bends, face_order(problem), draft)
                        : refine_mesh(mesh, &bends) && solid_smooth(mesh));
  pool_free(&bends.pool);
  return done;
}

static void note_shortfall(DraftSequel *sequel, Shortfall worst) {
  if (worst.distance > 0)
    SEQUEL_NOTE(
        sequel,
        "cells miss a curved surface by up to %.2g, near %s, where they are too thin to bend onto it; "
        "to lessen that, use a smaller size, or let surfaces that touch overlap or part",
        worst.distance, point_format(worst.place, 3).text);
}

static void *copy_items(Pool *pool, const void *items, int count, size_t size) {
  void *copy = pool_array(pool, (size_t)count, size);
  return copy ? memcpy(copy, items, (size_t)count * size) : NULL;
}

static bool keep_shared(SharedSolid solid, DraftSequel *sequel) {
  SolidMesh *mesh = &solid.mesh;
  Pool *pool = &sequel->pool;
  mesh->pool = (Pool){0};
  mesh->points.items = copy_items(pool, mesh->points.items, mesh->points.count, sizeof(Point));
  mesh->surfaces.items = copy_items(pool, mesh->surfaces.items, mesh->surfaces.count, sizeof(Surface));
  mesh->cells.items = copy_items(pool, mesh->cells.items, mesh->cells.count, sizeof(Simplex));
  mesh->skin.items = copy_items(pool, mesh->skin.items, mesh->skin.count, sizeof(Simplex));
  sequel->solid = copy_items(pool, &solid, 1, sizeof solid);
  return !pool->failed;
}

/* Ranks that cannot defer the solid refine the draft instead, within the cells' own curved faces. */
static bool finish_mesh(const Problem *problem, SolidMesh *mesh, MeshDraft *draft, DraftSequel *sequel) {
  Shortfall worst = {0};
  bool defers = rules_defer_source(problem);
  int levels = problem->mesh.refine + mesh->coarsenings;
  for (; levels && !(defers ? rules_divide(problem, mesh->cells.count)
                            : rules_coarsen(problem, 8.0 * mesh->cells.count));
       levels--)
    TRY(take_level(problem, mesh, NULL, NULL, &worst, NULL));
  sequel->differs = mesh->coarsenings || (levels && !defers);
  TRY(!(levels && defers) || keep_shared((SharedSolid){*mesh, levels, worst}, sequel));
  TRY(take_level(problem, mesh, NULL, draft, &worst, &sequel->shape_error));
  if (sequel->solid) {
    sequel->shape_error = ldexp(sequel->shape_error, -4 * levels); /* no rank will see the whole */
    return true;
  }
  sequel->refinements = sequel->coarsenings = levels;
  note_shortfall(sequel, worst);
  return true;
}

bool generate_solid(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error) {
  Coarse coarse = {0};
  SolidMesh *mesh = &coarse.mesh;
  bool made = fit_coarse(problem, &coarse, error) &&
              budget_check(problem, ldexp(mesh->cells.count, 3 * mesh->coarsenings), -1, error) &&
              (finish_mesh(problem, mesh, draft, sequel) || FAIL_MEMORY(error));
  pool_free(&mesh->pool);
  return made;
}

bool generate_solid_part(const Problem *problem, DraftSequel *sequel, Halo *halo, MeshDraft *draft) {
  SolidMesh mesh = {0};
  Shortfall worst = sequel->solid->worst;
  bool made = solid_trim(halo, &sequel->solid->mesh, &mesh);
  for (int level = 0; made && level < sequel->solid->levels; level++)
    made = take_level(problem, &mesh, halo, NULL, &worst, NULL) && halo_split(halo, 8, NULL) &&
           solid_trim(halo, &mesh, &mesh);
  made = made && take_level(problem, &mesh, halo, draft, &worst, NULL);
  pool_free(&mesh.pool);
  TRY(made);
  team_take(halo->team, team_wins(halo->team, worst.distance), sizeof worst / sizeof(double),
            (double *)&worst);
  note_shortfall(sequel, worst);
  return true;
}
