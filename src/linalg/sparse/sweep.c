/* The triangular solves of a packed factor. The forward sweep reads the values from first to last, and the
 * backward sweep from last to first. */
#include <stddef.h>
#include <string.h>

#include "base/floating_point.h"
#include "base/simd.h"
#include "linalg/sparse/packed.h"

_Static_assert(sizeof(Lanes) == TILE_HEIGHT * sizeof(double), "a tile's column is one vector");

enum { LINE = 8, AHEAD = 768 }; /* in values: a cache line, and how far ahead to fetch */

#define UNROLLED _Pragma("GCC unroll 8")

ALWAYS_INLINE void prefetch(const double *values, int count) {
  UNROLLED
  for (int i = 0; i < count; i += LINE)
    __builtin_prefetch(values + i);
}

/* y = L11^-1 own; below -= L21 y; own = D^-1 y. Returns the end of the panel's values. */
ALWAYS_INLINE const double *panel_forward(int width, int below, const int *rows, const double *values,
                                          double *own, double *work) {
  double y[PANEL_WIDTH];
  prefetch(values + AHEAD, width * (width + 1) / 2);
  UNROLLED
  for (int i = 0; i < width; i++) {
    y[i] = own[i];
    UNROLLED
    for (int j = 0; j < i; j++)
      y[i] -= *values++ * y[j];
    own[i] = *values++ * y[i];
  }
  int i = 0;
  for (; i + TILE_HEIGHT <= below; i += TILE_HEIGHT, values += TILE_HEIGHT * width) {
    const Lanes *tile = (const Lanes *)values;
    prefetch(values + AHEAD, TILE_HEIGHT * width);
    Lanes sum = tile[0] * y[0];
    UNROLLED
    for (int j = 1; j < width; j++)
      sum += tile[j] * y[j];
    UNROLLED
    for (int lane = 0; lane < TILE_HEIGHT; lane++)
      work[rows[i + lane]] -= sum[lane];
  }
  UNROLLED
  for (int left = 0; left < below % TILE_HEIGHT; left++, values += width) {
    prefetch(values + AHEAD, width);
    double sum = values[0] * y[0];
    UNROLLED
    for (int j = 1; j < width; j++)
      sum += values[j] * y[j];
    work[rows[i + left]] -= sum;
  }
  return values;
}

/* own = L11^-T (own - L21^T below). `values` is the end of the panel's values; returns their start. */
ALWAYS_INLINE const double *panel_backward(int width, int below, const int *rows, const double *values,
                                           double *own, const double *work) {
  double y[PANEL_WIDTH];
  Lanes sums[PANEL_WIDTH];
  UNROLLED
  for (int j = 0; j < width; j++) {
    y[j] = own[j];
    sums[j] = (Lanes){0};
  }
  int i = below;
  UNROLLED
  for (int left = 0; left < below % TILE_HEIGHT; left++) {
    double known = work[rows[--i]];
    values -= width;
    prefetch(values - AHEAD, width);
    UNROLLED
    for (int j = 0; j < width; j++)
      y[j] -= values[j] * known;
  }
  while ((i -= TILE_HEIGHT) >= 0) {
    Lanes known = {work[rows[i]], work[rows[i + 1]], work[rows[i + 2]], work[rows[i + 3]]};
    values -= TILE_HEIGHT * width;
    prefetch(values - AHEAD, TILE_HEIGHT * width);
    UNROLLED
    for (int j = 0; j < width; j++)
      sums[j] += ((const Lanes *)values)[j] * known;
  }
  UNROLLED
  for (int j = 0; j < width; j++)
    y[j] -= (sums[j][0] + sums[j][2]) + (sums[j][1] + sums[j][3]);
  values -= width * (width + 1) / 2;
  prefetch(values - AHEAD, width * (width + 1) / 2);
  UNROLLED
  for (int k = width - 1; k >= 0; k--) {
    own[k] = y[k];
    UNROLLED
    for (int j = 0; j < k; j++)
      y[j] -= values[k * (k + 1) / 2 + j] * y[k];
  }
  return values;
}

ALWAYS_INLINE const double *run_forward(int width, PanelRun run, const int *rows, const double *values,
                                        double *own, double *work) {
  for (int left = run.count; left > 0; left--, rows += run.below, own += width)
    values = panel_forward(width, run.below, rows, values, own, work);
  return values;
}

