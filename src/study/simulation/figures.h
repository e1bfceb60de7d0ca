/* Numbers of the results, and their accuracy, as a person reads them. */
#ifndef WGHEAT_STUDY_SIMULATION_FIGURES_H
#define WGHEAT_STUDY_SIMULATION_FIGURES_H

#include <jansson.h>

#include "base/error.h"

typedef struct {
  char text[96];
} Figure;

/* "47.67 +- 0.03": the bar is rounded up to one or two digits, and the value to the same place. */
Figure figure_with_bar(double value, double bar);

/* The number at group.name.key, of which the first two may be NULL: with its bar if it has one, and otherwise
 * to this many digits. A list is a point, and what is missing a dash. */
Figure results_figure(const json_t *results, const char *group, const char *name, const char *key,
                      int digits);

/* Writes the verdict on accuracy as a sentence. False if nothing was checked. */
bool results_verdict(const json_t *results, Error *sentence);

#endif
