/* The problem's data at points, checked: an unusable value becomes an error that names its formula. */
#ifndef WGHEAT_SPACE_EVALUATOR_H
#define WGHEAT_SPACE_EVALUATOR_H

#include "formula/program.h"
#include "scenario/problem.h"
#include "space/batch.h"

enum { EVALUATOR_MAX_DATA = 9 };

/* Several data compiled together, with scratch space for each thread. All zero means none. */
typedef struct {
  int count;
  int unchecked; /* the last so many data may have values that are not finite */
  unsigned uses;
  Datum data[EVALUATOR_MAX_DATA];
  const FormulaProgram *program;
  int cache_width, most_points;
  double *scratch;
  size_t scratch_size;
} Evaluator;

typedef struct {
  int count;
  const double *position, *normal; /* 3 rows of `count`; `normal` may be NULL */
  const double *cache;             /* from evaluator_prepare, or NULL */
} Points;

/* The time, and the solution at the points; the arrays may be NULL for data that do not use them. */
typedef struct {
  double t;
  const double *u;
  const double *damage; /* on an interface: u_a - u_b */
} PointState;

bool evaluator_create(Pool *pool, const Datum *data, int count, int most_points, int threads,
                      Evaluator *evaluator, Error *error);

/* Computes what does not change in time: cache_width * points.count values. */
void evaluator_prepare(const Evaluator *evaluator, Points points, int thread, double *cache);

/* A row of points.count values for each datum, in the thread's scratch; NULL on error. With a cache, the
 * positions serve only the message and may be NULL. */
double *evaluator_run(const Evaluator *evaluator, Points points, PointState state, int thread, Error *error);

/* Data that differ by region, at the quadrature points of a space. */
typedef struct {
  const Space *space;
  Evaluator *by_region;
  double **caches; /* by batch; NULL until cell_data_keep */
  BatchScratch positions;
} CellData;

/* Starts with no data in any region. */
bool cell_data_create(Pool *pool, const Space *space, int region_count, CellData *cell_data, Error *error);
bool cell_data_set(Pool *pool, CellData *cell_data, int region, const Datum *data, int count, Error *error);

/* For data that are evaluated at every step: keeps the parts that depend on position alone, in the regions
 * whose data use any of the variables `uses`. */
bool cell_data_keep(Pool *pool, CellData *cell_data, unsigned uses, Error *error);

/* As evaluator_run, on batch number `index`. */
double *cell_data_run(const CellData *cell_data, int index, PointState state, int thread, Error *error);

/* The L2 projection Q_0 of each region's first datum onto the space's polynomials. */
bool cell_data_project(const CellData *cell_data, double t, double *coefficients, Error *error);

#endif
