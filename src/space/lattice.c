/* In the coordinates c_a = order (x_a + x_a+1 + ...), the simplex is order >= c_0 >= c_1 >= c_2 >= 0.
 * Kuhn's pieces of the unit cubes, one for each order of the axes, never straddle those planes. */
#include "space/lattice.h"

#include "space/basis.h"
#include "space/frame.h"

/* The index of a node, or -1 outside the simplex. */
static int node_index(int dimension, int order, const int c[3]) {
  if (c[0] > order || c[1] > c[0] || c[2] > c[1])
    return -1;
  int index = 0;
  for (int a = 0; a < dimension; a++)
    index += basis_size(dimension - a, c[a] - 1);
  return index;
}

static void add_piece(int dimension, int order, const int start[3], const int *axes, Lattice *lattice) {
  int c[3] = {start[0], start[1], start[2]}, corners[4] = {node_index(dimension, order, c)};
  for (int i = 0; i < dimension; i++) {
    c[axes[i]]++;
    corners[i + 1] = node_index(dimension, order, c);
    if (corners[i + 1] < 0)
      return;
  }
  for (int i = 0; i <= dimension; i++)
    lattice->pieces[(dimension + 1) * lattice->piece_count + i] = corners[i];
  lattice->piece_count++;
}

static void add_node(int dimension, int order, const int c[4], Lattice *lattice) {
  static const int axis_orders[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
  int node = node_index(dimension, order, c);
  for (int a = 0; a < dimension; a++)
    lattice->points[a * lattice->point_count + node] = (double)(c[a] - c[a + 1]) / order;
  for (int i = 0; i < (dimension == 3 ? 6 : dimension); i++)
    add_piece(dimension, order, c, axis_orders[i], lattice);
}

bool lattice_allocate(Pool *pool, int dimension, int point_count, int piece_count, Lattice *lattice) {
  *lattice = (Lattice){point_count, piece_count, POOL_NEW(pool, double, dimension *point_count),
                       POOL_NEW(pool, int, (dimension + 1) * piece_count)};
  return lattice->points && lattice->pieces;
}

bool lattice_create(Pool *pool, int dimension, int order, Lattice *lattice) {
  int piece_count = lattice_piece_count(dimension, order);
  if (!lattice_allocate(pool, dimension, basis_size(dimension, order), piece_count, lattice))
    return false;
  lattice->piece_count = 0;
  int c[4] = {0};
  for (c[0] = 0; c[0] <= order; c[0]++)
    for (c[1] = 0; c[1] <= (dimension > 1 ? c[0] : 0); c[1]++)
      for (c[2] = 0; c[2] <= (dimension == 3 ? c[1] : 0); c[2]++)
        add_node(dimension, order, c, lattice);
  lattice_orient(dimension, lattice);
  return true;
}

void lattice_orient(int dimension, Lattice *lattice) {
  for (int piece = 0; piece < lattice->piece_count; piece++) {
    int *corners = lattice->pieces + (dimension + 1) * piece;
    Frame frame = frame_without_axes(dimension);
    for (int a = 0; a < dimension; a++) {
      const double *x = lattice->points + a * lattice->point_count;
      for (int b = 0; b < dimension; b++)
        frame.axes[b][a] = x[corners[b + 1]] - x[corners[0]];
    }
    if (frame_determinant(&frame) < 0) {
      int first = corners[0];
      corners[0] = corners[1];
      corners[1] = first;
    }
  }
}
