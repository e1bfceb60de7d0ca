/* All primitives are cut against each other at once. Each fragment then lies wholly inside or outside each
 * primitive, which decides its region, and the fragments of a region are fused. */
#include "mesh/solid/gmsh_model.h"

#include "mesh/solid/primitive.h"

/* Shares of the domain's width. */
static const double ON_SURFACE = 1e-11, THINNEST_SOLID = 1e-5, WIDEST_SOLID = 1e4;

/* How well OpenCASCADE integrates: relative, and as a share of the domain's width cubed. */
static const double VOLUME_MATCH = 0.02, VOLUME_NOISE = 1e-9;

typedef LIST(int) EntityList; /* dimension and tag of each in turn */

/* The result of a Boolean operation, owned by Gmsh. */
typedef struct {
  int *entities;
  size_t count;
  int **parts; /* the entities that each operand became */
  size_t *part_counts, operand_count;
} Outcome;

/* A fragment lies in a primitive; or, for a model face, it borders a region. */
typedef struct {
  int tag, owner;
} Membership;

typedef LIST(Membership) MembershipList;

static void add_entity(Pool *pool, EntityList *list, int tag) {
  LIST_ADD(pool, *list, 3);
  LIST_ADD(pool, *list, tag);
}

static int compare_memberships(const void *first, const void *second) {
  const Membership *a = first, *b = second;
  return a->tag != b->tag ? a->tag - b->tag : a->owner - b->owner;
}

static Point normalise(const SolidMesh *mesh, const double *point) {
  return point_add((Point){{0}}, 1 / mesh->scale, point_minus(point_load(point), mesh->centre));
}

static int add_ball(Gmsh *gmsh, const Surface *surface) {
  const double *at = surface->origin.at, *axes = surface->semi_axes.at, radius = surface->radius;
  int tag = GMSH(gmsh, ModelOccAddSphere, at[0], at[1], at[2], radius, -1, -M_PI_2, M_PI_2, 2 * M_PI);
  if (surface->kind == SURFACE_ELLIPSOID)
    GMSH(gmsh, ModelOccDilate, (int[]){3, tag}, 2, at[0], at[1], at[2], axes[0] / radius, axes[1] / radius,
         axes[2] / radius);
  return tag;
}

/* Returns the volume's tag, and notes a curved surface. */
static int add_primitive(Gmsh *gmsh, SolidMesh *mesh, const Shape *shape) {
  const double *numbers = shape->numbers;
  if (shape->kind != SHAPE_BOX) {
    Surface surface = primitive_curved_surface(shape);
    surface.origin = normalise(mesh, surface.origin.at);
    surface.radius /= mesh->scale;
    surface.semi_axes = point_add((Point){{0}}, 1 / mesh->scale, surface.semi_axes);
    LIST_ADD(&mesh->pool, mesh->surfaces, surface);
    if (shape->kind == SHAPE_SPHERE || shape->kind == SHAPE_ELLIPSOID)
      return add_ball(gmsh, &surface);
  }
  Point a = normalise(mesh, numbers), d = point_minus(normalise(mesh, numbers + 3), a);
  if (shape->kind == SHAPE_BOX)
    return GMSH(gmsh, ModelOccAddBox, a.at[0], a.at[1], a.at[2], d.at[0], d.at[1], d.at[2], -1);
  if (shape->kind == SHAPE_CONE)
    return GMSH(gmsh, ModelOccAddCone, a.at[0], a.at[1], a.at[2], d.at[0], d.at[1], d.at[2],
                numbers[6] / mesh->scale, numbers[7] / mesh->scale, -1, 2 * M_PI);
  return GMSH(gmsh, ModelOccAddCylinder, a.at[0], a.at[1], a.at[2], d.at[0], d.at[1], d.at[2],
              numbers[6] / mesh->scale, -1, 2 * M_PI);
}

/* `operation` is Gmsh's fragment or fuse, of the first entity with the others. */
static Outcome combine(Gmsh *gmsh, __typeof__(gmshModelOccFuse) *operation, const EntityList *list) {
  Outcome outcome = {0};
  operation(list->items, 2, list->items + 2, (size_t)list->count - 2, &outcome.entities, &outcome.count,
            &outcome.parts, &outcome.part_counts, &outcome.operand_count, -1, true, true,
            gmsh_next_status(gmsh));
  return outcome;
}

