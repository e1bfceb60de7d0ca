/* Which piece of a slice lies under each pixel's centre: found once, for any number of fields. */
#ifndef WGHEAT_OUTPUT_REPORT_RASTER_H
#define WGHEAT_OUTPUT_REPORT_RASTER_H

#include "output/report/slice.h"

typedef struct {
  int piece;        /* or -1 outside the body */
  float weights[2]; /* of the piece's second and third corners */
} RasterPixel;

typedef struct {
  int width, height;
  RasterPixel *pixels; /* row by row from the top, over the slice's bounding box */
} Raster;

/* Takes time in proportion to the pieces and pixels. Returns false if memory runs out. */
bool raster_build(Raster *raster, const Slice *slice, int width, int height, Pool *pool);

/* Interpolates slice_values() at a pixel inside the body. */
static inline double raster_value(const Slice *slice, RasterPixel pixel, const double *values) {
  const int *corners = slice->grid.piece_points + 3 * (size_t)pixel.piece;
  double first = values[corners[0]];
  return first + pixel.weights[0] * (values[corners[1]] - first) +
         pixel.weights[1] * (values[corners[2]] - first);
}

#endif
