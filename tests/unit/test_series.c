#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "output/files/packer.h"
#include "output/vtk/series.h"
#include "support/writers.h"

static const char *const names[] = {"fat <1>", "Gewebe \u00e4"};

static Series *create(Folder *folder, const SampleGrid *grid, int rank, int rank_count) {
  Error error;
  Series *series = series_create(folder, &(SeriesLayout){grid, 2, names, rank, rank_count}, &error);
  ASSERT_OK(series);
  return series;
}

static void add(Series *series, const SampleGrid *grid, double time, double offset, double dose) {
  Error error;
  double *doses = POOL_NEW(&test_pool, double, grid->point_count + 1);
  doses[grid->point_count / 2] = dose;
  SampleField fields[] = {
      {"u", 1, writers_linear_field(grid, offset)}, {"flux", 3, grid->points}, {"\"a\" & <b>", 1, doses}};
  ASSERT_OK(series_add(series, time, fields, COUNT(fields), &error));
}

static const char *read_with_vtk(void) {
  const char *python = getenv("PYTHON") ? getenv("PYTHON") : "/usr/bin/python3";
  int status =
      system(pool_format(&test_pool, "%s '%s/tests/support/describe_series.py' out/solution.pvd >read 2>&1",
                         python, writers_project_path()));
  const char *text = writers_read("read", NULL);
  ck_assert_msg(status == 0, "%s", text);
  return text;
}

/* 128^2 cells make the arrays exact multiples of a block; 22^3 make them ragged. */
START_TEST(vtk_reads_values_geometry_and_names) {
  SampleGrid grid = writers_grid(_i, _i == 2 ? 128 : 22);
  Series *series = create(results, &grid, 0, 0);
  add(series, &grid, 3 * 0.1, 1.0000000001, 5);
  add(series, &grid, 1 / 3.0, 7, 1e60);
  series_free(series);
  const char *type = _i == 2 ? "vtkTriangle" : "vtkTetra";
  ck_assert_str_eq(
      read_with_vtk(),
      pool_format(&test_pool,
                  "0.3; %s size 2; regions True; offset 1.0000000001 to 1.0000000001; flux float 2; "
                  "\"a\" & <b> float 5; fat <1>|Gewebe \u00e4\n"
                  "0.33333333333333331; %s size 2; regions True; offset 7 to 7; flux float 2; "
                  "\"a\" & <b> double 1e+60; fat <1>|Gewebe \u00e4\n",
                  type, type));
}

START_TEST(vtk_joins_the_pieces_of_ranks_even_an_empty_one) {
  Error error;
  SampleGrid grids[] = {writers_grid(2, 4), writers_grid(2, 0), writers_grid(2, 6)};
  for (int rank = 2; rank >= 0; rank--) {
    Folder *folder = rank ? folder_attach("out", rank, &error) : results;
    Series *series = create(folder, &grids[rank], rank, 3);
    add(series, &grids[rank], 2, 1, rank);
    ck_assert(!folder_has(results, SERIES_FILE));
    ASSERT_OK(series_flush(series, &error));
    series_free(series);
    folder_close(rank ? folder : NULL);
  }
  ck_assert_str_eq(read_with_vtk(), "2; vtkTriangle size 4; regions True; offset 1 to 1; flux double 2; "
                                    "\"a\" & <b> double 2; fat <1>|Gewebe \u00e4\n");
  ASSERT_OK(folder_clear(results, &error));
  ck_assert(!folder_has(results, "solution_000000_2.vtu") && !folder_has(results, "solution_000000.pvtu"));
}

START_TEST(a_resumed_series_lists_what_an_unbroken_one_does) {
  Error error;
  SampleGrid grid = writers_grid(2, 1);
  Archive archive = ARCHIVE_EMPTY;
  const char *lists[2];
  for (int resumed = 0; resumed < 2; resumed++) {
    Series *series = create(results, &grid, 0, 0);
    archive.loading = resumed;
    if (resumed)
      series_archive(series, &archive);
    for (size_t i = series_count(series); i < 200; i++) {
      if (i == 150 && !resumed)
        series_archive(series, &archive);
      add(series, &grid, (double)i / 7, 0, 0);
    }
    ck_assert(strstr(writers_read("out/" SERIES_FILE, NULL), "solution_000186.vtu"));
    ASSERT_OK(series_flush(series, &error));
    lists[resumed] = writers_read("out/" SERIES_FILE, NULL);
    series_free(series);
  }
  ck_assert(archive_complete(&archive) && strstr(lists[0], "solution_000199.vtu"));
  ck_assert(strcmp(lists[0], lists[1]) == 0);
  archive_free(&archive);
}

START_TEST(zlib_reads_noise_stored_and_zeros_deflated) {
  size_t size = (size_t[]){0, 1, 65535, 65536, 200000}[_i];
  unsigned char *bytes = POOL_NEW(&test_pool, unsigned char, size),
                *back = pool_array(&test_pool, size + 1, 1);
  Packer *packer = packer_create();
  for (uint64_t noisy = 0, seed = 1; noisy < 2; noisy++) {
    for (size_t i = 0; noisy && i < size; i++)
      bytes[i] = (unsigned char)(256 * test_random(&seed));
    Buffer packed = {0};
    packer_add(packer, PACK_IF_CHEAP, bytes, size, &packed);
    uLongf length = size + 1;
    ck_assert_int_eq(uncompress(back, &length, (unsigned char *)packed.bytes, packed.size), Z_OK);
    ck_assert(length == size && memcmp(back, bytes, size) == 0);
    ck_assert_uint_le(packed.size, noisy ? packer_bound(size) : size / 50 + 20);
    buffer_free(&packed);
  }
  packer_free(packer);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("series", &tests);
  tcase_add_loop_test(tests, vtk_reads_values_geometry_and_names, 2, 4);
  tcase_add_test(tests, vtk_joins_the_pieces_of_ranks_even_an_empty_one);
  tcase_add_test(tests, a_resumed_series_lists_what_an_unbroken_one_does);
  tcase_add_loop_test(tests, zlib_reads_noise_stored_and_zeros_deflated, 0, 5);
  return suite;
}