static void outcome_free(Gmsh *gmsh, Outcome *outcome) {
  for (size_t i = 0; i < outcome->operand_count; i++)
    gmsh->Free(outcome->parts[i]);
  gmsh->Free(outcome->parts);
  gmsh->Free(outcome->part_counts);
  gmsh->Free(outcome->entities);
}

/* Cuts the volumes of `list` against each other, and replaces each by its fragments, sorted by tag. */
static bool fragment_volumes(Gmsh *gmsh, SolidModel *model, MembershipList *list, Error *error) {
  EntityList entities = {0};
  for (int i = 0; i < list->count; i++)
    add_entity(&model->pool, &entities, list->items[i].tag);
  if (list->count > 1 && !model->pool.failed) {
    Outcome outcome = combine(gmsh, gmsh->ModelOccFragment, &entities);
    MembershipList wholes = *list;
    *list = (MembershipList){0};
    for (size_t i = 0; i < outcome.operand_count; i++)
      for (size_t j = 1; j < outcome.part_counts[i]; j += 2)
        LIST_ADD(&model->pool, *list, (Membership){outcome.parts[i][j], wholes.items[i].owner});
    outcome_free(gmsh, &outcome);
    LIST_SORT(*list, compare_memberships);
  }
  return model->pool.failed ? FAIL_MEMORY(error) : gmsh_check(gmsh, model->sets.problem->mesh.origin, error);
}

/* Lists each region's fragments, and after them those outside the domain. */
static void classify_fragments(SolidModel *model, const MembershipList *list, EntityList *by_region) {
  SetNode *nodes = model->sets.nodes.items;
  for (int first = 0, end = 0; first < list->count; first = end) {
    for (; end < list->count && list->items[end].tag == list->items[first].tag; end++)
      nodes[list->items[end].owner].inside = true;
    int region = sets_classify(&model->sets);
    add_entity(&model->pool, &by_region[region == REGION_NONE ? model->sets.problem->region_count : region],
               list->items[first].tag);
    for (int i = first; i < end; i++)
      nodes[list->items[i].owner].inside = false;
  }
}

/* Lists the volumes with their regions. True if any were fused. */
static bool fuse_regions(Gmsh *gmsh, SolidModel *model, const EntityList *by_region,
                         MembershipList *volumes) {
  bool fused = false;
  for (int region = 0; region < model->sets.problem->region_count; region++) {
    if (by_region[region].count == 2) {
      LIST_ADD(&model->pool, *volumes, (Membership){by_region[region].items[1], region});
      continue;
    }
    Outcome outcome = combine(gmsh, gmsh->ModelOccFuse, &by_region[region]);
    for (size_t i = 1; i < outcome.count; i += 2)
      LIST_ADD(&model->pool, *volumes, (Membership){outcome.entities[i], region});
    outcome_free(gmsh, &outcome);
    fused = true;
  }
  return fused;
}

static bool refuse_cut(const SolidModel *model, int region, Error *error) {
  return FAIL_SHAPE(error, &model->sets.problem->regions[region],
                    "almost coincides with another solid, and cannot be cut against it; make their surfaces "
                    "the same, or move them apart");
}

static double volume_measure(Gmsh *gmsh, int tag) {
  double measure = 0;
  GMSH(gmsh, ModelOccGetMass, 3, tag, &measure);
  return measure;
}

static bool measures_match(double found, double expected) {
  return fabs(found - expected) <= VOLUME_MATCH * fabs(expected) + VOLUME_NOISE;
}

/* Where surfaces nearly coincide, OpenCASCADE can lose a solid or misplace it without a word. So the
 * fragments must add up to their primitives, and the fused volumes to the fragments. */
static bool check_fragments(Gmsh *gmsh, SolidModel *model, const MembershipList *fragments, Error *error) {
  const SetNode *nodes = model->sets.nodes.items;
  double *sums = POOL_NEW(&model->pool, double, model->sets.nodes.count), measure = 0;
  if (!sums)
    return FAIL_MEMORY(error);
  for (int i = 0; i < fragments->count; i++) {
    if (!i || fragments->items[i].tag != fragments->items[i - 1].tag)
      measure = volume_measure(gmsh, fragments->items[i].tag);
    sums[fragments->items[i].owner] += measure;
  }
  for (int i = 0; i < model->sets.nodes.count; i++)
    if (!nodes[i].operands &&
        !measures_match(sums[i], primitive_volume(nodes[i].shape) / pow(model->mesh->scale, 3)))
      return refuse_cut(model, nodes[i].region, error);
  return true;
}

