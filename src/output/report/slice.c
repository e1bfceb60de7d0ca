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
} Slice;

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

static void add_crossing(const Plane *plane, int from, int to, Slice *slice) {
  size_t index = slice->point_count++;
  if (!slice->points)
    return;
  double start = coordinate(plane, from, plane->normal);
  double fraction = (plane->level - start) / (coordinate(plane, to, plane->normal) - start);
  slice->crossings[index] = (Crossing){from, to, fraction};
  for (size_t k = 0; k < 2; k++)
    slice->points[3 * index + k] = (1 - fraction) * coordinate(plane, from, plane->across[k]) +
                                   fraction * coordinate(plane, to, plane->across[k]);
}

/* The edges from corners below the plane to corners above it give three points, or four in the order of a
 * strip of two triangles. */
static void cut_piece(const Plane *plane, size_t piece, Slice *slice) {
  int sides[2][4], counts[2] = {0, 0};
  for (size_t k = 0; k < 4; k++) {
    int point = plane->grid->piece_points[4 * piece + k];
    int side = coordinate(plane, point, plane->normal) > plane->level;
    sides[side][counts[side]++] = point;
  }
  size_t first = slice->point_count;
  for (int i = 0; i < counts[0]; i++)
    for (int j = 0; j < counts[1]; j++)
      add_crossing(plane, sides[0][i], sides[1][j], slice);
  for (; first + 2 < slice->point_count; first++) {
    size_t index = slice->piece_count++;
    if (!slice->points)
      continue;
    for (size_t k = 0; k < 3; k++)
      slice->piece_points[3 * index + k] = (int)(first + k);
    slice->piece_region[index] = plane->grid->piece_region[piece];
    slice->piece_cell[index] = plane->grid->piece_cell[piece];
  }
}

static void cut_grid(const Plane *plane, Slice *slice) {
  slice->point_count = slice->piece_count = 0;
  for (size_t piece = 0; piece < plane->grid->piece_count; piece++)
    cut_piece(plane, piece, slice);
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

static bool build_slice(Section *section, const ViewerLayout *layout, Pool *pool) {
  Plane plane = choose_plane(layout, &section->level);
  Slice slice = {0};
  cut_grid(&plane, &slice);
  if (slice.piece_count == 0) {
    section->level = plane.level = nearest_centroid_level(&plane);
    cut_grid(&plane, &slice);
  }
  slice.points = POOL_NEW(pool, double, 3 * slice.point_count);
  slice.piece_points = POOL_NEW(pool, int, 3 * slice.piece_count);
  slice.piece_region = POOL_NEW(pool, int, slice.piece_count);
  slice.piece_cell = POOL_NEW(pool, int, slice.piece_count);
  section->crossings = slice.crossings = POOL_NEW(pool, Crossing, slice.point_count);
  section->values = POOL_NEW(pool, double, slice.point_count);
  if (pool->failed)
    return false;
  cut_grid(&plane, &slice);
  section->grid = (SampleGrid){2,
                               slice.point_count,
                               slice.piece_count,
                               slice.points,
                               slice.piece_points,
                               slice.piece_region,
                               slice.piece_cell};
  section->normal = "xyz"[plane.normal];
  for (int k = 0; k < 2; k++)
    section->axes[k] = "xyz"[plane.across[k]];
  return true;
}

bool section_build(Section *section, const ViewerLayout *layout, Pool *pool) {
  *section = (Section){.grid = *layout->grid,
                       .axes = {'x', 'y'},
                       .remark = layout->axisymmetric ? " (the radius; y is the axis)" : ""};
  if (layout->grid->dimension == 3 && !build_slice(section, layout, pool))
    return false;
  find_box(&section->grid, 2, section->lower, section->upper);
  return true;
}

const double *section_values(const Section *section, const double *grid_values) {
  if (!section->crossings)
    return grid_values;
  for (size_t i = 0; i < section->grid.point_count; i++) {
    Crossing crossing = section->crossings[i];
    section->values[i] =
        (1 - crossing.fraction) * grid_values[crossing.from] + crossing.fraction * grid_values[crossing.to];
  }
  return section->values;
}

void section_range(const Section *section, const double *values, double range[2]) {
  double low = DBL_MAX, high = -DBL_MAX;
  for (size_t i = 0; i < section->grid.point_count; i++)
    if (isfinite(values[i])) {
      low = values[i] < low ? values[i] : low;
      high = values[i] > high ? values[i] : high;
    }
  range[0] = low <= high ? low : 0;
  range[1] = low <= high ? high : 0;
}

double section_aspect(const Section *section) {
  double aspect = (section->upper[0] - section->lower[0]) / (section->upper[1] - section->lower[1]);
  return aspect > 10.001 ? 5 : aspect < 1 / 10.001 ? 1 / 3.0 : aspect;
}
