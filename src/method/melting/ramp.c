#include "method/melting/ramp.h"

typedef struct {
  double at[4], level;
} Corner;

typedef struct {
  Corner corners[4];
  double share; /* of the whole simplex */
} Part;

typedef struct {
  int count; /* of corners */
  double width;
  RampMeans means;
} Integrator;

static void add_molten(Integrator *it, const Part *part) {
  double each = part->share / it->count;
  for (const Corner *corner = part->corners; corner < part->corners + it->count; corner++) {
    it->means.potential += each * (corner->level - it->width / 2);
    for (int i = 0; i < it->count; i++)
      it->means.moments[i] += each * corner->at[i];
  }
}

/* The mean of a product of linear functions with values a and b at the n corners is
 * (sum of a b + sum of a times sum of b) / (n (n + 1)). So the sum of the corners counts as one more. */
static void add_melting(Integrator *it, const Part *part) {
  double factor = part->share / (it->count * (it->count + 1) * it->width);
  Corner sum = {0};
  for (int k = 0; k <= it->count; k++) {
    Corner corner = k < it->count ? part->corners[k] : sum;
    sum.level += corner.level;
    it->means.potential += factor * corner.level * corner.level / 2;
    for (int i = 0; i < it->count; i++) {
      sum.at[i] += corner.at[i];
      it->means.moments[i] += factor * corner.level * corner.at[i];
      for (int j = 0; j < it->count; j++)
        it->means.slopes[i][j] += factor * corner.at[i] * corner.at[j];
    }
  }
}

static void add_part(Integrator *it, const Part *part);

/* Cutting an edge that crosses the level leaves two parts with fewer such edges. */
static void cut(Integrator *it, const Part *part, int high, int low, double level) {
  const Corner *top = &part->corners[high], *bottom = &part->corners[low];
  double fall = top->level - bottom->level, above = (top->level - level) / fall,
         below = (level - bottom->level) / fall;
  Corner between = {.level = level};
  for (int i = 0; i < it->count; i++)
    between.at[i] = below * top->at[i] + above * bottom->at[i];
  Part upper = *part, lower = *part;
  upper.corners[low] = lower.corners[high] = between;
  upper.share *= above;
  lower.share *= below;
  add_part(it, &upper);
  add_part(it, &lower);
}

static void add_part(Integrator *it, const Part *part) {
  int high = 0, low = 0;
  for (int i = 1; i < it->count; i++) {
    high = part->corners[i].level > part->corners[high].level ? i : high;
    low = part->corners[i].level < part->corners[low].level ? i : low;
  }
  if (!(part->corners[high].level > 0))
    return;
  if (part->corners[low].level >= it->width)
    add_molten(it, part);
  else if (part->corners[low].level < 0)
    cut(it, part, high, low, 0);
  else if (part->corners[high].level > it->width)
    cut(it, part, high, low, it->width);
  else
    add_melting(it, part);
}

RampMeans ramp_means(int dimension, const double levels[4], double width) {
  Integrator it = {.count = dimension + 1, .width = width};
  Part whole = {.share = 1};
  for (int i = 0; i < it.count; i++) {
    whole.corners[i].at[i] = 1;
    whole.corners[i].level = levels[i];
  }
  add_part(&it, &whole);
  return it.means;
}
