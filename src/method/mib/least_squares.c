#include "method/mib/least_squares.h"

#include <math.h>

#include "base/dense.h"

typedef struct {
  int rows, unknowns, width;
  double *entries;
  int order[LEAST_SQUARES_MAX_UNKNOWNS]; /* the column that was eliminated at each step */
} Factor;

/* Of two columns, from row `first` down. */
static double column_dot(const Factor *qr, int first, int a, int b) {
  double sum = 0;
  for (int i = first; i < qr->rows; i++)
    sum += qr->entries[i * qr->width + a] * qr->entries[i * qr->width + b];
  return sum;
}

/* Brings the longest remaining column to place `step`, and returns its length. */
static double choose_pivot(Factor *qr, int step) {
  int best = step;
  double greatest = 0;
  for (int j = step; j < qr->unknowns; j++) {
    double square = column_dot(qr, step, qr->order[j], qr->order[j]);
    best = square > greatest ? j : best;
    greatest = fmax(greatest, square);
  }
  int column = qr->order[best];
  qr->order[best] = qr->order[step];
  qr->order[step] = column;
  return sqrt(greatest);
}

/* With v = x - r e and |r| = |x|, the reflection I + v v^T / (r v_0) takes the pivot column x to r e. */
static void reflect(Factor *qr, int step, double length) {
  int pivot = qr->order[step];
  double *head = &qr->entries[step * qr->width + pivot], r = -copysign(length, *head);
  *head -= r;
  for (int j = step + 1; j < qr->width; j++) {
    int column = j < qr->unknowns ? qr->order[j] : j;
    double factor = column_dot(qr, step, pivot, column) / (r * *head);
    for (int i = step; i < qr->rows; i++)
      qr->entries[i * qr->width + column] += factor * qr->entries[i * qr->width + pivot];
  }
  *head = r;
}

static void substitute_back(const Factor *qr, double *solution) {
  int sides = qr->width - qr->unknowns;
  for (int step = qr->unknowns - 1; step >= 0; step--) {
    const double *row = qr->entries + step * qr->width;
    double *x = solution + qr->order[step] * sides;
    dense_copy((size_t)sides, row + qr->unknowns, x);
    for (int j = step + 1; j < qr->unknowns; j++)
      dense_axpy((size_t)sides, -row[qr->order[j]], solution + qr->order[j] * sides, x);
    for (int side = 0; side < sides; side++)
      x[side] /= row[qr->order[step]];
  }
}

double least_squares_solve(int rows, int unknowns, int sides, double *system, double *solution) {
  Factor qr = {.rows = rows, .unknowns = unknowns, .width = unknowns + sides};
  qr.entries = system;
  double pivot = 0;
  for (int j = 0; j < unknowns; j++)
    qr.order[j] = j;
  for (int step = 0; step < unknowns; step++) {
    pivot = choose_pivot(&qr, step);
    if (!(pivot > 0))
      return 0;
    reflect(&qr, step, pivot);
  }
  substitute_back(&qr, solution);
  return pivot;
}
