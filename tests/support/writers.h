/* What the tests of the writers share: a result folder in a scratch directory, and sample grids. */
#ifndef WGHEAT_TESTS_WRITERS_H
#define WGHEAT_TESTS_WRITERS_H

#include "base/pool.h"
#include "base/samples.h"
#include "output/files/folder.h"
#include "support/test.h"

/* Each test starts in an empty working directory but for "out", which `results` has open. */
extern Folder *results;
extern Pool test_pool;
Suite *writers_suite_create(const char *name, TCase **tests);

/* The directory that the tests were started in. */
const char *writers_project_path(void);

/* Terminated, in `test_pool`. `size` may be NULL. */
char *writers_read(const char *path, size_t *size);
void writers_write(const char *path, const void *bytes, size_t size);

/* Makes writes beyond `bytes` of any file fail, as on a full disk; 0 lifts the limit. */
void writers_limit_files(size_t bytes);

/* The box [0, 2] x [0, 1] (x [0, 1]) as n^dimension cells, each of 2 triangles or 6 tetrahedra with points of
 * its own. Region 1 is x > 1 for an even n. In `test_pool`. */
SampleGrid writers_grid(int dimension, int n);

/* offset + x + 10 y + 100 z at each point. In `test_pool`. */
double *writers_linear_field(const SampleGrid *grid, double offset);

#endif
