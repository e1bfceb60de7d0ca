#include "mesh/solid/gmsh_solid.h"

#include "geometry/box_tree.h"
#include "mesh/budget.h"
#include "mesh/part/rules.h"
#include "mesh/solid/gmsh_model.h"
#include "mesh/solid/periodic.h"
#include "mesh/solid/snap.h"

enum { TYPE_TRIANGLE = 2, TYPE_TETRAHEDRON = 4, DEFAULT_CELLS = 2000, MOST_COARSENINGS = 8 };

static const double CELL_VOLUME = 0.21;      /* of Gmsh's tetrahedra, on average, at size 1 */
static const double CELLS_ON_MODEL_FACE = 6; /* next to a square of the size's width */
static const double COARSE_START = 3; /* times the default size, for a mesh that will be refined locally */
static const double GRADING = 0.4;    /* growth of the size with distance */
static const double GAP_FLOOR = 0.2;  /* the share of the size below which gaps do not push it */
static const double SPACING_PRECISION = 1e-4; /* of the nodes along a curve */
static const double MOST_SURPLUS = 1.6; /* cells of a coarsened mesh, over those that its sizes call for */

typedef struct {
  SolidModel model;
  const Problem *problem;
  SolidRecipe recipe;
  double *region_sizes, *model_face_sizes;
  double largest_size;
  int most_coarsenings;
  double expected_cells;
  BoxTree tree; /* of the model faces' shadows on the x-y plane */
  int *tag_to_point;
} SolidMesher;

static double grading(const SolidMesher *mesher) {
  return (mesher->problem->accuracy.starts_coarse ? 2 : 1) * GRADING;
}

static const Surface *model_face_surface(const SolidMesher *mesher, int model_face) {
  return &mesher->model.mesh->surfaces.items[mesher->model.model_faces.items[model_face].surface];
}

/* A lower bound, from the model face's surface and its box. */
static double model_face_distance(const SolidMesher *mesher, int model_face, Point point, Point *normal) {
  const Box *box = &mesher->model.model_faces.items[model_face].box;
  Point gap;
  for (int axis = 0; axis < 3; axis++)
    gap.at[axis] =
        greater(0, greater(box->lower.at[axis] - point.at[axis], point.at[axis] - box->upper.at[axis]));
  return greater(point_length(gap),
                 fabs(surface_height(model_face_surface(mesher, model_face), point, normal)));
}

static BoxSearch search_model_faces(const SolidMesher *mesher, Point point, double reach) {
  Vector shadow = {point.at[0], point.at[1]};
  return box_search(&mesher->tree, rectangle_around(shadow, shadow), reach);
}

/* An edge of length h bulges by h^2 / (8 radius). Where another model face runs beside a curved one, h^2
 * stays below radius * gap, so that the bulge fits in. */
static double size_in_gap(const SolidMesher *mesher, int curved, Point point, double size) {
  Point normal, other_normal;
  const Surface *surface = model_face_surface(mesher, curved);
  double own = model_face_distance(mesher, curved, point, &normal);
  double least = GAP_FLOOR * mesher->model_face_sizes[curved], widest = size * size / surface->radius - own;
  int other;
  for (BoxSearch search = search_model_faces(mesher, point, widest + mesher->largest_size / grading(mesher));
       widest > 0 && box_search_next(&search, &other);) {
    double distance = model_face_distance(mesher, other, point, &other_normal);
    if (model_face_surface(mesher, other) != surface && fabs(point_dot(normal, other_normal)) > 0.9)
      size = lesser(size, greater(least, sqrt(surface->radius * (own + distance))));
  }
  return size;
}

static double size_at(const void *context, int dimension, int tag, const double coordinates[3]) {
  const SolidMesher *mesher = context;
  const Volume *volume = dimension == 3 ? model_find_volume(&mesher->model, tag) : NULL;
  double size = volume ? mesher->region_sizes[volume->region] : mesher->largest_size;
  Point point = point_load(coordinates), normal;
  int model_face;
  for (BoxSearch search = search_model_faces(mesher, point, (size + mesher->largest_size) / grading(mesher));
       box_search_next(&search, &model_face);) {
    double turn = 2 * M_PI / mesher->recipe.turn_cells *
                  surface_radius_near(model_face_surface(mesher, model_face), point);
    size = lesser(size, lesser(turn, mesher->model_face_sizes[model_face]) +
                            grading(mesher) * model_face_distance(mesher, model_face, point, &normal));
    if (model_face_surface(mesher, model_face)->kind != SURFACE_PLANE)
      size = size_in_gap(mesher, model_face, point, size);
  }
  return size;
}