/* One a region, or NULL when memory runs out. */
static double *measure_regions(Gmsh *gmsh, SolidModel *model, const EntityList *by_region) {
  double *measures = POOL_NEW(&model->pool, double, model->sets.problem->region_count);
  for (int region = 0; measures && region < model->sets.problem->region_count; region++)
    for (int i = 1; i < by_region[region].count; i += 2)
      measures[region] += volume_measure(gmsh, by_region[region].items[i]);
  return measures;
}

static bool check_volumes(const SolidModel *model, const double *expected, Error *error) {
  for (int region = 0; region < model->sets.problem->region_count; region++) {
    double found = 0;
    for (int i = 0; i < model->volumes.count; i++)
      found += model->volumes.items[i].region == region ? model->volumes.items[i].measure : 0;
    if (!(found > 0 && measures_match(found, expected[region])))
      return refuse_cut(model, region, error);
  }
  return true;
}

static bool make_volumes(Gmsh *gmsh, SolidModel *model, Error *error) {
  const Problem *problem = model->sets.problem;
  MembershipList fragments = {0}, volumes = {0};
  for (int i = 0; i < model->sets.nodes.count; i++)
    if (!model->sets.nodes.items[i].operands)
      LIST_ADD(&model->pool, fragments,
               (Membership){add_primitive(gmsh, model->mesh, model->sets.nodes.items[i].shape), i});
  EntityList *by_region = POOL_NEW(&model->pool, EntityList, problem->region_count + 1);
  TRY(gmsh_check(gmsh, problem->mesh.origin, error) && fragment_volumes(gmsh, model, &fragments, error));
  TRY(check_fragments(gmsh, model, &fragments, error));
  classify_fragments(model, &fragments, by_region);
  const double *expected = model->pool.failed ? NULL : measure_regions(gmsh, model, by_region);
  if (!expected)
    return FAIL_MEMORY(error);
  TRY(sets_check_regions(&model->sets, error));
  const EntityList *outside = &by_region[problem->region_count];
  GMSH(gmsh, ModelOccRemove, outside->items, (size_t)outside->count, true);
  if (fuse_regions(gmsh, model, by_region, &volumes))
    TRY(fragment_volumes(gmsh, model, &volumes, error));
  LIST_SORT(volumes, compare_memberships);
  for (int i = 0; i < volumes.count; i++) {
    Volume volume = {volumes.items[i].tag, volumes.items[i].owner,
                     volume_measure(gmsh, volumes.items[i].tag)};
    if (!LIST_ADD(&model->pool, model->volumes, volume))
      return FAIL_MEMORY(error);
  }
  return gmsh_check(gmsh, problem->mesh.origin, error) && check_volumes(model, expected, error);
}

/* Three points of the surface that carries a model face, not in a line. */
static bool sample_model_face(Gmsh *gmsh, int tag, Point points[3]) {
  static const double FRACTIONS[6] = {0.13, 0.21, 0.83, 0.37, 0.41, 0.89};
  double *lower = NULL, *upper = NULL, *coordinates = NULL, parameters[6] = {0};
  size_t count = 0, coordinate_count = 0;
  GMSH(gmsh, ModelGetParametrizationBounds, 2, tag, &lower, &count, &upper, &count);
  for (int i = 0; i < 6 && count == 2; i++)
    parameters[i] = lower[i % 2] + FRACTIONS[i] * (upper[i % 2] - lower[i % 2]);
  GMSH(gmsh, ModelGetValue, 2, tag, parameters, 6, &coordinates, &coordinate_count);
  for (size_t i = 0; 3 * i < coordinate_count; i++)
    points[i] = point_load(coordinates + 3 * i);
  gmsh->Free(lower);
  gmsh->Free(upper);
  gmsh->Free(coordinates);
  return coordinate_count == 9;
}

/* One of the first `curved_count` surfaces if it holds the points, or else a new plane through them. */
static int identify_surface(SolidMesh *mesh, int curved_count, const Point points[3]) {
  Point normal;
  for (int i = 0; i < curved_count; i++) {
    double miss = 0;
    for (int j = 0; j < 3; j++)
      miss += fabs(surface_height(&mesh->surfaces.items[i], points[j], &normal));
    if (miss < ON_SURFACE)
      return i;
  }
  normal = point_unit(point_cross(point_minus(points[1], points[0]), point_minus(points[2], points[0])));
  LIST_ADD(&mesh->pool, mesh->surfaces, surface_plane(points[0], normal));
  return mesh->surfaces.count - 1;
}

