#include "geometry/sets.h"

#include <math.h>

static const double LEAST_RELATIVE_EXTENT = 1e-9; /* of the domain's distance from the origin */
static const double LEAST_EXTENT = 1e-30,
                    MOST_EXTENT = 1e30; /* so that its cube neither vanishes nor overflows */

static void include_ball(Bounds *bounds, int dimension, const double *centre, const double *radii) {
  for (int sign = -1; sign <= 1; sign += 2) {
    double corner[3];
    for (int axis = 0; axis < dimension; axis++)
      corner[axis] = centre[axis] + sign * radii[axis];
    bounds_include(bounds, dimension, corner);
  }
}

/* The disc at one end of a cylinder or a cone. */
static void include_end(Bounds *bounds, const double *numbers, int end, double radius) {
  double along[3] = {numbers[3] - numbers[0], numbers[4] - numbers[1], numbers[5] - numbers[2]}, radii[3];
  for (int axis = 0; axis < 3; axis++) {
    double across = hypot(along[(axis + 1) % 3], along[(axis + 2) % 3]);
    radii[axis] = radius * across / hypot(across, along[axis]);
  }
  include_ball(bounds, 3, numbers + 3 * end, radii);
}

static Bounds primitive_bounds(const Shape *shape) {
  Bounds bounds = bounds_empty();
  const double *numbers = shape->numbers;
  switch (shape->kind) {
  case SHAPE_INTERVAL:
  case SHAPE_RECTANGLE:
  case SHAPE_POLYGON:
  case SHAPE_BOX:
    for (int i = 0; i < shape->number_count; i += shape->dimension)
      bounds_include(&bounds, shape->dimension, numbers + i);
    break;
  case SHAPE_CIRCLE:
  case SHAPE_ELLIPSE:
    include_ball(&bounds, 2, numbers, (double[]){numbers[2], numbers[shape->number_count - 1]});
    break;
  case SHAPE_SPHERE:
    include_ball(&bounds, 3, numbers, (double[]){numbers[3], numbers[3], numbers[3]});
    break;
  case SHAPE_ELLIPSOID:
    include_ball(&bounds, 3, numbers, numbers + 3);
    break;
  case SHAPE_CYLINDER:
  case SHAPE_CONE:
    include_end(&bounds, numbers, 0, numbers[6]);
    include_end(&bounds, numbers, 1, numbers[shape->number_count - 1]);
    break;
  case SHAPE_ABOVE:
  case SHAPE_BELOW:
    return (Bounds){{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, 0}};
  default:
    break;
  }
  return bounds;
}

static bool add_node(Pool *pool, Sets *sets, const Shape *shape, int region) {
  return LIST_ADD(pool, sets->nodes,
                  (SetNode){.shape = shape, .region = region, .bounds = primitive_bounds(shape)});
}

bool sets_create(Pool *pool, const Problem *problem, Sets *sets, Error *error) {
  *sets = (Sets){.problem = problem, .sightings = POOL_NEW(pool, Sighting, problem->region_count)};
  for (int region = 0; region < problem->region_count; region++)
    add_node(pool, sets, problem->regions[region].shape, region);
  for (int i = 0; i < sets->nodes.count && !pool->failed; i++) {
    SetNode node = sets->nodes.items[i];
    if (!node.shape->left)
      continue;
    sets->nodes.items[i].operands = sets->nodes.count;
    add_node(pool, sets, node.shape->left, node.region);
    add_node(pool, sets, node.shape->right, node.region);
  }
  return !pool->failed || FAIL_MEMORY(error);
}

static bool node_is_bounded(const SetNode *node) {
  return node->bounds.lower[0] > -INFINITY;
}

static void bound_operations(Sets *sets) {
  for (int i = sets->nodes.count - 1; i >= 0; i--) {
    SetNode *node = &sets->nodes.items[i], *operands = &sets->nodes.items[node->operands];
    if (node->shape->kind == SHAPE_UNION)
      node->bounds = bounds_union(operands[0].bounds, &operands[1].bounds);
    else if (node->shape->kind == SHAPE_INTERSECTION)
      node->bounds = bounds_intersection(operands[0].bounds, &operands[1].bounds);
    else if (node->shape->kind == SHAPE_DIFFERENCE)
      node->bounds = operands[0].bounds;
  }
}

