/* Observed orders, and Richardson's estimates of the error. */
#include <math.h>

#include "study/converge.h"

static const Estimate NO_ESTIMATE = {NAN, NAN, NAN, ""};

static double order_between(double coarse, double fine) {
  return coarse > 0 && fine > 0 ? log2(coarse / fine) : NAN;
}

double measure_rate(const Measure *measure, int level) {
  return level > 0 ? order_between(measure->values[level - 1], measure->values[level]) : NAN;
}

double order_rounded(double order) {
  return round(100 * order) / 100 + 0.0;
}

/* A gradient magnifies rounding by the square of the degree over h. */
double study_round_off(const Study *study, Judged norm, int level) {
  const Level *at = &study->levels[level];
  double size = at->size.linf_l2, order = study->plan.space_orders.l2;
  return at->round_off * (norm == JUDGED_L2 ? size : at->size.linf_h1 + size * order * order / at->h);
}

bool study_is_near_rounding(const Study *study) {
  int last = study_last(study);
  return study->measures[JUDGED_L2].values[last] <= 1e-6 * study->levels[last].size.linf_l2;
}

/* If the differences go on shrinking by 2^order, those still to come sum to last / (2^order - 1). A last
 * difference smaller than theory allows is taken for luck, and replaced by what theory gives. */
static Estimate estimate_from(double before, double last, double expected) {
  double order = order_between(before, last);
  if (isnan(before))
    return (Estimate){NAN, last, NAN, "if of first order"};
  if (order > expected || last == 0)
    return (Estimate){order, before / exp2(expected) / (exp2(expected) - 1), NAN, ""};
  if (order >= LEAST_ORDER)
    return (Estimate){order, last / (exp2(order) - 1), NAN, ""};
  return (Estimate){order, last, NAN, "not settling; may be more"};
}

Estimate estimate_measure(const Study *study, const Measure *measure, int level) {
  const Measure *l2 = study->differences[JUDGED_L2];
  if (!level)
    return NO_ESTIMATE;
  if (l2->values[level] <= study_round_off(study, JUDGED_L2, level))
    return (Estimate){NAN, measure->values[level], NAN, "round-off"};
  return estimate_from(measure->values[level - 1], measure->values[level], measure->expected);
}

/* The error at one point changes its sign and its constant with the cells around it, so a quantity
 * that oscillates is not trusted to be nearer than its last change. */
Estimate estimate_quantity(const Study *study, const Quantity *quantity, int level) {
  if (!level)
    return NO_ESTIMATE;
  const double *value = quantity->values + level;
  double change = value[0] - value[-1], before = level > 1 ? value[-1] - value[-2] : NAN;
  if (fabs(change) <= quantity->noise)
    return (Estimate){NAN, fabs(change), NAN, "round-off"};
  Estimate estimate = estimate_from(fabs(before), fabs(change), study->differences[JUDGED_L2]->expected);
  if (*estimate.remark)
    return estimate;
  if (change * before < 0)
    return (Estimate){estimate.order, fmax(estimate.error, fabs(change)), NAN, "oscillates"};
  estimate.limit = value[0] + change / (exp2(estimate.order) - 1);
  return estimate;
}
