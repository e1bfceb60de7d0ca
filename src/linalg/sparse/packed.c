#include "linalg/sparse/packed.h"

#include <float.h>
#include <math.h>

/* Where entry (i, j) of a panel lies. */
static size_t panel_offset(int width, int height, int i, int j) {
  if (i < width)
    return (size_t)(i * (i + 1) / 2 + j);
  int below = i - width, tiled = (height - width) / TILE_HEIGHT * TILE_HEIGHT, lane = below % TILE_HEIGHT;
  int offset = below < tiled ? (below - lane) * width + j * TILE_HEIGHT + lane : below * width + j;
  return trapezoid_entries(width, width) + (size_t)offset;
}

/* `position` is work space: for each row, its number within the supernode. */
static void store_supernode(const SparseTree *tree, int s, ColumnReader *read, void *source, int *position,
                            double *values) {
  int width = tree->supernodes[s].width * tree->block, height = tree->supernodes[s].height * tree->block;
  int first = supernode_row(tree, s, 0);
  for (int i = 0; i < height; i++)
    position[supernode_row(tree, s, i)] = i;
  for (int j = 0; j < width; j++) {
    int lane = j % PANEL_WIDTH, done = j - lane;
    int columns = panel_width(width - done);
    double *panel = values + trapezoid_entries(done, height);
    FactorColumn column = read(source, first + j);
    for (int p = 0; p < column.count; p++) {
      double value = column.values[p] * column.scale;
      if (fabs(value) >= DBL_MIN) /* subnormal numbers are slow, and zeros may lie outside our pattern */
        panel[panel_offset(columns, height - done, position[column.rows[p]] - done, lane)] = value;
    }
    panel[panel_offset(columns, height - done, lane, lane)] = 1 / column.pivot;
  }
}

bool packed_store(PackedFactor *factor, ColumnReader *read, void *source, double **triangle, Error *error) {
  const SparseTree *tree = factor->tree;
  const SparseLayout *layout = factor->layout;
  if (!factor->work)
    factor->work = POOL_NEW(&factor->pool, double, (size_t)layout_copy_start(layout, layout->branch_count));
  *triangle = POOL_NEW(&factor->pool, double, layout_end(layout)->value);
  int *position = POOL_NEW(&factor->pool, int, tree->size);
  if (!factor->work || !*triangle || !position)
    return FAIL_MEMORY(error);
  for (int s = 0; s < tree->count; s++)
    store_supernode(tree, s, read, source, position, *triangle + layout->value_start[s]);
  pool_release(&factor->pool, position);
  return true;
}

void packed_clear(PackedFactor *factor) {
  pool_free(&factor->pool);
  factor->lower = factor->upper = factor->work = NULL;
}

double packed_traffic(const PackedFactor *factor) {
  const PartStart *end = layout_end(factor->layout);
  size_t indices = factor->layout->row_count + (size_t)end->column;
  return 2 *
         (double)(end->value * sizeof(double) + indices * sizeof(int) + (size_t)end->run * sizeof(PanelRun));
}
