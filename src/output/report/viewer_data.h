/* A slice and its fields in the form that viewer.js reads. Each array is a zlib stream of 16-bit words: all
 * their low bytes, then all their high bytes.
 *
 * A small slice keeps its triangles. `points` has four words a point: the high and low halves of x, then of
 * y, as 32-bit fractions of the bounding box. `pieces` has four words a triangle, each less the same word of
 * the triangle before: three corners, and twice the region plus the parity of the count of cells so far.
 * A field has a word a point.
 *
 * A large slice becomes pixels. `pieces` has a word a pixel: 0 outside the body, else twice (the region
 * plus 1), plus 1 on a cell's edge. A field has a word a pixel, less the prediction left + above - above left
 * (0 beyond the border), modulo 2^16, with the sign moved to the lowest bit.
 *
 * A field's words run from 0 at the least value of the still to `levels` at the greatest. */
#ifndef WGHEAT_OUTPUT_REPORT_VIEWER_DATA_H
#define WGHEAT_OUTPUT_REPORT_VIEWER_DATA_H

#include <stdint.h>

#include "output/files/packer.h"
#include "output/report/raster.h"

/* These bound an array at half a megabyte. */
enum { VIEWER_MAX_POINTS = 60000, VIEWER_MAX_PIECES = 120000, VIEWER_MAX_PIXELS = 240000 };

typedef struct {
  Slice slice;
  Raster raster; /* without pixels for a small slice */
  int levels;
  Buffer points, pieces;
  Packer *packer;
  uint16_t *words; /* scratch */
  unsigned char *planes;
} ViewerCoder;

/* On a zeroed coder. Returns false if memory runs out; call viewer_data_finish() in either case. */
bool viewer_data_start(ViewerCoder *coder, const ViewerLayout *layout, Pool *pool);
void viewer_data_finish(ViewerCoder *coder);

/* Adds to `out` a field given at the slice's points. Values are clipped to `range`. */
void viewer_data_encode(ViewerCoder *coder, const double *values, const double range[2], Buffer *out);

#endif
