#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "output/report/axis.h"
#include "output/report/picture.h"
#include "output/report/plot_series.h"
#include "output/report/raster.h"
#include "output/report/report.h"
#include "support/writers.h"

#define MARKUP "</script><i x=\"\x01\xff&"

#ifdef __SANITIZE_ADDRESS__
/* Fontconfig, under Cairo, keeps its configuration for the life of the process through offsets, which the
 * leak checker cannot follow. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void) {
  return "leak:libfontconfig";
}
#endif

static int count_of(const char *text, const char *part) {
  int count = 0;
  for (size_t length = strlen(part); *text; text++)
    count += *text == *part && strncmp(text, part, length) == 0;
  return count;
}

static const char *finish(Report *report, Viewer *viewer, size_t *size) {
  Error error;
  report_viewer(report, viewer);
  ASSERT_OK(report_write(report, results, &error));
  report_free(report);
  viewer_free(viewer);
  return writers_read("out/" REPORT_FILE, size);
}

/* The plane z = 1/2 is made of mesh faces, and y = 0.37 cuts through cells; x = 9 misses the box. */
START_TEST(a_raster_reproduces_a_linear_field_in_2d_and_on_slices) {
  static const double offsets[] = {0, 50, 3.7, 2}, slopes[][2] = {{1, 10}, {1, 10}, {1, 100}, {10, 100}};
  SampleGrid grid = writers_grid(_i ? 3 : 2, 6);
  ViewerLayout layout = {.grid = &grid, .slice_axis = "\0\0yx"[_i]};
  layout.slice_point = _i > 1 ? (double[]){9, 0.37, 0} : NULL;
  Slice slice;
  Raster raster;
  ck_assert(slice_build(&slice, &layout, &test_pool) && raster_build(&raster, &slice, 30, 9, &test_pool));
  const double *values = slice_values(&slice, writers_linear_field(&grid, 0));
  for (int row = 0; row < 9; row++)
    for (int column = 0; column < 30; column++) {
      RasterPixel pixel = raster.pixels[30 * row + column];
      ck_assert_int_ge(pixel.piece, 0);
      double across = (_i == 3 ? 1 : 2) * (column + 0.5) / 30, up = 1 - (row + 0.5) / 9;
      ck_assert_double_eq_tol(raster_value(&slice, pixel, values),
                              offsets[_i] + slopes[_i][0] * across + slopes[_i][1] * up, 1e-4);
      ck_assert_int_eq(slice.grid.piece_region[pixel.piece], _i == 3 || across > 1);
    }
}

START_TEST(a_series_keeps_ends_and_spikes_and_survives_a_checkpoint) {
  Error error;
  Archive archive = ARCHIVE_EMPTY;
  PlotSeries *series = plot_series_create(2, &error);
  for (int i = 0; i <= 100000; i++) {
    if (i == 60000) {
      plot_series_archive(series, &archive);
      plot_series_free(series);
      archive.loading = true;
      plot_series_archive(series = plot_series_create(2, &error), &archive);
    }
    plot_series_add(series, i, (double[]){i == 777 ? 9 : i == 77777 ? -5 : sin(i), NAN});
  }
  PlotCurve curve = plot_series_curve(series, 0, "u");
  ck_assert(curve.count > 256 && curve.count < 520 && curve.x[0] == 0 && curve.x[curve.count - 1] == 100000);
  int spikes = 0;
  for (size_t i = 1; i < curve.count; i++) {
    ck_assert(curve.x[i] > curve.x[i - 1]);
    spikes += (curve.x[i] == 777 && curve.y[i] == 9) || (curve.x[i] == 77777 && curve.y[i] == -5);
  }
  ck_assert(spikes == 2 && plot_series_curve(series, 1, "none").count == 0 && archive_complete(&archive));
  plot_series_free(series);
  archive_free(&archive);
}

START_TEST(ticks_are_distinct_and_inside_any_range) {
  uint64_t seed = 3;
  for (int i = 0; i < 3000; i++) {
    double low = (test_random(&seed) - 0.5) * pow(10, 600 * test_random(&seed) - 300);
    double high = low + fabs(low) * pow(10, 22 * test_random(&seed) - 18), power = log10(fabs(low));
    Axis axis = i % 2 ? axis_linear(low, high, 5) : axis_logarithmic(power / 2, power / 2 + i % 300 / 10.0);
    bool good = axis.count >= 2;
    for (int k = 0; k < axis.count; k++)
      good = good && fabs(axis_fraction(&axis, axis.ticks[k]) - 0.5) < 0.501 &&
             (k == 0 || strtod(axis.labels[k], NULL) > strtod(axis.labels[k - 1], NULL));
    ck_assert_msg(good, "case %d, from %g to %g", i, axis.low, axis.high);
  }
}

START_TEST(a_reference_line_is_parallel_to_a_curve_of_its_order) {
  Error error;
  PlotCurve curve = {"L2", 4, (double[]){0.4, 0.2, 0.1, 0.05}, (double[]){64e-3, 8e-3, 1e-3, 0}, 3};
  ASSERT_OK(plot_write(&(Plot){.log_x = true, .log_y = true, 1, &curve}, results, "p.svg", &error));
  const char *svg = writers_read("out/p.svg", NULL);
  double r[4], c[4];
  ck_assert(sscanf(strstr(svg, "\"reference\" d="), "%*[^M]M%lf %lfL%lf %lf", r, r + 1, r + 2, r + 3) == 4);
  ck_assert(sscanf(strstr(svg, "points="), "points=\"%lf,%lf %lf,%lf", c, c + 1, c + 2, c + 3) == 4);
  ck_assert_double_eq_tol((r[3] - r[1]) / (r[2] - r[0]), (c[3] - c[1]) / (c[2] - c[0]), 2e-3);
  ck_assert(count_of(svg, "<circle") == 3 && strstr(svg, "order 3") && !strstr(svg, "nan"));
}

