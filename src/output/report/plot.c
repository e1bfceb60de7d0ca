#include "output/report/plot.h"

#include <math.h>
#include <string.h>

#include "output/report/axis.h"

enum { WIDTH = 560, TOP = 36, BOTTOM = 290, RIGHT = 540, LEGEND_TOP = 348, LEGEND_ROW = 19 };
enum { LETTER_WIDTH = 7, NAME_BYTES = 56, TITLE_BYTES = 76, MARKED_POINTS = 16, BUCKETS = 300 };

typedef struct {
  const Plot *plot;
  int curve_count;
  Axis x, y;
  int left;
  Buffer *svg;
} Drawing;

typedef struct {
  double x, y;
} Point;

/* Okabe and Ito's colours, which colour-blind readers can tell apart; then again with dashes. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#30343b"};
enum { COLOUR_COUNT = sizeof colours / sizeof *colours };

/* A curve's point in the axes' units; false if it cannot be shown. */
static bool get_point(const Plot *plot, const PlotCurve *curve, size_t i, Point *point) {
  point->x = plot->log_x ? log10(curve->x[i]) : curve->x[i];
  point->y = plot->log_y ? log10(curve->y[i]) : curve->y[i];
  return fabs(point->x) < 1e300 && fabs(point->y) < 1e300;
}

static bool has_reference(const Plot *plot, const PlotCurve *curve) {
  return plot->log_x && plot->log_y && curve->slope != 0 && fabs(curve->slope) < 100;
}

/* A line of the curve's slope across its width, at half the height of its leftmost point. */
static bool get_reference(const Plot *plot, const PlotCurve *curve, Point ends[2]) {
  ends[0] = (Point){INFINITY, 0};
  ends[1] = (Point){-INFINITY, 0};
  Point point;
  for (size_t i = 0; has_reference(plot, curve) && i < curve->count; i++)
    if (get_point(plot, curve, i, &point)) {
      ends[0] = point.x < ends[0].x ? point : ends[0];
      ends[1].x = fmax(ends[1].x, point.x);
    }
  ends[0].y -= log10(2);
  ends[1].y = ends[0].y + curve->slope * (ends[1].x - ends[0].x);
  return ends[0].x < ends[1].x;
}

static void include_point(Point box[2], Point point) {
  box[0] = (Point){fmin(box[0].x, point.x), fmin(box[0].y, point.y)};
  box[1] = (Point){fmax(box[1].x, point.x), fmax(box[1].y, point.y)};
}

static void choose_axes(Drawing *drawing) {
  const Plot *plot = drawing->plot;
  Point box[2] = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}}, point, ends[2];
  for (int c = 0; c < drawing->curve_count; c++) {
    for (size_t i = 0; i < plot->curves[c].count; i++)
      if (get_point(plot, &plot->curves[c], i, &point))
        include_point(box, point);
    if (get_reference(plot, &plot->curves[c], ends)) {
      include_point(box, ends[0]);
      include_point(box, ends[1]);
    }
  }
  if (box[0].x > box[1].x)
    box[0] = box[1] = (Point){0, 0};
  double margin = 0.04 * (box[1].y - box[0].y);
  drawing->x = plot->log_x ? axis_logarithmic(box[0].x, box[1].x) : axis_linear(box[0].x, box[1].x, 5);
  drawing->y = plot->log_y ? axis_logarithmic(box[0].y, box[1].y)
                           : axis_linear(box[0].y - margin, box[1].y + margin, 5);
  drawing->left = 36 + LETTER_WIDTH * drawing->y.longest_label;
}

static Point to_page(const Drawing *drawing, Point point) {
  return (Point){drawing->left + (RIGHT - drawing->left) * axis_fraction(&drawing->x, point.x),
                 BOTTOM - (BOTTOM - TOP) * axis_fraction(&drawing->y, point.y)};
}

