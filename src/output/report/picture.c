#include "output/report/picture.h"

#include <cairo/cairo.h>
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/library.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/turn.h"
#include "output/files/buffer.h"
#include "output/report/axis.h"
#include "output/report/colours.h"
#include "output/report/graphs.h"
#include "output/report/raster.h"

// clang-format off
#define CAIRO_FUNCTIONS(X) \
  X(create) X(destroy) X(status) X(fill) X(rectangle) X(move_to) X(set_source_rgb) X(select_font_face) \
  X(set_font_size) X(text_extents) X(show_text) X(image_surface_create_for_data) X(surface_destroy) \
  X(surface_write_to_png_stream) X(line_to) X(stroke)
// clang-format on

typedef struct {
#define DECLARE(name) __typeof__(cairo_##name) *(name);
  CAIRO_FUNCTIONS(DECLARE)
} Cairo;

/* The field is sampled FINE times as finely as it is shown, to smooth its lines. */
enum {
  MAX_WIDTH = 900,
  MAX_HEIGHT = 600,
  LEFT = 110,
  RIGHT = 160,
  TOP = 64,
  BOTTOM = 64,
  BAR_WIDTH = 20,
  FINE = 3
};

typedef struct {
  Pool pool;
  Slice slice;
  Raster raster;
  Abscissa abscissa; /* in one dimension, in place of those two */
  const double *values;
  Axis scale;
  int width, height;           /* of the field */
  int page_width, page_height; /* of the image */
  int top, bar_left, bar_height;
  uint32_t *pixels; /* 0xRRGGBB */
  Cairo cairo;
  cairo_t *pen;
} Picture;

static bool load_cairo(Cairo *cairo, Error *error) {
  void *library = library_open("libcairo.so.2");
  bool ok = library != NULL;
#define LOAD(name) ok = ok && (cairo->name = (__typeof__(cairo->name))dlsym(library, "cairo_" #name)) != NULL;
  CAIRO_FUNCTIONS(LOAD)
  if (!ok)
    library_fail("Cairo", "pictures need it: install the package libcairo2", error);
  if (library)
    dlclose(library);
  return ok;
}

static void add_colour(double fraction, double weight, double rgb[3]) {
  double at = fmin(fmax(fraction, 0), 1) * (COLOUR_STOP_COUNT - 1);
  int stop = at < COLOUR_STOP_COUNT - 1 ? (int)at : COLOUR_STOP_COUNT - 2;
  for (int k = 0; k < 3; k++)
    rgb[k] +=
        weight * (colour_stops[stop][k] + (at - stop) * (colour_stops[stop + 1][k] - colour_stops[stop][k]));
}

static uint32_t pack_colour(const double rgb[3]) {
  return (uint32_t)lround(rgb[0]) << 16 | (uint32_t)lround(rgb[1]) << 8 | (uint32_t)lround(rgb[2]);
}

static int region_at(const Picture *picture, int column, int row) {
  const Raster *raster = &picture->raster;
  if (column < 0 || row < 0 || column >= raster->width || row >= raster->height)
    return -1;
  int piece = raster->pixels[row * raster->width + column].piece;
  return piece < 0 ? -1 : picture->slice.grid.piece_region[piece];
}

/* White outside the body and dark on its boundary; an interface is light on dark colours and dark on light.
 */
static void add_sample(const Picture *picture, int column, int row, double rgb[3]) {
  static const int steps[4][2] = {{2, 0}, {-2, 0}, {0, 2}, {0, -2}};
  int region = region_at(picture, column, row), grey = 255;
  if (region >= 0) {
    RasterPixel pixel = picture->raster.pixels[row * picture->raster.width + column];
    double fraction = axis_fraction(&picture->scale, raster_value(&picture->slice, pixel, picture->values));
    bool line = false, boundary = false;
    for (int i = 0; i < 4; i++) {
      int other = region_at(picture, column + steps[i][0], row + steps[i][1]);
      line |= other != region;
      boundary |= other < 0;
    }
    if (!line) {
      add_colour(fraction, 1.0 / (FINE * FINE), rgb);
      return;
    }
    grey = boundary || fraction > 2 / 3.0 ? 40 : 255;
  }
  for (int k = 0; k < 3; k++)
    rgb[k] += (double)grey / (FINE * FINE);
}

static void paint_colours(const Picture *picture) {
  for (int row = 0; row < picture->height; row++)
    for (int column = 0; column < picture->width; column++) {
      double rgb[3] = {0};
      for (int i = 0; i < FINE * FINE; i++)
        add_sample(picture, FINE * column + i % FINE, FINE * row + i / FINE, rgb);
      picture->pixels[(picture->top + row) * picture->page_width + LEFT + column] = pack_colour(rgb);
    }
  for (int row = 0; row < picture->bar_height; row++) {
    double rgb[3] = {0};
    add_colour(1 - (row + 0.5) / picture->bar_height, 1, rgb);
    for (int column = 0; column < BAR_WIDTH; column++)
      picture->pixels[(TOP + row) * picture->page_width + picture->bar_left + column] = pack_colour(rgb);
  }
}

