#include "output/report/viewer_data.h"

#include <math.h>

enum { LAST_REGION = 32766 };

static void pack_words(ViewerCoder *coder, size_t count, PackEffort effort, Buffer *out) {
  const uint16_t *restrict words = coder->words;
  unsigned char *restrict planes = coder->planes;
  for (size_t i = 0; i < count; i++) {
    planes[i] = (unsigned char)words[i];
    planes[count + i] = (unsigned char)(words[i] >> 8);
  }
  packer_add(coder->packer, effort, planes, 2 * count, out);
}

static int region_of(const SampleGrid *grid, size_t piece) {
  return grid->piece_region[piece] < LAST_REGION ? grid->piece_region[piece] : LAST_REGION;
}

static void encode_points(ViewerCoder *coder) {
  const Slice *slice = &coder->slice;
  for (size_t axis = 0; axis < 2; axis++) {
    double scale = UINT32_MAX / (slice->upper[axis] - slice->lower[axis]);
    for (size_t i = 0; i < slice->grid.point_count; i++) {
      uint32_t fraction = (uint32_t)((slice->grid.points[3 * i + axis] - slice->lower[axis]) * scale + 0.5);
      coder->words[4 * i + 2 * axis] = (uint16_t)(fraction >> 16);
      coder->words[4 * i + 2 * axis + 1] = (uint16_t)fraction;
    }
  }
  pack_words(coder, 4 * slice->grid.point_count, PACK_NEVER, &coder->points);
}

static void encode_triangles(ViewerCoder *coder) {
  const SampleGrid *grid = &coder->slice.grid;
  int before[4] = {0}, parity = 0;
  for (size_t piece = 0; piece < grid->piece_count; piece++) {
    parity ^= piece > 0 && grid->piece_cell[piece] != grid->piece_cell[piece - 1];
    for (size_t k = 0; k < 4; k++) {
      int word = k < 3 ? grid->piece_points[3 * piece + k] : 2 * region_of(grid, piece) + parity;
      coder->words[4 * piece + k] = (uint16_t)(word - before[k]);
      before[k] = word;
    }
  }
  pack_words(coder, 4 * grid->piece_count, PACK_ALWAYS, &coder->pieces);
}

static void encode_pixels(ViewerCoder *coder) {
  const SampleGrid *grid = &coder->slice.grid;
  const RasterPixel *pixels = coder->raster.pixels;
  int width = coder->raster.width, count = width * coder->raster.height;
  for (int i = 0; i < count; i++) {
    int piece = pixels[i].piece, edge = 0;
    int neighbours[] = {i % width ? pixels[i - 1].piece : -1, i >= width ? pixels[i - width].piece : -1};
    for (int k = 0; piece >= 0 && k < 2; k++)
      edge |= neighbours[k] >= 0 && grid->piece_cell[neighbours[k]] != grid->piece_cell[piece];
    coder->words[i] = (uint16_t)(piece < 0 ? 0 : 2 * (region_of(grid, (size_t)piece) + 1) + edge);
  }
  pack_words(coder, (size_t)count, PACK_ALWAYS, &coder->pieces);
}

bool viewer_data_start(ViewerCoder *coder, const ViewerLayout *layout, Pool *pool) {
  TRY(slice_build(&coder->slice, layout, pool));
  const SampleGrid *grid = &coder->slice.grid;
  bool small = grid->point_count <= VIEWER_MAX_POINTS && grid->piece_count <= VIEWER_MAX_PIECES;
  size_t most = grid->point_count > grid->piece_count ? grid->point_count : grid->piece_count;
  size_t word_count = small ? 4 * most : VIEWER_MAX_PIXELS;
  coder->levels = small ? UINT16_MAX : 4095;
  coder->words = POOL_NEW(pool, uint16_t, word_count);
  coder->planes = POOL_NEW(pool, unsigned char, 2 * word_count);
  coder->packer = packer_create();
  TRY(!pool->failed && coder->packer);
  if (small) {
    encode_points(coder);
    encode_triangles(coder);
  } else {
    int width = (int)sqrt(VIEWER_MAX_PIXELS * slice_aspect(&coder->slice));
    TRY(raster_build(&coder->raster, &coder->slice, width, VIEWER_MAX_PIXELS / width, pool));
    encode_pixels(coder);
  }
  return !coder->points.pool.failed && !coder->pieces.pool.failed;
}

void viewer_data_finish(ViewerCoder *coder) {
  packer_free(coder->packer);
  buffer_free(&coder->points);
  buffer_free(&coder->pieces);
}

static inline uint16_t quantize(double value, double low, double scale, double levels) {
  double level = (value - low) * scale + 0.5;
  level = level > 0 ? level : 0; /* NaN too */
  return (uint16_t)(level < levels ? level : levels);
}

static inline uint16_t predict(const uint16_t *word, int row, int column, int width) {
  return (uint16_t)((column ? word[-1] : 0) + (row ? word[-width] : 0) -
                    (row && column ? word[-width - 1] : 0));
}

/* Pixels outside the body take their prediction, which costs nothing to store. */
static void quantize_pixels(ViewerCoder *coder, const double *values, double low, double scale) {
  int width = coder->raster.width, height = coder->raster.height;
  for (int row = 0; row < height; row++)
    for (int column = 0; column < width; column++) {
      RasterPixel pixel = coder->raster.pixels[row * width + column];
      uint16_t *word = &coder->words[row * width + column];
      *word = pixel.piece < 0
                  ? predict(word, row, column, width)
                  : quantize(raster_value(&coder->slice, pixel, values), low, scale, coder->levels);
    }
  for (int row = height - 1; row >= 0; row--)
    for (int column = width - 1; column >= 0; column--) {
      uint16_t *word = &coder->words[row * width + column];
      unsigned residual = (uint16_t)(*word - predict(word, row, column, width));
      *word = (uint16_t)(residual & 0x8000 ? ~(residual << 1) : residual << 1);
    }
}

void viewer_data_encode(ViewerCoder *coder, const double *values, const double range[2], Buffer *out) {
  double scale = range[1] > range[0] ? coder->levels / (range[1] - range[0]) : 0;
  if (coder->raster.pixels) {
    quantize_pixels(coder, values, range[0], scale);
    pack_words(coder, (size_t)coder->raster.width * (size_t)coder->raster.height, PACK_ALWAYS, out);
    return;
  }
  size_t count = coder->slice.grid.point_count;
  for (size_t i = 0; i < count; i++)
    coder->words[i] = quantize(values[i], range[0], scale, coder->levels);
  pack_words(coder, count, PACK_NEVER, out);
}
