/* Observed orders, and Richardson's estimates of the error. */
#include <math.h>

#include "study/converge/converge.h"

static const double SAFETY = 1.25, STRAY = 0.5;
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

/* A gradient magnifies the rounding of u by the square of the degree over h. */
static double solution_size(const Study *study, Judged norm, int level) {
  const Level *at = &study->levels[level];
  double size = at->size.linf_l2, order = study->plan.space_orders.l2;
  return norm == JUDGED_L2 ? size : at->size.linf_h1 + size * order * order / at->h;
}

double study_round_off(const Study *study, Judged norm, int level) {
  return study->levels[level].round_off * solution_size(study, norm, level);
}

bool study_is_near_rounding(const Study *study, Judged norm) {
  int last = study_last(study);
  return study->measures[norm].values[last] <= 1e-6 * solution_size(study, norm, last);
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
  bool of_gradient =
      measure == study->differences[JUDGED_H1] || measure == study->final_differences[JUDGED_H1];
  Judged norm = of_gradient ? JUDGED_H1 : JUDGED_L2;
  if (!level)
    return NO_ESTIMATE;
  if (study->differences[norm]->values[level] <= study_round_off(study, norm, level))
    return (Estimate){NAN, measure->values[level], NAN, "round-off"};
  return estimate_from(measure->values[level - 1], measure->values[level], measure->expected);
}

/* The error at one point changes its sign and its constant with the cells around it. So a quantity is
 * credited with no higher order than the field shows, gets Roache's factor of safety, and is not trusted to
 * be nearer than its last change if it strays from the field's order. */
Estimate estimate_quantity(const Study *study, const Quantity *quantity, int level) {
  if (!level)
    return NO_ESTIMATE;
  const Measure *field = study->differences[JUDGED_L2];
  const double *value = quantity->values + level;
  double change = value[0] - value[-1], before = level > 1 ? value[-1] - value[-2] : NAN;
  if (fabs(change) <= quantity->noise)
    return (Estimate){NAN, fabs(change), NAN, "round-off"};
  double credited = fmin(field->expected, fmax(1, measure_rate(field, level)));
  Estimate estimate = estimate_from(fabs(before), fabs(change), credited);
  if (*estimate.remark)
    return estimate;
  estimate.error *= SAFETY;
  if (change * before < 0 || fabs(estimate.order - credited) > STRAY)
    estimate.error = fmax(estimate.error, fabs(change));
  if (change * before < 0)
    estimate.remark = "oscillates";
  else
    estimate.limit = value[0] + change / (exp2(estimate.order) - 1);
  return estimate;
}