/* `anchor` is 0, 1/2 or 1 for text that starts, is centred or ends at x. */
static void draw_text(const Picture *picture, const char *text, double x, double y, double anchor) {
  cairo_text_extents_t extents;
  picture->cairo.text_extents(picture->pen, text, &extents);
  picture->cairo.move_to(picture->pen, x - anchor * extents.x_advance, y + 5);
  picture->cairo.show_text(picture->pen, text);
}

static void draw_mark(const Picture *picture, double x, double y, double width, double height) {
  picture->cairo.rectangle(picture->pen, floor(x), floor(y), width, height);
  picture->cairo.fill(picture->pen);
}

/* Ticks to the left (`side` -1) or the right (1) of x. */
static void draw_vertical_axis(const Picture *picture, const Axis *axis, int x, int top, int height,
                               int side) {
  for (int i = 0; i < axis->count; i++) {
    double y = top + (height - 1) * (1 - axis_fraction(axis, axis->ticks[i])) + 0.5;
    draw_mark(picture, side < 0 ? x - 5 : x, y, 5, 1);
    draw_text(picture, axis->labels[i], x + 9 * side, y, side < 0);
  }
}

static void draw_horizontal_axis(const Picture *picture, const Axis *axis) {
  int bottom = picture->top + picture->height;
  for (int i = 0; i < axis->count; i++) {
    double at = LEFT + (picture->width - 1) * axis_fraction(axis, axis->ticks[i]) + 0.5;
    draw_mark(picture, at, bottom, 1, 5);
    draw_text(picture, axis->labels[i], at, bottom + 17, 0.5);
  }
}

static void draw_graph(const Picture *picture) {
  const Abscissa *abscissa = &picture->abscissa;
  int bottom = picture->top + picture->height;
  Axis x = axis_linear(abscissa->x[0], abscissa->x[abscissa->count - 1], 5);
  draw_horizontal_axis(picture, &x);
  draw_vertical_axis(picture, &picture->scale, LEFT, picture->top, picture->height, -1);
  draw_mark(picture, LEFT, bottom, picture->width, 1);
  draw_mark(picture, LEFT, picture->top, 1, picture->height);
  draw_text(picture, abscissa->label, LEFT + picture->width / 2.0, bottom + 42, 0.5);
  for (size_t i = 0; i < abscissa->count; i++)
    (i ? picture->cairo.line_to : picture->cairo.move_to)(
        picture->pen, LEFT + picture->width * axis_fraction(&x, abscissa->x[i]),
        bottom - picture->height * axis_fraction(&picture->scale, picture->values[abscissa->points[i]]));
  picture->cairo.stroke(picture->pen);
}

static void draw_axes(const Picture *picture) {
  const Slice *slice = &picture->slice;
  int bottom = picture->top + picture->height;
  Axis x = axis_linear(slice->lower[0], slice->upper[0], picture->width < 300 ? 2 : 5);
  Axis y = axis_linear(slice->lower[1], slice->upper[1], picture->height < 200 ? 2 : 5);
  draw_horizontal_axis(picture, &x);
  draw_vertical_axis(picture, &y, LEFT, picture->top, picture->height, -1);
  draw_vertical_axis(picture, &picture->scale, picture->bar_left + BAR_WIDTH, TOP, picture->bar_height, 1);
  char label[64];
  snprintf(label, sizeof label, "%c%s", slice->axes[0], slice->remark);
  if (slice->normal)
    snprintf(label + 1, sizeof label - 1, "   (slice at %c = %.6g)", slice->normal, slice->level);
  draw_text(picture, label, LEFT + picture->width / 2.0, bottom + 42, 0.5);
  draw_text(picture, (char[]){slice->axes[1], 0}, fmax(10, LEFT - 26 - 9 * y.longest_label),
            bottom - picture->height / 2.0, 0.5);
}

/* Cairo draws nothing more after a stray byte or one of Unicode's noncharacters. NULL without memory. */
static const char *drawable_text(Pool *pool, const char *text) {
  char *drawable = POOL_NEW(pool, char, strlen(text) + 1);
  for (char *out = drawable; drawable && *text;) {
    const char *start = text;
    uint32_t c = text_next_character(&text);
    if (c == TEXT_INVALID || (c & 0xFFFE) == 0xFFFE || (c >= 0xFDD0 && c <= 0xFDEF))
      *out++ = '?';
    else
      out = mempcpy(out, start, (size_t)(text - start));
  }
  return drawable;
}

