#include "linalg/iterate/guess.h"

#include <math.h>

#include "base/dense.h"

/* What is left of a vector once the others are taken out counts as nothing below these shares of its energy:
 * for a column of V, and for a solution. */
static const double DEPENDENT_COLUMN = 1e-9, DEPENDENT_SOLUTION = 1e-29;

static double *vector_at(const Guess *guess, int j) {
  return guess->vectors + (size_t)j * guess->shape.size;
}

static void project(const Guess *guess, const BlockMatrix *matrix, Projection *h, double *work) {
  if (h->generation != guess->generation)
    *h = (Projection){.generation = guess->generation};
  for (; h->count < guess->count; h->count++) {
    int j = h->count;
    double column[MOST_VECTORS];
    block_multiply(matrix, false, vector_at(guess, j), work);
    vectors_dot(guess->shape, j + 1, guess->vectors, work, column);
    for (int i = 0; i <= j; i++)
      h->entries[i][j] = h->entries[j][i] = column[i];
    if (!matrix->pattern->source->symmetric && j) {
      block_multiply(matrix, true, vector_at(guess, j), work);
      vectors_dot(guess->shape, j, guess->vectors, work, h->entries[j]);
    }
  }
}

/* The inner product of two combinations of the columns, under the symmetric part of S. */
static double inner(const Projection *h, const double *x, const double *y) {
  double sum = 0;
  for (int i = 0; i < h->count; i++)
    for (int j = 0; j < h->count; j++)
      sum += x[i] * (h->entries[i][j] + h->entries[j][i]) / 2 * y[j];
  return sum;
}

/* Gram-Schmidt, twice, on the latest solutions. Each is then expressed in the new columns. */
static void shrink(Guess *guess, const Projection *h) {
  double basis[GUESS_KEPT][MOST_VECTORS];
  int kept = 0;
  for (int k = 0; k < guess->recent_count; k++) {
    double *rest = basis[kept], *y = guess->recent[k], energy = inner(h, y, y);
    dense_copy(MOST_VECTORS, y, rest);
    dense_zero(MOST_VECTORS, y);
    for (int i = 0; i < 2 * kept; i++) {
      double overlap = inner(h, basis[i % kept], rest);
      dense_axpy(MOST_VECTORS, -overlap, basis[i % kept], rest);
      y[i % kept] += overlap;
    }
    double left = inner(h, rest, rest);
    if (!(left > DEPENDENT_SOLUTION * fabs(energy)))
      continue;
    y[kept] = sqrt(left);
    for (int j = 0; j < MOST_VECTORS; j++)
      rest[j] /= y[kept];
    kept++;
  }
  vectors_mix(guess->shape, guess->count, guess->vectors, kept, basis[0]);
  guess->count = kept;
  guess->generation++;
}

/* Gaussian elimination, which passes over the columns that add nothing. */
static void solve_projected(const Projection *h, double *y) {
  Projection lu = *h;
  bool used[MOST_VECTORS];
  for (int k = 0; k < h->count; k++) {
    used[k] = lu.entries[k][k] > DEPENDENT_COLUMN * fabs(h->entries[k][k]);
    for (int i = k + 1; i < h->count && used[k]; i++) {
      double factor = lu.entries[i][k] / lu.entries[k][k];
      dense_axpy(MOST_VECTORS, -factor, lu.entries[k], lu.entries[i]);
      y[i] -= factor * y[k];
    }
  }
  for (int k = h->count; k-- > 0;) {
    for (int j = k + 1; j < h->count; j++)
      y[k] -= lu.entries[k][j] * y[j];
    y[k] = used[k] ? y[k] / lu.entries[k][k] : 0;
  }
}

void guess_form(Guess *guess, const BlockMatrix *matrix, Projection *projection, const double *b, double *x,
                double *work) {
  project(guess, matrix, projection, work);
  if (guess->count == MOST_VECTORS) {
    shrink(guess, projection);
    project(guess, matrix, projection, work);
  }
  dense_zero(MOST_VECTORS, guess->weights);
  vectors_dot(guess->shape, guess->count, guess->vectors, b, guess->weights);
  solve_projected(projection, guess->weights);
  vectors_combine(guess->shape, guess->count, guess->vectors, guess->weights, 0, x);
}

void guess_learn(Guess *guess, const double *change) {
  dense_copy(guess->shape.size, change, vector_at(guess, guess->count));
  memmove(guess->recent[1], guess->recent[0], (GUESS_KEPT - 1) * sizeof guess->recent[0]);
  dense_copy(MOST_VECTORS, guess->weights, guess->recent[0]);
  guess->recent[0][guess->count++] = 1;
  guess->recent_count += guess->recent_count < GUESS_KEPT;
}

void guess_archive(Guess *guess, Archive *archive) {
  size_t count = (size_t)guess->count, recent_count = (size_t)guess->recent_count;
  archive_count(archive, &count, MOST_VECTORS);
  archive_count(archive, &recent_count, GUESS_KEPT);
  guess->count = (int)count;
  guess->recent_count = (int)recent_count;
  guess->generation += archive->loading;
  archive_lasting_doubles(archive, guess->vectors, count * guess->shape.size);
  for (int k = 0; k < guess->recent_count; k++)
    archive_doubles(archive, guess->recent[k], MOST_VECTORS);
}