static void list_model_faces(Gmsh *gmsh, SolidModel *model) {
  MembershipList sides = {0};
  for (int i = 0; i < model->volumes.count; i++) {
    int *entities = NULL;
    size_t count = 0;
    GMSH(gmsh, ModelGetBoundary, (int[]){3, model->volumes.items[i].tag}, 2, &entities, &count, false, false,
         false);
    for (size_t j = 1; j < count; j += 2)
      LIST_ADD(&model->pool, sides, (Membership){abs(entities[j]), model->volumes.items[i].region});
    gmsh->Free(entities);
  }
  LIST_SORT(sides, compare_memberships);
  for (int i = 0; i < sides.count && !model->pool.failed; i++) {
    if (i && sides.items[i].tag == sides.items[i - 1].tag)
      model->model_faces.items[model->model_faces.count - 1].regions[1] = sides.items[i].owner;
    else
      LIST_ADD(&model->pool, model->model_faces,
               (ModelFace){.tag = sides.items[i].tag, .regions = {sides.items[i].owner, REGION_NONE}});
  }
}

static void describe_model_faces(Gmsh *gmsh, SolidModel *model) {
  int curved_count = model->mesh->surfaces.count;
  for (int i = 0; i < model->model_faces.count; i++) {
    ModelFace *model_face = &model->model_faces.items[i];
    double *lower = model_face->box.lower.at, *upper = model_face->box.upper.at;
    GMSH(gmsh, ModelGetBoundingBox, 2, model_face->tag, lower, lower + 1, lower + 2, upper, upper + 1,
         upper + 2);
    GMSH(gmsh, ModelOccGetMass, 2, model_face->tag, &model_face->measure);
    Point points[3] = {0};
    if (sample_model_face(gmsh, model_face->tag, points))
      model_face->surface = identify_surface(model->mesh, curved_count, points);
  }
}

/* OpenCASCADE merges points within 1e-7, so a primitive must be well above that, and not vast. */
static bool check_proportions(const SolidModel *model, Error *error) {
  for (const SetNode *node = model->sets.nodes.items;
       node < model->sets.nodes.items + model->sets.nodes.count; node++) {
    for (int axis = 0; axis < 3 && !node->operands; axis++) {
      double width = (node->bounds.upper[axis] - node->bounds.lower[axis]) / model->mesh->scale;
      if (!(width > THINNEST_SOLID && width < WIDEST_SOLID))
        return FAIL_SHAPE(error, &model->sets.problem->regions[node->region],
                          "has a part that is %.2g times as wide as the domain; keep solids between 1e-5 "
                          "and 1e4 times its width",
                          width);
    }
  }
  return true;
}

/* Surfaces that nearly coincide can leave OpenCASCADE with a face of no area, which Gmsh never finishes. */
static bool check_model_faces(const SolidModel *model, Error *error) {
  for (int i = 0; i < model->model_faces.count; i++)
    if (!(model->model_faces.items[i].measure > 0))
      return refuse_cut(model, model->model_faces.items[i].regions[0], error);
  return true;
}

bool model_build(Gmsh *gmsh, SolidModel *model, Error *error) {
  const Bounds *bounds = &model->sets.bounds;
  model->mesh->scale = bounds_extent(bounds, 3);
  for (int axis = 0; axis < 3; axis++)
    model->mesh->centre.at[axis] = (bounds->lower[axis] + bounds->upper[axis]) / 2;
  GMSH(gmsh, OptionSetNumber, "Geometry.OCCUnionUnify", 0);
  TRY(check_proportions(model, error) && make_volumes(gmsh, model, error));
  gmsh->ModelOccSynchronize(gmsh_next_status(gmsh));
  list_model_faces(gmsh, model);
  describe_model_faces(gmsh, model);
  if (model->pool.failed || model->mesh->pool.failed)
    return FAIL_MEMORY(error);
  return gmsh_check(gmsh, model->sets.problem->mesh.origin, error) && check_model_faces(model, error);
}

static int compare_volume_tag(const void *tag, const void *volume) {
  return *(const int *)tag - ((const Volume *)volume)->tag;
}

const Volume *model_find_volume(const SolidModel *model, int tag) {
  return bsearch(&tag, model->volumes.items, (size_t)model->volumes.count, sizeof(Volume),
                 compare_volume_tag);
}
