#include "support/face_matrix.h"

#include <stdlib.h>

#include "support/test.h"

enum { MAX_FACES = 4 };

/* A face of a cell. The sum of its corners names the face. */
typedef struct {
  uint64_t key;
  int slot; /* cell * faces + its number in the cell */
} Side;

typedef struct {
  int faces, cell_count, face_count; /* `faces` a cell */
  Side *sides;                       /* by key */
  int *cell_faces;
  bool *inside, *held; /* of a cell, of a face */
} Grid;

static uint64_t morton_key(const int *point) {
  uint64_t key = 0;
  for (int bit = 0; bit < 3 * 16; bit++)
    key |= (uint64_t)(point[bit % 3] >> bit / 3 & 1) << bit;
  return key;
}

static int compare_sides(const void *left, const void *right) {
  const Side *a = left, *b = right;
  return a->key < b->key ? -1 : a->key > b->key ? 1 : a->slot - b->slot;
}

/* Kuhn's simplices: each walks from a box's corner along the axes in one order. */
static void add_cell(const FaceMatrixOptions *options, int cell, Grid *grid) {
  static const int walks[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  int d = options->dimension, n = options->divisions, kinds = d == 2 ? 2 : 6, box = cell / kinds;
  int corners[MAX_FACES][3] = {{box % n, box / n % n, box / n / n}};
  grid->inside[cell] = true;
  for (int k = 0; k < d; k++) {
    memcpy(corners[k + 1], corners[k], sizeof *corners);
    corners[k + 1][walks[cell % kinds][k]]++;
    grid->inside[cell] &= 4 * corners[0][k] >= n && 4 * corners[0][k] < 3 * n;
  }
  for (int face = 0; face <= d; face++) {
    int sum[3] = {0};
    for (int k = 0; k < 3 * (d + 1); k++)
      sum[k % 3] += k / 3 == face ? 0 : corners[k / 3][k % 3];
    grid->sides[cell * grid->faces + face] = (Side){morton_key(sum), cell * grid->faces + face};
  }
}

static Grid grid_create(const FaceMatrixOptions *options, Pool *pool) {
  int n = options->divisions;
  Grid grid = {.faces = options->dimension + 1,
               .cell_count = options->dimension == 2 ? 2 * n * n : 6 * n * n * n};
  int count = grid.faces * grid.cell_count;
  grid.sides = POOL_NEW(pool, Side, count);
  grid.cell_faces = POOL_NEW(pool, int, count);
  grid.inside = POOL_NEW(pool, bool, grid.cell_count);
  grid.held = POOL_NEW(pool, bool, count);
  for (int cell = 0; cell < grid.cell_count; cell++)
    add_cell(options, cell, &grid);
  qsort(grid.sides, count, sizeof(Side), compare_sides);
  for (int i = 0; i < count; i++) {
    bool first = !i || grid.sides[i].key != grid.sides[i - 1].key;
    grid.face_count += first;
    grid.cell_faces[grid.sides[i].slot] = grid.face_count - 1;
    grid.held[grid.face_count - 1] = first && !options->floating;
  }
  return grid;
}

/* Inserts a face into an increasing list, unless it is there. */
static int insert_face(int *list, int count, int face) {
  int at = 0;
  while (at < count && list[at] < face)
    at++;
  if (at < count && list[at] == face)
    return count;
  memmove(list + at + 1, list + at, (count - at) * sizeof *list);
  list[at] = face;
  return count + 1;
}

static SparseMatrix pattern_create(const Grid *grid, int block, Pool *pool) {
  SparseMatrix a = {.size = grid->face_count * block, .block = block};
  size_t room = (size_t)a.size * (2 * grid->faces - 1) * block;
  a.column_start = POOL_NEW(pool, int, a.size + 1);
  a.rows = POOL_NEW(pool, int, room);
  a.values = POOL_NEW(pool, double, room);
  const Side *side = grid->sides, *end = side + grid->cell_count * grid->faces;
  for (int face = 0, used = 0; face < grid->face_count; face++) {
    int list[2 * MAX_FACES], count = 0;
    for (; side < end && grid->cell_faces[side->slot] == face; side++)
      for (int k = 0; k < grid->faces; k++)
        count = insert_face(list, count, grid->cell_faces[side->slot / grid->faces * grid->faces + k]);
    for (int j = 0; j < block; j++) {
      for (int i = 0; i < count * block; i++)
        a.rows[used++] = list[i / block] * block + i % block;
      a.column_start[face * block + j + 1] = used;
    }
  }
  return a;
}

static void add_entry(SparseMatrix *a, int row, int column, double value) {
  int p = a->column_start[column];
  while (a->rows[p] != row)
    p++;
  a->values[p] += value;
}

static void add_springs(const FaceMatrixOptions *options, const int *faces, double scale, uint64_t *seed,
                        SparseMatrix *a) {
  int block = a->block;
  for (int i = 0; i < (options->dimension + 1) * block; i++) {
    int row = faces[i / block] * block + i % block;
    add_entry(a, row, row, options->reaction);
    for (int j = 0; j < i; j++) {
      int column = faces[j / block] * block + j % block;
      double spring = scale * (options->seed ? 0.5 + test_random(seed) : 1);
      add_entry(a, row, row, spring + options->drift);
      add_entry(a, row, column, -spring - options->drift);
      add_entry(a, column, column, spring);
      add_entry(a, column, row, -spring);
    }
  }
}

SparseMatrix face_matrix_create(const FaceMatrixOptions *options, Pool *pool) {
  Pool work = {0};
  Grid grid = grid_create(options, &work);
  SparseMatrix a = pattern_create(&grid, options->block, pool);
  a.symmetric = options->drift == 0;
  uint64_t seed = options->seed;
  for (int cell = 0; cell < grid.cell_count; cell++) {
    double scale = grid.inside[cell] && options->inclusion != 0 ? options->inclusion : 1;
    add_springs(options, grid.cell_faces + cell * grid.faces, scale, &seed, &a);
  }
  for (int i = 0; i < a.size; i++)
    if (grid.held[i / a.block])
      add_entry(&a, i, i, 1);
  pool_free(&work);
  return a;
}
