/* The Cartesian triangulation by index. Nodes and squares run along x first. Triangle 2 s is the lower right
 * half of square s, and 2 s + 1 its upper left half. "Steps" are coordinates in which node (i, j) lies at
 * (i, j). */
#ifndef WGHEAT_METHOD_MIB_GRID_H
#define WGHEAT_METHOD_MIB_GRID_H

#include "geometry/geometry.h"

typedef struct {
  int columns, rows; /* of squares */
  Vector origin, step;
} Grid;

/* Edge 3 n + d leaves node n in direction d. */
enum { EDGE_EAST, EDGE_NORTH, EDGE_DIAGONAL, EDGE_DIRECTIONS };

static inline Grid grid_create(const Geometry *geometry, int columns, int rows) {
  const double *lower = geometry->bounds.lower, *upper = geometry->bounds.upper;
  Vector step = {(upper[0] - lower[0]) / columns, (upper[1] - lower[1]) / rows};
  return (Grid){columns, rows, {lower[0], lower[1]}, step};
}

static inline int grid_node_count(const Grid *grid) {
  return (grid->columns + 1) * (grid->rows + 1);
}

static inline int grid_triangle_count(const Grid *grid) {
  return 2 * grid->columns * grid->rows;
}

static inline int grid_node(const Grid *grid, int i, int j) {
  return j * (grid->columns + 1) + i;
}

static inline Vector grid_to_steps(const Grid *grid, Vector point) {
  return (Vector){(point.x - grid->origin.x) / grid->step.x, (point.y - grid->origin.y) / grid->step.y};
}

static inline Vector grid_to_point(const Grid *grid, Vector steps) {
  return (Vector){grid->origin.x + steps.x * grid->step.x, grid->origin.y + steps.y * grid->step.y};
}

static inline Vector grid_node_steps(const Grid *grid, int node) {
  div_t place = div(node, grid->columns + 1);
  return (Vector){place.rem, place.quot};
}

static inline Vector grid_node_point(const Grid *grid, int node) {
  return grid_to_point(grid, grid_node_steps(grid, node));
}

/* Corners 0 to 2 run anticlockwise from the lower left. */
static inline int grid_corner(const Grid *grid, int triangle, int corner) {
  int upper = triangle % 2, i = triangle / 2 % grid->columns, j = triangle / 2 / grid->columns;
  return corner == 0   ? grid_node(grid, i, j)
         : corner == 1 ? grid_node(grid, i + 1, j + upper)
                       : grid_node(grid, i + !upper, j + 1);
}

/* The two corners whose edge runs along an axis, in its direction. */
static inline const int *grid_leg(int triangle, int axis) {
  static const int LEGS[2][2][2] = {{{0, 1}, {1, 2}}, {{2, 1}, {0, 2}}};
  return LEGS[triangle % 2][axis];
}

/* In steps. */
static inline Vector grid_centroid(const Grid *grid, int triangle) {
  Vector corner = grid_node_steps(grid, grid_corner(grid, triangle, 0));
  return (Vector){corner.x + (2 - triangle % 2) / 3.0, corner.y + (1 + triangle % 2) / 3.0};
}

/* The triangle that holds a point given in steps. */
static inline int grid_triangle_at(const Grid *grid, Vector steps) {
  int i = (int)fmin(fmax(steps.x, 0), grid->columns - 1), j = (int)fmin(fmax(steps.y, 0), grid->rows - 1);
  return 2 * (j * grid->columns + i) + (steps.y - j > steps.x - i);
}

#endif
