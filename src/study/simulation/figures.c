#include "study/simulation/figures.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#include "study/simulation/results.h"

enum { MOST_DIGITS = 10 };

Figure figure_with_bar(double value, double bar) {
  Figure figure;
  bar = isnan(bar) ? bar : fmax(bar, fabs(value) * pow(10, -MOST_DIGITS));
  if (!(bar >= DBL_MIN) || !isfinite(bar + value)) {
    snprintf(figure.text, sizeof figure.text, "%g", value);
    return figure;
  }
  int place = (int)floor(log10(bar / 3)), lead = (int)floor(log10(fmax(fabs(value), bar)));
  double unit = pow(10, place), rounded = round(value / unit) * unit + 0.0;
  bar = ceil(bar / unit - 1e-9) * unit;
  if (lead >= -3 && lead < 6 && place < 3) {
    int decimals = place < 0 ? -place : 0;
    snprintf(figure.text, sizeof figure.text, "%.*f +- %.*f", decimals, rounded, decimals, bar);
  } else {
    /* '#' keeps the zeros at the end, which are digits like any other. */
    int digits = 1 + (int)floor(log10(fmax(fabs(round(value / unit)), 1)));
    snprintf(figure.text, sizeof figure.text, digits > 1 && place != 0 ? "%#.*g +- %.2g" : "%.*g +- %.2g",
             digits, rounded, bar);
  }
  return figure;
}

static const json_t *find(const json_t *root, const char *group, const char *name, const char *key) {
  root = group ? json_object_get(root, group) : root;
  return json_object_get(name ? json_object_get(root, name) : root, key);
}

Figure results_figure(const json_t *results, const char *group, const char *name, const char *key,
                      int digits) {
  const json_t *value = find(results, group, name, key),
               *bar = find(results_find(results, "accuracy.errors"), group, name, key);
  Figure figure = {"-"};
  if (json_is_number(value) && json_is_number(bar))
    return figure_with_bar(json_number_value(value), json_number_value(bar));
  if (json_is_number(value))
    snprintf(figure.text, sizeof figure.text, "%.*g", digits, json_number_value(value));
  for (size_t i = 0, used = 0; i < json_array_size(value) && i < 3; i++)
    used += (size_t)snprintf(figure.text + used, sizeof figure.text - used, "%s%.3g", i ? ", " : "",
                             json_number_value(json_array_get(value, i)));
  return figure;
}

bool results_verdict(const json_t *results, Error *sentence) {
  const json_t *met = results_find(results, "accuracy.met");
  double tolerance = results_number(results, "accuracy.tolerance"),
         estimate = results_number(results, "accuracy.estimate");
  *sentence = (Error){0};
  if (json_is_true(met))
    error_append(sentence, "The tolerance of %g is met: the estimated error is %.2g", tolerance, estimate);
  else if (estimate > tolerance)
    error_append(sentence, "These results miss the tolerance of %g: the estimated error is %s%.2g", tolerance,
                 estimate > 1 ? "over " : "", fmin(estimate, 1));
  else
    error_append(sentence, "These results cannot be trusted");
  if (results_find(results, "accuracy.errors"))
    error_append(sentence, ", after %.0f passes", results_number(results, "accuracy.passes"));
  error_append(sentence, ".");
  return met != NULL;
}