START_TEST(users_text_stays_text) {
  Error error;
  const char *names[] = {MARKUP, MARKUP};
  SampleGrid grid = writers_grid(2, 2);
  Viewer *viewer = viewer_create(&(ViewerLayout){.grid = &grid, 2, names}, &error);
  viewer_add_still(viewer, 0, writers_linear_field(&grid, 0));
  viewer_add_final(viewer, &(SampleField){MARKUP, 1, writers_linear_field(&grid, NAN)});
  Report *report = report_create(MARKUP, MARKUP, &error);
  report_heading(report, MARKUP);
  report_fact(report, MARKUP, MARKUP);
  report_note(report, NOTE_FAIL, MARKUP);
  report_table(report, MARKUP, names, 2);
  report_cell(report, MARKUP);
  report_plot(report, &(Plot){MARKUP, MARKUP, MARKUP, .curve_count = 1, &(PlotCurve){.name = MARKUP}});
  report_listing(report, MARKUP, MARKUP);
  const char *html = finish(report, viewer, NULL);
  ck_assert_int_eq(count_of(html, "&lt;/script&gt;&lt;i x=&quot;\uFFFD\uFFFD&amp;"), 21);
  ck_assert(!strstr(html, "<i x") && !strstr(html, "nan"));
}

/* Noise on the largest grid that keeps its triangles and on one that becomes pixels, among too many parts. */
START_TEST(no_report_exceeds_five_megabytes) {
  Error error;
  uint64_t seed = 1;
  SampleGrid grid = writers_grid(2, _i ? 400 : 122);
  double *noise = writers_linear_field(&grid, 0);
  for (size_t i = 0; i < grid.point_count; i++)
    noise[i] = test_random(&seed);
  Viewer *viewer = viewer_create(&(ViewerLayout){.grid = &grid}, &error);
  for (int i = 0; i < (_i ? 20 : 70); i++)
    viewer_add_still(viewer, i, noise);
  for (int i = 0; i <= VIEWER_MAX_FINALS; i++)
    viewer_add_final(viewer, &(SampleField){"damage", 1, noise});
  Report *report = report_create("Large", NULL, &error);
  report_table(report, NULL, (const char *[]){"value"}, 1);
  for (int i = 0; i < 20000; i++)
    report_number(report, noise[i]);
  for (int i = 0; i < 150; i++)
    report_plot(report, &(Plot){.curve_count = 1, &(PlotCurve){"noise", 2000, noise, noise + 1, 0}});
  size_t size;
  const char *html = finish(report, viewer, &size);
  ck_assert_uint_lt(size, 5000000);
  ck_assert(strstr(html, "more rows are left out") && strstr(html, "Some parts were left out"));
  ck_assert(strstr(html, _i ? "{\"time\":19," : "{\"time\":69,") && strstr(html, "{\"time\":0,"));
  ck_assert_int_eq(count_of(html, "<div"), count_of(html, "</div>"));
}

START_TEST(a_resumed_viewer_gives_the_same_evenly_thinned_page) {
  Error error;
  SampleGrid grid = writers_grid(2, 2);
  ViewerLayout layout = {.grid = &grid};
  const char *pages[2];
  Archive archive = ARCHIVE_EMPTY;
  for (int resumed = 0; resumed < 2; resumed++) {
    Viewer *viewer = viewer_create(&layout, &error);
    archive.loading = resumed;
    for (int i = resumed ? 202 : 0; i < 303; i++) {
      if (i == 202)
        viewer_archive(viewer, &archive);
      viewer_add_still(viewer, i, writers_linear_field(&grid, i == 1 ? -50 : i));
    }
    pages[resumed] = finish(report_create("", NULL, &error), viewer, NULL);
  }
  ck_assert(archive_complete(&archive) && strcmp(pages[0], pages[1]) == 0);
  for (int i = 0; i < 303; i++)
    ck_assert(!strstr(pages[0], pool_format(&test_pool, "{\"time\":%d,", i)) == (i % 4 && i != 302));
  ck_assert(strstr(pages[0], "{\"range\":[-50,314]"));
  archive_free(&archive);
}

START_TEST(a_picture_is_a_png_of_the_domains_shape) {
  Error error;
  SampleGrid grid = writers_grid(2, 2);
  SampleField field = {"u", 1, writers_linear_field(&grid, 0)};
  ASSERT_OK(picture_write(&(ViewerLayout){.grid = &grid}, &field, "Title", results, "u.png", &error));
  const unsigned char *png = (unsigned char *)writers_read("out/u.png", NULL);
  ck_assert_mem_eq(png, "\x89PNG", 4);
  ck_assert_double_eq_tol((256.0 * png[18] + png[19]) / (256.0 * png[22] + png[23]), 2, 0.1);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("report", &tests);
  tcase_add_loop_test(tests, a_raster_reproduces_a_linear_field_in_2d_and_on_slices, 0, 4);
  tcase_add_test(tests, a_series_keeps_ends_and_spikes_and_survives_a_checkpoint);
  tcase_add_test(tests, ticks_are_distinct_and_inside_any_range);
  tcase_add_test(tests, a_reference_line_is_parallel_to_a_curve_of_its_order);
  tcase_add_test(tests, users_text_stays_text);
  tcase_add_loop_test(tests, no_report_exceeds_five_megabytes, 0, 2);
  tcase_add_test(tests, a_resumed_viewer_gives_the_same_evenly_thinned_page);
  tcase_add_test(tests, a_picture_is_a_png_of_the_domains_shape);
  return suite;
}
