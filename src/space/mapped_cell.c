#include "space/mapped_cell.h"

#include "base/dense.h"
#include "mesh/cell_map.h"
#include "mesh/curves.h"
#include "space/basis.h"

int mesh_triangle_order(const Mesh *mesh) {
  int order = 1;
  for (int face = 0; mesh->dimension == 3 && mesh->curves && face < mesh->face_count; face++)
    order = mesh->curves->face_to_order[face] > order ? mesh->curves->face_to_order[face] : order;
  return order;
}

static int row_length(const MappedRecipe *recipe) {
  return 4 * recipe->rule.count + recipe->lattice.point_count;
}

/* Fills `parts` blocks of `count` columns, from column `first` on. */
static void tabulate(const MappedRecipe *recipe, int count, const double *points, int parts, int first) {
  for (int q = 0; q < count; q++) {
    double shapes[CELL_MAP_MAX_NODES][4];
    cell_map_shapes(recipe->order, point_in_rows(points, count, q), shapes);
    for (int node = 0; node < recipe->node_count; node++)
      for (int part = 0; part < parts; part++)
        recipe->shapes[node * row_length(recipe) + first + part * count + q] = shapes[node][part];
  }
}

bool mapped_recipe_create(Pool *pool, int order, int rule_order, Lattice lattice, MappedRecipe *recipe) {
  *recipe = (MappedRecipe){.order = order, .node_count = basis_size(3, order), .lattice = lattice};
  TRY(quadrature_simplex(pool, 3, rule_order, &recipe->rule));
  TRY(recipe->shapes = POOL_NEW(pool, double, times(recipe->node_count, row_length(recipe))));
  tabulate(recipe, recipe->rule.count, recipe->rule.points, 4, 0);
  tabulate(recipe, lattice.point_count, lattice.points, 1, 4 * recipe->rule.count);
  return true;
}

/* Adds the flat part of the map, origin + sum of reference_b edges_b, to one coordinate of points. */
static void add_flat(double origin, const double edges[3], int count, const double *reference, double *x) {
  for (int q = 0; q < count; q++)
    x[q] += origin + edges[0] * reference[q] + edges[1] * reference[count + q] +
            edges[2] * reference[2 * count + q];
}

/* For each axis of the frame, a row laid out as those of the shapes. */
static void apply_map(const MappedRecipe *recipe, const CellMap *map, const Frame *frame, double *rows) {
  int nodes = recipe->node_count, count = recipe->rule.count;
  double inverse[3][3], bends[3 * CELL_MAP_MAX_NODES];
  frame_invert(frame, inverse);
  for (int i = 0; i < 3 * nodes; i++)
    bends[i] = point_dot(point_load(inverse[i / nodes]), map->bends[i % nodes]);
  dense_product(3, row_length(recipe), nodes, bends, recipe->shapes, rows);
  for (int a = 0; a < 3; a++, rows += row_length(recipe)) {
    Point axis = point_load(inverse[a]);
    double origin = point_dot(axis, point_minus(map->corners[0], point_load(frame->origin))), edges[3];
    for (int b = 0; b < 3; b++) {
      edges[b] = point_dot(axis, point_minus(map->corners[b + 1], map->corners[0]));
      for (int q = 0; q < count; q++)
        rows[(b + 1) * count + q] += edges[b];
    }
    add_flat(origin, edges, count, recipe->rule.points, rows);
    add_flat(origin, edges, recipe->lattice.point_count, recipe->lattice.points, rows + 4 * count);
  }
}

/* Turns the first row's first derivatives into the Jacobians. Returns their common sign, or 0. */
static double find_jacobians(const MappedRecipe *recipe, double *rows) {
  int count = recipe->rule.count, length = row_length(recipe), positive = 0, negative = 0;
  for (int q = count; q < 2 * count; q++) {
    rows[q] =
        point_dot(point_in_rows(rows, length, q), point_cross(point_in_rows(rows, length, count + q),
                                                              point_in_rows(rows, length, 2 * count + q)));
    positive += rows[q] > 0;
    negative += rows[q] < 0;
  }
  return (positive == count) - (negative == count);
}

static bool keep_points(Pool *pool, const MappedRecipe *recipe, const double *rows, double sign,
                        Quadrature *rule, Lattice *samples) {
  const Lattice *unit = &recipe->lattice;
  int count = recipe->rule.count;
  TRY(quadrature_allocate(pool, 3, count, rule) &&
      lattice_allocate(pool, 3, unit->point_count, unit->piece_count, samples));
  for (int q = 0; q < count; q++)
    rule->weights[q] = sign * rows[count + q] * recipe->rule.weights[q];
  for (int a = 0; a < 3; a++, rows += row_length(recipe)) {
    dense_copy((size_t)count, rows, rule->points + a * count);
    dense_copy((size_t)unit->point_count, rows + 4 * count, samples->points + a * unit->point_count);
  }
  memcpy(samples->pieces, unit->pieces, times(4, unit->piece_count) * sizeof *unit->pieces);
  lattice_orient(3, samples);
  return true;
}

bool mapped_cell_points(Pool *pool, const MappedRecipe *recipe, const Mesh *mesh, int cell,
                        const Frame *frame, Quadrature *rule, Lattice *samples) {
  CellMap map;
  cell_map_of_mesh(&map, mesh, cell, (int[4]){0});
  if (map.order != recipe->order)
    return true;
  double *rows = POOL_NEW(pool, double, 3 * row_length(recipe));
  TRY(rows);
  apply_map(recipe, &map, frame, rows);
  double sign = find_jacobians(recipe, rows);
  bool ok = sign == 0 || keep_points(pool, recipe, rows, sign, rule, samples);
  pool_release(pool, rows);
  return ok;
}