static void draw_text(Buffer *svg, double x, double y, const char *attributes, const char *text,
                      size_t limit) {
  if (!text)
    return;
  buffer_format(svg, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
  buffer_escaped(svg, text, limit);
  buffer_text(svg, "</text>\n");
}

static void draw_axes(const Drawing *drawing) {
  Buffer *svg = drawing->svg;
  const char *centred = "text-anchor=\"middle\"";
  for (int i = 0; i < drawing->x.count; i++) {
    double x = to_page(drawing, (Point){drawing->x.ticks[i], 0}).x;
    buffer_format(svg, "<path d=\"M%.1f %dV%d\" stroke=\"#e6e8ec\"/>", x, TOP, BOTTOM);
    draw_text(svg, x, BOTTOM + 17, centred, drawing->x.labels[i], NAME_BYTES);
  }
  for (int i = 0; i < drawing->y.count; i++) {
    double y = to_page(drawing, (Point){0, drawing->y.ticks[i]}).y;
    buffer_format(svg, "<path d=\"M%d %.1fH%d\" stroke=\"#e6e8ec\"/>", drawing->left, y, RIGHT);
    draw_text(svg, drawing->left - 7, y + 4, "text-anchor=\"end\"", drawing->y.labels[i], NAME_BYTES);
  }
  buffer_format(svg, "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"#7b8290\"/>\n", drawing->left, TOP,
                BOTTOM, RIGHT);
  draw_text(svg, 8, 20, "font-size=\"14\" font-weight=\"600\"", drawing->plot->title, TITLE_BYTES);
  draw_text(svg, (drawing->left + RIGHT) / 2.0, BOTTOM + 36, centred, drawing->plot->x_label, TITLE_BYTES);
  draw_text(svg, -(TOP + BOTTOM) / 2.0, 18, "text-anchor=\"middle\" transform=\"rotate(-90)\"",
            drawing->plot->y_label, NAME_BYTES);
}

static void start_line(Buffer *svg, const char *role, int c) {
  buffer_format(svg,
                "<polyline class=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" "
                "stroke-linejoin=\"round\"%s points=\"",
                role, colours[c % COLOUR_COUNT], c < COLOUR_COUNT ? "" : " stroke-dasharray=\"9 3\"");
}

/* Writes tenths of a pixel as integers, which takes a fraction of the time of printing a double. */
static void add_vertex(const Drawing *drawing, Point point) {
  Point page = to_page(drawing, point);
  int x = (int)(10 * page.x + 0.5), y = (int)(10 * page.y + 0.5);
  buffer_format(drawing->svg, "%d.%d,%d.%d ", x / 10, x % 10, y / 10, y % 10);
}

/* The lowest and the highest of points [first, end), in their order. */
static void add_extremes(const Drawing *drawing, const PlotCurve *curve, size_t first, size_t end) {
  Point low = {0, INFINITY}, high = {0, -INFINITY}, point;
  size_t low_at = end, high_at = end;
  for (size_t i = first; i < end; i++) {
    if (!get_point(drawing->plot, curve, i, &point))
      continue;
    if (point.y < low.y)
      low = point, low_at = i;
    if (point.y > high.y)
      high = point, high_at = i;
  }
  if (low_at < end)
    add_vertex(drawing, low_at < high_at ? low : high);
  if (low_at != high_at)
    add_vertex(drawing, low_at < high_at ? high : low);
}

static void draw_curve(const Drawing *drawing, int c) {
  const PlotCurve *curve = &drawing->plot->curves[c];
  if (curve->count == 0)
    return;
  start_line(drawing->svg, "curve", c);
  size_t last = curve->count - 1, bucket = last / BUCKETS + 1;
  add_extremes(drawing, curve, 0, last > 0);
  for (size_t first = 1; first < last; first += bucket)
    add_extremes(drawing, curve, first, first + bucket < last ? first + bucket : last);
  add_extremes(drawing, curve, last, last + 1);
  buffer_text(drawing->svg, "\"/>\n");
  Point point;
  for (size_t i = 0; curve->count <= MARKED_POINTS && i < curve->count; i++)
    if (get_point(drawing->plot, curve, i, &point)) {
      Point page = to_page(drawing, point);
      buffer_format(drawing->svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.2\" fill=\"%s\"/>", page.x, page.y,
                    colours[c % COLOUR_COUNT]);
    }
}

static void draw_reference(const Drawing *drawing, int c) {
  const PlotCurve *curve = &drawing->plot->curves[c];
  const char *colour = colours[c % COLOUR_COUNT];
  Point ends[2];
  if (!get_reference(drawing->plot, curve, ends))
    return;
  Point from = to_page(drawing, ends[0]), to = to_page(drawing, ends[1]);
  buffer_format(
      drawing->svg,
      "<path class=\"reference\" d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-dasharray=\"4 4\"/>"
      "<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\" font-size=\"11\">order %.3g</text>\n",
      from.x, from.y, to.x, to.y, colour, 0.7 * from.x + 0.3 * to.x + 6, 0.7 * from.y + 0.3 * to.y + 12,
      colour, curve->slope);
}

/* Lays the names out in rows, drawing them if `svg` is given. Returns the plot's height. */
static int flow_legend(const Drawing *drawing, Buffer *svg) {
  int x = drawing->left, y = LEGEND_TOP;
  for (int c = 0; c < drawing->curve_count; c++) {
    const char *name = drawing->plot->curves[c].name;
    if (!name)
      continue;
    int width = 40 + LETTER_WIDTH * (int)strnlen(name, NAME_BYTES);
    if (x > drawing->left && x + width > WIDTH)
      x = drawing->left, y += LEGEND_ROW;
    if (svg) {
      start_line(svg, "key", c);
      buffer_format(svg, "%d,%d %d,%d\"/>", x, y - 4, x + 21, y - 4);
      draw_text(svg, x + 26, y, "", name, NAME_BYTES);
    }
    x += width;
  }
  if (drawing->plot->curve_count > drawing->curve_count) {
    y += LEGEND_ROW;
    if (svg)
      buffer_format(svg, "<text x=\"%d\" y=\"%d\">%d more curves are not drawn</text>", drawing->left, y,
                    drawing->plot->curve_count - drawing->curve_count);
  }
  return y + 12;
}

void plot_draw(const Plot *plot, Buffer *svg) {
  Drawing drawing = {.plot = plot, .svg = svg};
  drawing.curve_count = plot->curve_count < PLOT_MAX_CURVES ? plot->curve_count : PLOT_MAX_CURVES;
  choose_axes(&drawing);
  int height = flow_legend(&drawing, NULL);
  buffer_format(
      svg,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"%d\" height=\"%d\" "
      "viewBox=\"0 0 %d %d\" font-family=\"system-ui, sans-serif\" font-size=\"12\" fill=\"#30343b\">"
      "<title>",
      WIDTH, height, WIDTH, height);
  buffer_escaped(svg, plot->title ? plot->title : "Plot", TITLE_BYTES);
  buffer_text(svg, "</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n");
  draw_axes(&drawing);
  for (int c = 0; c < drawing.curve_count; c++) {
    draw_reference(&drawing, c);
    draw_curve(&drawing, c);
  }
  flow_legend(&drawing, svg);
  buffer_text(svg, "</svg>\n");
}

bool plot_write(const Plot *plot, Folder *folder, const char *name, Error *error) {
  Buffer svg = {0};
  plot_draw(plot, &svg);
  bool ok = buffer_write(&svg, folder, name, error);
  buffer_free(&svg);
  return ok;
}
