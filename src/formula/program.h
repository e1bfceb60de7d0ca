/* Several formulas compiled together, for evaluation at many points with vector maths.
 *
 * Evaluation has two routines, so that what depends on position alone is computed once: `prepare` fills a
 * cache from the points, and `run` finishes from the cache for a given t, u and damage. Neither allocates,
 * and threads may share a program if each has its own `work`. */
#ifndef WGHEAT_FORMULA_PROGRAM_H
#define WGHEAT_FORMULA_PROGRAM_H

#include <stddef.h>

#include "base/pool.h"
#include "formula/formula.h"

typedef struct FormulaProgram FormulaProgram;

/* The program belongs to `pool`. NULL when memory runs out or a formula is NULL.
 * It reads the tables and dials of the formulas' store, which must outlive it. */
FormulaProgram *formula_program_create(Pool *pool, const Formula *const *formulas, int formula_count);

/* Doubles cached for each point: 0 when nothing depends on position or normal. */
int formula_program_cache_width(const FormulaProgram *program);

/* Doubles of scratch that `prepare` and `run` need, whatever the number of points. */
size_t formula_program_work_size(const FormulaProgram *program);

/* `position` and `normal` hold 3 rows of `count` values; `normal` may be NULL if unused.
 * `cache` gets cache_width * count values. */
void formula_program_prepare(const FormulaProgram *program, int count, const double *position,
                             const double *normal, double *cache, double *work);

/* `u` and `damage` hold `count` values, or are NULL if unused. `values` gets a row of `count` a formula.
 * Faces have no damage, and pass u_a - u_b in its place. */
void formula_program_run(const FormulaProgram *program, int count, const double *cache, double t,
                         const double *u, const double *damage, double *values, double *work);

#endif