/* Shrinks a title that would not fit. */
static void draw_title(const Picture *picture, const char *title) {
  cairo_text_extents_t extents;
  picture->cairo.set_font_size(picture->pen, 19);
  picture->cairo.text_extents(picture->pen, title, &extents);
  double room = picture->page_width - 24;
  if (extents.x_advance > room)
    picture->cairo.set_font_size(picture->pen, fmax(9, floor(19 * room / extents.x_advance)));
  draw_text(picture, title, picture->page_width / 2.0, 22, 0.5);
}

static cairo_status_t add_to_buffer(void *buffer, const unsigned char *bytes, unsigned size) {
  buffer_add(buffer, bytes, size);
  return CAIRO_STATUS_SUCCESS;
}

static bool draw(Picture *picture, const char *title, const char *field_name, Buffer *png) {
  const Cairo *cairo = &picture->cairo;
  TRY(title = drawable_text(&picture->pool, title ? title : ""));
  for (int i = 0; i < picture->page_width * picture->page_height; i++)
    picture->pixels[i] = 0xFFFFFF;
  if (!picture->abscissa.count)
    paint_colours(picture);
  Turn turn;
  turn_begin(&turn);
  cairo_surface_t *surface = cairo->image_surface_create_for_data(
      (unsigned char *)picture->pixels, CAIRO_FORMAT_RGB24, picture->page_width, picture->page_height,
      4 * picture->page_width);
  picture->pen = cairo->create(surface);
  cairo->set_source_rgb(picture->pen, 0.19, 0.2, 0.23);
  cairo->select_font_face(picture->pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo->set_font_size(picture->pen, 14);
  (picture->abscissa.count ? draw_graph : draw_axes)(picture);
  draw_text(picture, field_name, picture->bar_left, TOP - 16, 0);
  draw_title(picture, title);
  bool ok = cairo->status(picture->pen) == CAIRO_STATUS_SUCCESS &&
            cairo->surface_write_to_png_stream(surface, add_to_buffer, png) == CAIRO_STATUS_SUCCESS;
  cairo->destroy(picture->pen);
  cairo->surface_destroy(surface);
  turn_end(&turn);
  return ok;
}

static bool lay_out_graph(Picture *picture, const ViewerLayout *layout, const SampleField *field) {
  double range[2];
  picture->values = field->values;
  slice_range(&(Slice){.grid = *layout->grid}, field->values, range);
  double margin = 0.04 * (range[1] - range[0]);
  picture->scale = axis_linear(range[0] - margin, range[1] + margin, 6);
  picture->width = MAX_WIDTH;
  picture->height = MAX_WIDTH / 2;
  picture->top = TOP;
  picture->bar_left = LEFT;
  picture->page_width = LEFT + picture->width + LEFT / 2;
  picture->page_height = TOP + picture->height + BOTTOM;
  picture->pixels = POOL_NEW(&picture->pool, uint32_t, picture->page_width * picture->page_height);
  return abscissa_create(&picture->pool, layout, &picture->abscissa);
}

static bool lay_out(Picture *picture, const ViewerLayout *layout, const SampleField *field) {
  if (layout->grid->dimension == 1)
    return lay_out_graph(picture, layout, field);
  TRY(slice_build(&picture->slice, layout, &picture->pool));
  double aspect = slice_aspect(&picture->slice), range[2];
  picture->width = (int)lround(fmin(MAX_WIDTH, MAX_HEIGHT * aspect));
  picture->height = (int)lround(picture->width / aspect);
  picture->bar_left = LEFT + picture->width + 28;
  picture->bar_height = picture->height > 200 ? picture->height : 200;
  picture->top = TOP + (picture->bar_height - picture->height) / 2;
  picture->page_width = LEFT + picture->width + RIGHT;
  picture->page_height = TOP + picture->bar_height + BOTTOM;
  picture->values = slice_values(&picture->slice, field->values);
  slice_range(&picture->slice, picture->values, range);
  picture->scale = axis_linear(range[0], range[1], 6);
  picture->pixels = POOL_NEW(&picture->pool, uint32_t, picture->page_width * picture->page_height);
  return picture->pixels && raster_build(&picture->raster, &picture->slice, FINE * picture->width,
                                         FINE * picture->height, &picture->pool);
}

bool picture_write(const ViewerLayout *layout, const SampleField *field, const char *title, Folder *folder,
                   const char *name, Error *error) {
  Picture picture = {0};
  Buffer png = {0};
  bool ok = load_cairo(&picture.cairo, error) &&
            ((lay_out(&picture, layout, field) && draw(&picture, title, field->name, &png)) ||
             limits_fail_memory("draw with", "Cairo", error)) &&
            buffer_write(&png, folder, name, error);
  buffer_free(&png);
  pool_free(&picture.pool);
  return ok;
}