ALWAYS_INLINE const double *run_backward(int width, PanelRun run, const int *rows, const double *values,
                                         double *own, const double *work) {
  for (ptrdiff_t k = run.count - 1; k >= 0; k--)
    values = panel_backward(width, run.below, rows + k * run.below, values, own + k * width, work);
  return values;
}

/* Calls a kernel with its width as a constant, so that its sums stay in registers. */
#define WITH_WIDTH(width, kernel, ...)                                                                       \
  ((width) == 1   ? kernel(1, __VA_ARGS__)                                                                   \
   : (width) == 2 ? kernel(2, __VA_ARGS__)                                                                   \
   : (width) == 3 ? kernel(3, __VA_ARGS__)                                                                   \
   : (width) == 4 ? kernel(4, __VA_ARGS__)                                                                   \
   : (width) == 5 ? kernel(5, __VA_ARGS__)                                                                   \
   : (width) == 6 ? kernel(6, __VA_ARGS__)                                                                   \
   : (width) == 7 ? kernel(7, __VA_ARGS__)                                                                   \
                  : kernel(8, __VA_ARGS__))

VECTOR_KERNEL static void part_forward(const SparseLayout *layout, const PartStart *part,
                                       const double *values, double *work) {
  double *own = work + part->column;
  values += part->value;
  for (int r = part[0].run; r < part[1].run; r++) {
    PanelRun run = layout->runs[r];
    values = WITH_WIDTH(run.width, run_forward, run, layout->rows + run.rows, values, own, work);
    own += run.count * run.width;
  }
}

VECTOR_KERNEL static void part_backward(const SparseLayout *layout, const PartStart *part,
                                        const double *values, double *work) {
  double *own = work + part[1].column;
  values += part[1].value;
  for (int r = part[1].run - 1; r >= part[0].run; r--) {
    PanelRun run = layout->runs[r];
    own -= run.count * run.width;
    values = WITH_WIDTH(run.width, run_backward, run, layout->rows + run.rows, values, own, work);
  }
}

static void part_gather(const SparseLayout *layout, const PartStart *part, const double *x, double *work) {
  for (int place = part[0].column; place < part[1].column; place++)
    work[place] = x[layout->unknowns[place]];
}

static void part_scatter(const SparseLayout *layout, const PartStart *part, const double *work, double *x) {
  for (int place = part[0].column; place < part[1].column; place++)
    x[layout->unknowns[place]] = work[place];
}

/* Adds up what the branches left in their copies, solves, and hands each of them the result. */
static void trunk_solve(const SparseLayout *layout, const double *lower, const double *upper, double *work,
                        double *x) {
  const PartStart *trunk = layout_trunk(layout);
  int size = layout_trunk_size(layout);
  part_gather(layout, trunk, x, work);
  for (int branch = 0; branch < layout->branch_count; branch++)
    for (int i = 0; i < size; i++)
      work[trunk->column + i] += work[layout_copy_start(layout, branch) + i];
  part_forward(layout, trunk, lower, work);
  part_backward(layout, trunk, upper, work);
  for (int branch = 0; branch < layout->branch_count; branch++)
    memcpy(work + layout_copy_start(layout, branch), work + trunk->column, (size_t)size * sizeof *work);
  part_scatter(layout, trunk, work, x);
}

void packed_solve(const PackedFactor *factor, bool transposed, double *x) {
  const SparseLayout *layout = factor->layout;
  const double *lower = transposed ? factor->upper : factor->lower;
  const double *upper = transposed ? factor->lower : factor->upper;
  double *work = factor->work;
  if (!layout->branch_count) {
    trunk_solve(layout, lower, upper, work, x);
    return;
  }
#pragma omp parallel num_threads(layout->branch_count)
  {
    fenv_t host;
    floating_point_enter(&host);
#pragma omp for schedule(static)
    for (int branch = 0; branch < layout->branch_count; branch++) {
      memset(work + layout_copy_start(layout, branch), 0, (size_t)layout_trunk_size(layout) * sizeof *work);
      part_gather(layout, &layout->parts[branch], x, work);
      part_forward(layout, &layout->parts[branch], lower, work);
    }
#pragma omp single
    trunk_solve(layout, lower, upper, work, x);
#pragma omp for schedule(static) nowait
    for (int branch = 0; branch < layout->branch_count; branch++) {
      part_backward(layout, &layout->parts[branch], upper, work);
      part_scatter(layout, &layout->parts[branch], work, x);
    }
    floating_point_leave(&host);
  }
}