static void choose_region_sizes(SolidMesher *mesher) {
  const Problem *problem = mesher->problem;
  double volume = 0, scale = mesher->model.mesh->scale;
  for (int i = 0; i < mesher->model.volumes.count; i++)
    volume += mesher->model.volumes.items[i].measure;
  double usual = greater(cbrt(volume / (CELL_VOLUME * DEFAULT_CELLS)), 0.02);
  double common = problem->mesh.size > 0            ? problem->mesh.size / scale
                  : problem->accuracy.starts_coarse ? COARSE_START * usual
                                                    : usual;
  for (int region = 0; region < problem->region_count; region++) {
    double own = problem->regions[region].size / scale;
    mesher->region_sizes[region] = lesser(own > 0 ? own : common, 2);
    mesher->largest_size = greater(mesher->largest_size, mesher->region_sizes[region]);
  }
}

static double cells_in_volume(const SolidMesher *mesher, const Volume *volume) {
  return volume->measure / (CELL_VOLUME * pow(mesher->region_sizes[volume->region], 3));
}

static void coarsen_region_sizes(SolidMesher *mesher) {
  int *levels = &mesher->model.mesh->coarsenings;
  for (int i = 0; i < mesher->model.volumes.count; i++)
    mesher->expected_cells += cells_in_volume(mesher, &mesher->model.volumes.items[i]);
  for (; *levels < mesher->most_coarsenings && rules_coarsen(mesher->problem, mesher->expected_cells);
       ++*levels)
    mesher->expected_cells /= 8;
  for (int region = 0; region < mesher->problem->region_count; region++)
    mesher->region_sizes[region] = ldexp(mesher->region_sizes[region], *levels);
  mesher->largest_size = ldexp(mesher->largest_size, *levels);
}

static void choose_model_face_sizes(SolidMesher *mesher, BoxNode *leaves) {
  for (int i = 0; i < mesher->model.model_faces.count; i++) {
    const ModelFace *model_face = &mesher->model.model_faces.items[i];
    double size = 2 * M_PI / mesher->recipe.turn_cells * model_face_surface(mesher, i)->radius;
    for (int side = 0; side < 2 && model_face->regions[side] != REGION_NONE; side++)
      size = lesser(size, mesher->region_sizes[model_face->regions[side]]);
    mesher->model_face_sizes[i] = size;
    const double *lower = model_face->box.lower.at, *upper = model_face->box.upper.at;
    leaves[i] = (BoxNode){{{lower[0], lower[1]}, {upper[0], upper[1]}}, 0, i};
  }
  box_tree_build(&mesher->tree);
}

static bool check_estimate(const SolidMesher *mesher, Error *error) {
  double total = 0, most = 0;
  int fullest = REGION_NONE;
  for (int i = 0; i < mesher->model.volumes.count; i++) {
    const Volume *volume = &mesher->model.volumes.items[i];
    double cells = cells_in_volume(mesher, volume);
    total += cells;
    fullest = cells > most ? volume->region : fullest;
    most = greater(most, cells);
  }
  double on_model_faces = 0;
  for (int i = 0; i < mesher->model.model_faces.count; i++)
    on_model_faces += CELLS_ON_MODEL_FACE * mesher->model.model_faces.items[i].measure /
                      pow(mesher->model_face_sizes[i], 2);
  int levels = mesher->model.mesh->coarsenings;
  return budget_check(mesher->problem, greater(ldexp(total, 3 * levels), ldexp(on_model_faces, 2 * levels)),
                      fullest, error);
}

