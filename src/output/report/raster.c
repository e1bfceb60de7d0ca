#include "output/report/raster.h"

#include <math.h>

/* In pixels: a centre on the edge between two pieces belongs to both, not to neither. */
#define SLACK 1e-6

/* The first and last whole numbers of [low, high] that are among 0 to count - 1. */
static void whole_range(double low, double high, int count, int range[2]) {
  range[0] = (int)(low - SLACK + 1); /* low >= -1/2, so these casts round down */
  range[1] = (int)(high + SLACK + 1) - 1;
  range[1] = range[1] < count ? range[1] : count - 1;
}

/* Where a row enters and leaves a triangle whose height it is within. */
static void row_span(const double x[3], const double y[3], int row, int width, int columns[2]) {
  double low = width, high = -1;
  for (int a = 0; a < 3; a++) {
    int b = (a + 1) % 3;
    if ((y[a] > row + SLACK && y[b] > row + SLACK) || (y[a] < row - SLACK && y[b] < row - SLACK))
      continue;
    double fraction = fabs(y[b] - y[a]) <= 2 * SLACK ? 0 : (row - y[a]) / (y[b] - y[a]);
    double crossing = x[a] + (fraction < 0 ? 0 : fraction > 1 ? 1 : fraction) * (x[b] - x[a]);
    low = crossing < low ? crossing : low;
    high = crossing > high ? crossing : high;
  }
  whole_range(low, high, width, columns);
}

/* The corners are in pixels, with centres at whole numbers. */
static void fill_piece(const Raster *raster, int piece, const double x[3], const double y[3]) {
  double area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
  if (!(fabs(area) > SLACK * SLACK))
    return;
  double top = y[0] < y[1] ? y[0] : y[1], bottom = y[0] < y[1] ? y[1] : y[0];
  int rows[2], columns[2];
  whole_range(y[2] < top ? y[2] : top, y[2] > bottom ? y[2] : bottom, raster->height, rows);
  for (int row = rows[0]; row <= rows[1]; row++) {
    row_span(x, y, row, raster->width, columns);
    for (int column = columns[0]; column <= columns[1]; column++) {
      double dx = (column - x[0]) / area, dy = (row - y[0]) / area;
      raster->pixels[row * raster->width + column] =
          (RasterPixel){piece,
                        {(float)(dx * (y[2] - y[0]) - dy * (x[2] - x[0])),
                         (float)(dy * (x[1] - x[0]) - dx * (y[1] - y[0]))}};
    }
  }
}

bool raster_build(Raster *raster, const Slice *slice, int width, int height, Pool *pool) {
  *raster = (Raster){width, height, POOL_NEW(pool, RasterPixel, width * height)};
  if (!raster->pixels)
    return false;
  for (int i = 0; i < width * height; i++)
    raster->pixels[i].piece = -1;
  const SampleGrid *grid = &slice->grid;
  double x_scale = width / (slice->upper[0] - slice->lower[0]);
  double y_scale = height / (slice->upper[1] - slice->lower[1]);
  for (size_t piece = 0; piece < grid->piece_count; piece++) {
    double x[3], y[3];
    for (size_t k = 0; k < 3; k++) {
      const double *point = grid->points + 3 * (size_t)grid->piece_points[3 * piece + k];
      x[k] = (point[0] - slice->lower[0]) * x_scale - 0.5;
      y[k] = (slice->upper[1] - point[1]) * y_scale - 0.5;
    }
    fill_piece(raster, (int)piece, x, y);
  }
  return true;
}