static void find_windows(Sets *sets) {
  for (int i = 0; i < sets->nodes.count; i++) {
    SetNode *node = &sets->nodes.items[i], *operands = &sets->nodes.items[node->operands];
    const Bounds *outer = i < sets->problem->region_count ? &sets->bounds : &node->window;
    node->window = bounds_intersection(node->bounds, outer);
    if (node->operands)
      operands[0].window = operands[1].window = node->window;
  }
}

bool sets_bound(Sets *sets, Error *error) {
  const Problem *problem = sets->problem;
  bound_operations(sets);
  sets->bounds = bounds_empty();
  int first_bounded = REGION_NONE;
  for (int region = problem->region_count - 1; region >= 0; region--) {
    if (node_is_bounded(&sets->nodes.items[region])) {
      sets->bounds = bounds_union(sets->bounds, &sets->nodes.items[region].bounds);
      first_bounded = region;
    }
  }
  if (first_bounded == REGION_NONE)
    return FAIL_SHAPE(error, problem->regions,
                      "is unbounded, and no region has a bounded shape; add '& rectangle(x0, y0, x1, y1)'");
  const Region *bounded = &problem->regions[first_bounded];
  double extent = bounds_extent(&sets->bounds, problem->dimension);
  if (sets->bounds.lower[0] > sets->bounds.upper[0])
    return FAIL_SHAPE(error, bounded, "is empty; the shapes joined by '&' must overlap");
  if (extent < LEAST_RELATIVE_EXTENT * bounds_magnitude(&sets->bounds, problem->dimension) || extent == 0)
    return FAIL_SHAPE(
        error, bounded,
        "is empty, or too small for its distance from the origin; move it nearer or enlarge it");
  if (!(extent > LEAST_EXTENT && extent < MOST_EXTENT))
    return FAIL_SHAPE(error, bounded, "lies in a domain %g across; use units that bring this nearer to 1",
                      extent);
  find_windows(sets);
  return true;
}

bool sets_check_snap(const Sets *sets, int node, double width, Error *error) {
  double snap = sets->problem->mesh.snap;
  return width > 2 * snap ||
         FAIL_SHAPE(
             error, &sets->problem->regions[sets->nodes.items[node].region],
             "has a part only %.2g wide, which snap = %g would flatten; keep the snap below half of that",
             width, snap);
}

static void evaluate_operations(Sets *sets) {
  for (int i = sets->nodes.count - 1; i >= 0; i--) {
    SetNode *node = &sets->nodes.items[i];
    if (!node->operands)
      continue;
    bool left = sets->nodes.items[node->operands].inside,
         right = sets->nodes.items[node->operands + 1].inside;
    ShapeKind kind = node->shape->kind;
    node->inside = kind == SHAPE_UNION ? left || right : left && right == (kind == SHAPE_INTERSECTION);
  }
}

static void note_sighting(Sets *sets, int region, Sighting sighting) {
  if (sighting > sets->sightings[region])
    sets->sightings[region] = sighting;
}

int sets_classify(Sets *sets) {
  evaluate_operations(sets);
  const SetNode *shapes = sets->nodes.items;
  bool in_domain = false;
  for (int region = 0; region < sets->problem->region_count && !in_domain; region++)
    in_domain = shapes[region].inside && node_is_bounded(&shapes[region]);
  int top = REGION_NONE;
  for (int region = sets->problem->region_count - 1; region >= 0; region--) {
    if (!shapes[region].inside)
      continue;
    if (in_domain && top == REGION_NONE)
      top = region;
    note_sighting(sets, region, top == region ? SEEN_UNCOVERED : in_domain ? SEEN_IN_DOMAIN : SEEN_SHAPE);
  }
  return top;
}

bool sets_check_regions(const Sets *sets, Error *error) {
  for (int i = 0; i < sets->problem->region_count; i++) {
    const Region *region = &sets->problem->regions[i];
    if (sets->sightings[i] == SEEN_IN_DOMAIN)
      return FAIL_SHAPE(error, region,
                        "is wholly covered by later regions; put its section after theirs, or remove it");
    if (sets->sightings[i] != SEEN_UNCOVERED && !node_is_bounded(&sets->nodes.items[i]))
      return FAIL_SHAPE(error, region, "is empty within the bounded shapes; move it so that it meets them");
    if (sets->sightings[i] != SEEN_UNCOVERED)
      return FAIL_SHAPE(
          error, region,
          "is empty, or too thin beside the whole domain; check its numbers and set operations");
  }
  return true;
}