static bool choose_sizes(SolidMesher *mesher, Error *error) {
  Pool *pool = &mesher->model.pool;
  mesher->region_sizes = POOL_NEW(pool, double, mesher->problem->region_count);
  mesher->model_face_sizes = POOL_NEW(pool, double, mesher->model.model_faces.count);
  BoxNode *leaves = box_tree_reset(pool, &mesher->tree, mesher->model.model_faces.count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  choose_region_sizes(mesher);
  coarsen_region_sizes(mesher);
  choose_model_face_sizes(mesher, leaves);
  return check_estimate(mesher, error);
}

/* A node gets its point when an element first uses it; until then its entry is its place, negated. */
static bool read_elements(Gmsh *gmsh, SolidMesher *mesher, const GmshNodes *nodes, int size, int tag,
                          int owner) {
  SolidMesh *mesh = mesher->model.mesh;
  size_t count, *tags = gmsh_get_elements(gmsh, size == 3 ? TYPE_TRIANGLE : TYPE_TETRAHEDRON, tag, &count);
  for (size_t i = 0; i < count; i++) {
    Simplex simplex = {.owner = owner};
    for (int j = 0; j < size; j++) {
      int *entry = &mesher->tag_to_point[tags[i * (size_t)size + (size_t)j]];
      if (*entry < 0) {
        LIST_ADD(&mesh->pool, mesh->points, point_load(nodes->coordinates + 3 * (size_t)(-*entry - 1)));
        *entry = mesh->points.count - 1;
      }
      simplex.corners[j] = *entry;
    }
    LIST_ADD(&mesh->pool, *(size == 3 ? &mesh->skin : &mesh->cells), simplex);
  }
  gmsh->Free(tags);
  return count > 0;
}

static bool read_mesh(Gmsh *gmsh, SolidMesher *mesher, const GmshNodes *nodes, Error *error) {
  SolidModel *model = &mesher->model;
  size_t last_tag = 0;
  for (size_t i = 0; i < nodes->count; i++)
    last_tag = nodes->tags[i] > last_tag ? nodes->tags[i] : last_tag;
  mesher->tag_to_point = POOL_NEW(&model->pool, int, last_tag + 1);
  if (!mesher->tag_to_point)
    return FAIL_MEMORY(error);
  for (size_t i = 0; i < nodes->count; i++)
    mesher->tag_to_point[nodes->tags[i]] = -(int)i - 1;
  for (const Volume *volume = model->volumes.items; volume < model->volumes.items + model->volumes.count;
       volume++)
    if (!read_elements(gmsh, mesher, nodes, 4, volume->tag, volume->region))
      return FAIL_RUN_AT(error, mesher->problem->mesh.origin,
                         "Gmsh left part of [region %s] empty; try another size, or remove very thin parts",
                         mesher->problem->regions[volume->region].name);
  for (int i = 0; i < model->model_faces.count; i++)
    read_elements(gmsh, mesher, nodes, 3, model->model_faces.items[i].tag,
                  model->model_faces.items[i].surface);
  return !model->mesh->pool.failed || FAIL_MEMORY(error);
}

static bool fill(Gmsh *gmsh, void *context, Error *error) {
  SolidMesher *mesher = context;
  TRY(model_build(gmsh, &mesher->model, error) && choose_sizes(mesher, error) &&
      model_match_sides(gmsh, &mesher->model, error));
  GMSH(gmsh, OptionSetNumber, "Mesh.LcIntegrationPrecision", SPACING_PRECISION);
  GMSH(gmsh, OptionSetNumber, "Mesh.Algorithm", mesher->recipe.algorithm);
  gmsh_set_sizes(gmsh, size_at, mesher);
  gmsh_generate(gmsh, 3);
  TRY(gmsh_check(gmsh, mesher->problem->mesh.origin, error));
  GmshNodes nodes = gmsh_get_nodes(gmsh, -1, -1);
  bool read = read_mesh(gmsh, mesher, &nodes, error);
  gmsh_free_nodes(gmsh, &nodes);
  return read;
}

static bool run_mesher(SolidMesher *mesher, Error *error) {
  SolidModel *model = &mesher->model;
  bool filled = sets_create(&model->pool, mesher->problem, &model->sets, error) &&
                sets_bound(&model->sets, error) && solids_snap(&model->pool, &model->sets, error) &&
                gmsh_run(fill, mesher, error);
  pool_free(&model->pool);
  return filled;
}

/* Refinement also multiplies the cells around small features, which must therefore be few. */
bool gmsh_fill_solids(const Problem *problem, SolidRecipe recipe, SolidMesh *mesh, Error *error) {
  for (int most = MOST_COARSENINGS;;) {
    SolidMesher mesher = {
        .model = {.mesh = mesh}, .problem = problem, .recipe = recipe, .most_coarsenings = most};
    bool filled = run_mesher(&mesher, error);
    if (!mesh->coarsenings ||
        (filled ? mesh->cells.count <= MOST_SURPLUS * mesher.expected_cells : error->kind != ERROR_RUN))
      return filled;
    most = mesh->coarsenings - 1;
    pool_free(&mesh->pool);
    *mesh = (SolidMesh){0};
  }
}
