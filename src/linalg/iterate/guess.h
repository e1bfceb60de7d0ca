/* The first guess for each of a sequence of solves: the best combination of what the earlier ones found.
 *
 * With those vectors as the columns of V, the guess is V y, where (V^T S V) y = V^T b. Each new column is
 * what a guess lacked, so the columns stay far from parallel however little the solutions differ. They serve
 * every matrix on the same unknowns, and so outlast a change of the step. When V is full it shrinks to the
 * span of the latest solutions. */
#ifndef WGHEAT_LINALG_ITERATE_GUESS_H
#define WGHEAT_LINALG_ITERATE_GUESS_H

#include "base/archive.h"
#include "linalg/iterate/block_matrix.h"
#include "linalg/iterate/vectors.h"

enum { GUESS_KEPT = 8 };

typedef struct {
  VectorShape shape;
  int count;
  double *vectors; /* room for MOST_VECTORS */
  long generation; /* counts the times that old columns changed */
  int recent_count;
  double recent[GUESS_KEPT][MOST_VECTORS]; /* y of the latest solutions, newest first */
  double weights[MOST_VECTORS];            /* y of the latest guess */
} Guess;

/* V^T S V for one matrix, as far as it is known. Starts from zero. It depends on nothing but V and S. */
typedef struct {
  long generation;
  int count;
  double entries[MOST_VECTORS][MOST_VECTORS];
} Projection;

/* `work` is one vector. */
void guess_form(Guess *guess, const BlockMatrix *matrix, Projection *projection, const double *b, double *x,
                double *work);

/* After guess_form: takes in what that guess lacked. */
void guess_learn(Guess *guess, const double *change);

void guess_archive(Guess *guess, Archive *archive);

#endif
