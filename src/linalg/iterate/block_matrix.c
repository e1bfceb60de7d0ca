#include "linalg/iterate/block_matrix.h"

#include "base/dense.h"
#include "base/order.h"

enum { LEAST_PART_SIZE = 60000 }; /* unknowns; a smaller part is not worth a thread */

static int part_of(const BlockPattern *pattern, int row) {
  return (int)((long long)row * pattern->part_count / pattern->count);
}

/* A row joins the seam if it touches an earlier part. Its first neighbour tells, since they are sorted. */
static int group_of(const BlockPattern *pattern, int row) {
  int part = part_of(pattern, row);
  return part_of(pattern, sparse_neighbour(pattern->source, row, 0)) < part ? pattern->part_count : part;
}

static void order_rows(BlockPattern *pattern) {
  int next[MAX_PARTS + 1] = {0};
  for (int row = 0; row < pattern->count; row++)
    pattern->part_start[group_of(pattern, row) + 1]++;
  for (int group = 0; group <= pattern->part_count; group++)
    pattern->part_start[group + 1] += next[group] = pattern->part_start[group];
  for (int row = 0; row < pattern->count; row++) {
    int place = pattern->row_to_place[row] = next[group_of(pattern, row)]++;
    pattern->place_to_row[place] = row;
  }
}

static void list_columns(BlockPattern *pattern) {
  for (int place = 0, used = 0; place < pattern->count; place++) {
    int row = pattern->place_to_row[place];
    for (int k = 0; k < sparse_neighbour_count(pattern->source, row); k++)
      if (pattern->row_to_place[sparse_neighbour(pattern->source, row, k)] < place)
        pattern->columns[used++] = sparse_neighbour(pattern->source, row, k);
    pattern->start[place + 1] = used;
  }
}

bool block_pattern_create(Pool *pool, const SparseMatrix *source, int threads, BlockPattern *pattern) {
  int block = source->block, count = source->size / block;
  int parts = greater_int(1, lesser_int(source->size / LEAST_PART_SIZE, MAX_PARTS));
  parts -= parts > 1 && parts % 2;
  *pattern = (BlockPattern){
      .source = source,
      .count = count,
      .block = block,
      .threads = lesser_int(threads, parts),
      .part_count = parts,
      .place_to_row = POOL_NEW(pool, int, count),
      .row_to_place = POOL_NEW(pool, int, count),
      .start = POOL_NEW(pool, int, count + 1),
      .columns = POOL_NEW(pool, int, (source->column_start[source->size] / (block * block) - count) / 2)};
  TRY(!pool->failed);
  order_rows(pattern);
  list_columns(pattern);
  return true;
}

bool block_matrix_create(Pool *pool, const BlockPattern *pattern, BlockMatrix *matrix) {
  int area = pattern->block * pattern->block;
  *matrix = (BlockMatrix){.pattern = pattern,
                          .diagonal = POOL_NEW(pool, double, times(pattern->count, area)),
                          .inverse = POOL_NEW(pool, double, times(pattern->count, area)),
                          .lower = POOL_NEW(pool, double, times(pattern->start[pattern->count], area))};
  matrix->upper = pattern->source->symmetric
                      ? matrix->lower
                      : POOL_NEW(pool, double, times(pattern->start[pattern->count], area));
  return !pool->failed;
}

/* Where block (row, column) of S is kept, and whether as its transpose. */
static double *find_block(const BlockMatrix *matrix, int row, int column, bool *transposed) {
  const BlockPattern *pattern = matrix->pattern;
  int area = pattern->block * pattern->block;
  *transposed = pattern->row_to_place[row] < pattern->row_to_place[column];
  if (row == column)
    return matrix->diagonal + times(pattern->row_to_place[row], area);
  int entry = pattern->start[pattern->row_to_place[*transposed ? column : row]];
  while (pattern->columns[entry] != (*transposed ? row : column))
    entry++;
  return (*transposed ? matrix->upper : matrix->lower) + times(entry, area);
}

/* Copies one column of blocks, from `from` if there is one and otherwise into `to`. */
static void copy_column(const BlockMatrix *matrix, int column, const double *from, double *to) {
  const SparseMatrix *source = matrix->pattern->source;
  const int b = source->block, *start = source->column_start + column * b,
            *place = matrix->pattern->row_to_place;
  for (int k = 0; k < sparse_neighbour_count(source, column); k++) {
    int row = sparse_neighbour(source, column, k);
    if (from && source->symmetric && place[row] > place[column])
      continue;
    bool transposed;
    double *block = find_block(matrix, row, column, &transposed);
    for (int j = 0; j < b; j++)
      for (int i = 0; i < b; i++) {
        double *entry = block + (transposed ? j * b + i : i * b + j);
        if (from)
          *entry = from[start[j] + k * b + i];
        else
          to[start[j] + k * b + i] = *entry;
      }
  }
}

bool block_matrix_load(const BlockMatrix *matrix, const double *values) {
  const BlockPattern *pattern = matrix->pattern;
  int area = pattern->block * pattern->block;
  for (int column = 0; column < pattern->count; column++)
    copy_column(matrix, column, values, NULL);
  dense_copy(times(pattern->count, area), matrix->diagonal, matrix->inverse);
  for (int place = 0; place < pattern->count; place++)
    TRY(dense_invert(pattern->block, matrix->inverse + times(place, area)));
  return true;
}

void block_matrix_store(const BlockMatrix *matrix, double *values) {
  for (int column = 0; column < matrix->pattern->count; column++)
    copy_column(matrix, column, NULL, values);
}

double block_matrix_bytes(const BlockMatrix *matrix) {
  const BlockPattern *pattern = matrix->pattern;
  double blocks =
      2.0 * pattern->count + (matrix->upper == matrix->lower ? 1.0 : 2.0) * pattern->start[pattern->count];
  return blocks * pattern->block * pattern->block * sizeof(double);
}
