/* Error bars, from how the reported numbers moved in the last passes. */
#ifndef WGHEAT_ACCURACY_BARS_H
#define WGHEAT_ACCURACY_BARS_H

#include "accuracy/assessment.h"

/* The numbers of the two passes before the present one. Start from zero. */
typedef struct {
  int passes, count;         /* how many passes are kept, and how many numbers of each */
  double *values[2];         /* the later pass first */
  double *estimates;         /* of the later one's numbers, from the indicators */
  double ratio, older_ratio; /* their largest error in what was chosen, in allowed errors */
} EarlierPasses;

/* Sets each number's bar, given the like `ratio` of the present pass. Returns the largest error, in allowed
 * errors, that a finer choice of mesh or steps could reduce. */
double bars_set(Assessment *assessment, const EarlierPasses *earlier, double ratio);

/* False when memory runs out. */
bool earlier_passes_add(Pool *pool, EarlierPasses *earlier, const Assessment *assessment, double ratio);
void earlier_passes_archive(Pool *pool, EarlierPasses *earlier, Archive *archive);

#endif
