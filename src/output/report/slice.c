#include "output/report/slice.h"

#include <float.h>
#include <math.h>

typedef struct {
  const SampleGrid *grid;
  int normal, across[2];
  double level;
} Plane;

/* Counts the slice's points and triangles, and fills these arrays if it has them. */
typedef struct {
  size_t point_count, piece_count;
  double *points;
  Crossing *crossings;
  int *piece_points, *piece_region, *piece_cell;
} Cut;

static void find_box(const SampleGrid *grid, int dimension, double *lower, double *upper) {
  for (int axis = 0; axis < dimension; axis++)
    lower[axis] = upper[axis] = grid->point_count ? grid->points[axis] : 0;
  for (size_t i = 0; i < grid->point_count; i++)
    for (int axis = 0; axis < dimension; axis++) {
      double x = grid->points[3 * i + (size_t)axis];
      lower[axis] = x < lower[axis] ? x : lower[axis];
      upper[axis] = x > upper[axis] ? x : upper[axis];
    }
  for (int axis = 0; axis < dimension; axis++)
    if (upper[axis] == lower[axis])
      upper[axis] += 1 + fabs(upper[axis]);
}

static double coordinate(const Plane *plane, int point, int axis) {
  return plane->grid->points[3 * (size_t)point + (size_t)axis];
}

static void add_crossing(const Plane *plane, int from, int to, Cut *cut) {
  size_t index = cut->point_count++;
  if (!cut->points)
    return;
  double start = coordinate(plane, from, plane->normal);
  double fraction = (plane->level - start) / (coordinate(plane, to, plane->normal) - start);
  cut->crossings[index] = (Crossing){from, to, fraction};
  for (size_t k = 0; k < 2; k++)
    cut->points[3 * index + k] = (1 - fraction) * coordinate(plane, from, plane->across[k]) +
                                 fraction * coordinate(plane, to, plane->across[k]);
}

/* The edges from corners below the plane to corners above it give three points, or four in the order of a
 * strip of two triangles. */
static void cut_piece(const Plane *plane, size_t piece, Cut *cut) {
  int sides[2][4], counts[2] = {0, 0};
  for (size_t k = 0; k < 4; k++) {
    int point = plane->grid->piece_points[4 * piece + k];
    int side = coordinate(plane, point, plane->normal) > plane->level;
    sides[side][counts[side]++] = point;
  }
  size_t first = cut->point_count;
  for (int i = 0; i < counts[0]; i++)
    for (int j = 0; j < counts[1]; j++)
      add_crossing(plane, sides[0][i], sides[1][j], cut);
  for (; first + 2 < cut->point_count; first++) {
    size_t index = cut->piece_count++;
    if (!cut->points)
      continue;
    for (size_t k = 0; k < 3; k++)
      cut->piece_points[3 * index + k] = (int)(first + k);
    cut->piece_region[index] = plane->grid->piece_region[piece];
    cut->piece_cell[index] = plane->grid->piece_cell[piece];
  }
}

static void cut_grid(const Plane *plane, Cut *cut) {
  cut->point_count = cut->piece_count = 0;
  for (size_t piece = 0; piece < plane->grid->piece_count; piece++)
    cut_piece(plane, piece, cut);
}

static double nearest_centroid_level(const Plane *plane) {
  double nearest = plane->level, distance = INFINITY;
  for (size_t piece = 0; piece < plane->grid->piece_count; piece++) {
    double level = 0;
    for (size_t k = 0; k < 4; k++)
      level += coordinate(plane, plane->grid->piece_points[4 * piece + k], plane->normal) / 4;
    if (fabs(level - plane->level) < distance) {
      distance = fabs(level - plane->level);
      nearest = level;
    }
  }
  return nearest;
}

/* Mesh faces often lie in the plane that is asked for, to round-off; so the cut is made a hair beside it. */
static Plane choose_plane(const ViewerLayout *layout, double *level) {
  double lower[3], upper[3];
  find_box(layout->grid, 3, lower, upper);
  int normal = 2;
  for (int axis = 1; axis >= 0; axis--)
    if (upper[axis] - lower[axis] < 0.95 * (upper[normal] - lower[normal]))
      normal = axis;
  if (layout->slice_axis >= 'x' && layout->slice_axis <= 'z')
    normal = layout->slice_axis - 'x';
  double centre = (lower[normal] + upper[normal]) / 2, hair = 1e-8 * (upper[normal] - lower[normal]);
  *level =
      layout->slice_point ? fmin(fmax(layout->slice_point[normal], lower[normal]), upper[normal]) : centre;
  Plane plane = {layout->grid, normal, {normal == 0, normal == 2 ? 1 : 2}, *level};
  plane.level += *level > centre ? -hair : hair;
  if (fabs(*level) < hair)
    *level = 0;
  return plane;
}

static bool build_slice(Slice *slice, const ViewerLayout *layout, Pool *pool) {
  Plane plane = choose_plane(layout, &slice->level);
  Cut cut = {0};
  cut_grid(&plane, &cut);
  if (cut.piece_count == 0) {
    slice->level = plane.level = nearest_centroid_level(&plane);
    cut_grid(&plane, &cut);
  }
  cut.points = POOL_NEW(pool, double, 3 * cut.point_count);
  cut.piece_points = POOL_NEW(pool, int, 3 * cut.piece_count);
  cut.piece_region = POOL_NEW(pool, int, cut.piece_count);
  cut.piece_cell = POOL_NEW(pool, int, cut.piece_count);
  slice->crossings = cut.crossings = POOL_NEW(pool, Crossing, cut.point_count);
  slice->values = POOL_NEW(pool, double, cut.point_count);
  if (pool->failed)
    return false;
  cut_grid(&plane, &cut);
  slice->grid = (SampleGrid){
      2, cut.point_count, cut.piece_count, cut.points, cut.piece_points, cut.piece_region, cut.piece_cell};
  slice->normal = "xyz"[plane.normal];
  for (int k = 0; k < 2; k++)
    slice->axes[k] = "xyz"[plane.across[k]];
  return true;
}

bool slice_build(Slice *slice, const ViewerLayout *layout, Pool *pool) {
  *slice = (Slice){.grid = *layout->grid,
                   .axes = {'x', 'y'},
                   .remark = layout->radial ? " (the radius; y is the axis)" : ""};
  if (layout->grid->dimension == 3 && !build_slice(slice, layout, pool))
    return false;
  find_box(&slice->grid, 2, slice->lower, slice->upper);
  return true;
}

const double *slice_values(const Slice *slice, const double *grid_values) {
  if (!slice->crossings)
    return grid_values;
  for (size_t i = 0; i < slice->grid.point_count; i++) {
    Crossing crossing = slice->crossings[i];
    slice->values[i] =
        (1 - crossing.fraction) * grid_values[crossing.from] + crossing.fraction * grid_values[crossing.to];
  }
  return slice->values;
}

void slice_range(const Slice *slice, const double *values, double range[2]) {
  double low = DBL_MAX, high = -DBL_MAX;
  for (size_t i = 0; i < slice->grid.point_count; i++)
    if (isfinite(values[i])) {
      low = values[i] < low ? values[i] : low;
      high = values[i] > high ? values[i] : high;
    }
  range[0] = low <= high ? low : 0;
  range[1] = low <= high ? high : 0;
}

double slice_aspect(const Slice *slice) {
  double aspect = (slice->upper[0] - slice->lower[0]) / (slice->upper[1] - slice->lower[1]);
  return aspect > 10.001 ? 5 : aspect < 1 / 10.001 ? 1 / 3.0 : aspect;
}
