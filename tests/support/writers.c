#include "support/writers.h"

#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

Folder *results;
Pool test_pool;
static char project[PATH_MAX], scratch[PATH_MAX];

static void enter_scratch(void) {
  Error error;
  snprintf(scratch, sizeof scratch, "%s/wgheat-XXXXXX", P_tmpdir);
  ck_assert(getcwd(project, sizeof project) && mkdtemp(scratch) && chdir(scratch) == 0);
  ASSERT_OK(results = folder_open("out", &error));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
  (void)status, (void)type, (void)walk;
  return remove(path);
}

static void leave_scratch(void) {
  folder_close(results);
  pool_free(&test_pool);
  ck_assert(chdir(project) == 0 && nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

Suite *writers_suite_create(const char *name, TCase **tests) {
  Suite *suite = test_suite_create(name, tests);
  tcase_add_checked_fixture(*tests, enter_scratch, leave_scratch);
  tcase_set_timeout(*tests, 120);
  return suite;
}

const char *writers_project_path(void) {
  return project;
}

char *writers_read(const char *path, size_t *size) {
  struct stat status;
  ck_assert_msg(stat(path, &status) == 0, "%s is missing", path);
  size_t length = (size_t)status.st_size;
  char *bytes = POOL_NEW(&test_pool, char, length + 1);
  FILE *file = fopen(path, "rb");
  ck_assert(file && fread(bytes, 1, length, file) == length && fclose(file) == 0);
  if (size)
    *size = length;
  return bytes;
}

void writers_write(const char *path, const void *bytes, size_t size) {
  FILE *file = fopen(path, "wb");
  ck_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void writers_limit_files(size_t bytes) {
  struct rlimit limit;
  getrlimit(RLIMIT_FSIZE, &limit);
  limit.rlim_cur = bytes ? bytes : limit.rlim_max;
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &limit);
}

SampleGrid writers_grid(int dimension, int n) {
  static const int triangles[] = {0, 1, 3, 0, 3, 2};
  static const int tetrahedra[] = {0, 1, 3, 7, 0, 5, 1, 7, 0, 3, 2, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 6, 4, 7};
  int cells = dimension == 2 ? n * n : n * n * n, corners = 1 << dimension, pieces = dimension == 2 ? 2 : 6;
  int indices = pieces * (dimension + 1);
  double *points = POOL_NEW(&test_pool, double, 3 * cells * corners);
  int *piece_points = POOL_NEW(&test_pool, int, cells *indices);
  int *regions = POOL_NEW(&test_pool, int, cells *pieces), *owners = POOL_NEW(&test_pool, int, cells *pieces);
  for (int cell = 0; cell < cells; cell++) {
    int at[] = {cell % n, cell / n % n, cell / n / n};
    for (int k = 0; k < 3 * corners; k++)
      points[3 * cell * corners + k] = (k % 3 ? 1.0 : 2.0) * (at[k % 3] + (k / 3 >> k % 3 & 1)) / n;
    for (int k = 0; k < indices; k++)
      piece_points[cell * indices + k] = cell * corners + (dimension == 2 ? triangles : tetrahedra)[k];
    for (int k = 0; k < pieces; k++) {
      regions[cell * pieces + k] = 2 * at[0] >= n;
      owners[cell * pieces + k] = cell;
    }
  }
  return (SampleGrid){
      dimension, (size_t)cells * corners, (size_t)cells * pieces, points, piece_points, regions, owners};
}

double *writers_linear_field(const SampleGrid *grid, double offset) {
  double *values = POOL_NEW(&test_pool, double, grid->point_count);
  for (size_t i = 0; i < grid->point_count; i++)
    values[i] = offset + grid->points[3 * i] + 10 * grid->points[3 * i + 1] + 100 * grid->points[3 * i + 2];
  return values;
}
