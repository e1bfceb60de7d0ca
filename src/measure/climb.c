#include "measure/climb.h"

#include <math.h>

#include "base/simd.h"

enum { MOST_STEPS = 24, MOST_CUTS = 12 };

static const double ON_FACE = 1e-12;        /* a smaller coordinate is 0 */
static const double LEAST_CURVATURE = 1e-3; /* of the steepest slope; it bounds a step along a ridge */

/* Coordinates that may change, each at the expense of `pivot`. */
typedef struct {
  int pivot, count, free[3];
} Freedom;

/* The largest coordinate is the pivot. One that is 0 stays so, unless the slope leads inwards. */
ALWAYS_INLINE Freedom find_freedom(int dimension, const Jet *jet, const Barycentric *at) {
  Freedom freedom = {0};
  for (int a = 1; a <= dimension; a++)
    freedom.pivot = at->of[a] > at->of[freedom.pivot] ? a : freedom.pivot;
  for (int a = 0; a <= dimension && freedom.count < dimension; a++)
    if (a != freedom.pivot && (at->of[a] > 0 || jet->slope[a] > jet->slope[freedom.pivot]))
      freedom.free[freedom.count++] = a;
  return freedom;
}

/* Solves -H s = g by elimination. Pivots are made positive, so s leads uphill where q is not concave too. */
ALWAYS_INLINE Barycentric newton_direction(const Jet *jet, const Freedom *freedom) {
  int p = freedom->pivot, n = freedom->count;
  double h[3][3], g[3], steepest = 0;
  Barycentric step = {{0}};
  for (int i = 0; i < n; i++) {
    const double *own = jet->curvature[freedom->free[i]], *pivot = jet->curvature[p];
    g[i] = jet->slope[freedom->free[i]] - jet->slope[p];
    steepest = fabs(g[i]) > steepest ? fabs(g[i]) : steepest;
    for (int j = 0; j < n; j++)
      h[i][j] = (own[p] - pivot[p]) - (own[freedom->free[j]] - pivot[freedom->free[j]]);
  }
  if (!(steepest > 0))
    return step;
  for (int i = 0; i < n; i++) {
    h[i][i] = 1 / (fabs(h[i][i]) > LEAST_CURVATURE * steepest ? fabs(h[i][i]) : LEAST_CURVATURE * steepest);
    for (int j = i + 1; j < n; j++) {
      g[j] -= h[j][i] * h[i][i] * g[i];
      for (int k = i + 1; k < n; k++)
        h[j][k] -= h[j][i] * h[i][i] * h[i][k];
    }
  }
  for (int i = n; i-- > 0;) {
    for (int j = i + 1; j < n; j++)
      g[i] -= h[i][j] * g[j];
    step.of[freedom->free[i]] = g[i] *= h[i][i];
    step.of[p] -= g[i];
  }
  return step;
}

/* Holds each coordinate that is 0 and that the step would make negative. */
ALWAYS_INLINE Barycentric feasible_direction(int dimension, const Jet *jet, const Barycentric *at) {
  Freedom freedom = find_freedom(dimension, jet, at);
  for (;;) {
    Barycentric step = newton_direction(jet, &freedom);
    int i = 0;
    while (i < freedom.count && (at->of[freedom.free[i]] > 0 || !(step.of[freedom.free[i]] < 0)))
      i++;
    if (i == freedom.count)
      return step;
    freedom.free[i] = freedom.free[--freedom.count];
  }
}

ALWAYS_INLINE Barycentric moved(int dimension, Barycentric at, double length, const Barycentric *step) {
  double sum = 0;
  for (int a = 0; a <= dimension; a++) {
    at.of[a] += length * step->of[a];
    at.of[a] = at.of[a] > ON_FACE ? at.of[a] : 0;
    sum += at.of[a];
  }
  for (int a = 0; a <= dimension; a++)
    at.of[a] /= sum;
  return at;
}

/* One step, cut at the simplex's boundary and then until it gains. False if there is none. */
ALWAYS_INLINE bool advance(const Bernstein *form, int dimension, const double *b, double negligible,
                           Barycentric *at, Jet *jet) {
  Barycentric step = feasible_direction(dimension, jet, at);
  double promise = 0, length = 1, before = jet->value;
  for (int a = 0; a <= dimension; a++) {
    promise += step.of[a] * (jet->slope[a] - jet->slope[0]);
    length = at->of[a] + length * step.of[a] < 0 ? -at->of[a] / step.of[a] : length;
  }
  for (int cut = 0; promise > negligible && cut < MOST_CUTS; cut++) {
    Barycentric trial = moved(dimension, *at, length, &step);
    bernstein_jet(form, b, &trial, jet);
    if (jet->value >= before) {
      *at = trial;
      return true;
    }
    length /= 3;
  }
  jet->value = before;
  return false;
}

double climb(const Bernstein *form, const double *b, double negligible, Barycentric *at) {
  Jet jet;
  bernstein_jet(form, b, at, &jet);
  for (int i = 0; i < MOST_STEPS; i++)
    if (!(form->dimension == 1   ? advance(form, 1, b, negligible, at, &jet)
          : form->dimension == 2 ? advance(form, 2, b, negligible, at, &jet)
                                 : advance(form, 3, b, negligible, at, &jet)))
      break;
  return jet.value;
}
