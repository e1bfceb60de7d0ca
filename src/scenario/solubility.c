/* The partitions of the interfaces, as one solubility for each region: K = s_A / s_B. That needs the ratios
 * round any ring of regions to multiply to 1. Otherwise u would circle for ever without a source, and where
 * the regions meet it could have no value. */
#include <math.h>

#include "scenario/readers.h"

static const double TYPED_RATIO =
    1e-5; /* relative: the rounding of a partition that was typed to six digits */
static const double WIDEST_RANGE = 1e30;

static double ratio_of(const Interface *interface) {
  return interface->partition.formula ? formula_value(interface->partition.formula, NULL) : 1;
}

/* `causes` has the latest partition on the way to each region. Returns whether a region was reached. */
static bool spread(Problem *problem, bool listed_only, const Datum **causes) {
  bool reached = false;
  for (const Interface *it = problem->interfaces; it < problem->interfaces + problem->interface_count; it++)
    for (int side = 0; side < 2 && (it->listed || !listed_only); side++) {
      Region *from = &problem->regions[it->regions[side]], *to = &problem->regions[it->regions[!side]];
      if (isnan(from->solubility) || !isnan(to->solubility))
        continue;
      to->solubility = side ? from->solubility * ratio_of(it) : from->solubility / ratio_of(it);
      causes[it->regions[!side]] = it->partition.formula ? &it->partition : causes[it->regions[side]];
      reached = true;
    }
  return reached;
}

static bool check_interface(const Problem *problem, const Interface *it, const Datum **causes, Error *error) {
  const Region *a = &problem->regions[it->regions[0]], *b = &problem->regions[it->regions[1]];
  double implied = a->solubility / b->solubility;
  if (fabs(implied / ratio_of(it) - 1) <= TYPED_RATIO)
    return true;
  const Datum *cause = it->partition.formula ? &it->partition : causes[it->regions[0]];
  return FAIL_INPUT(
      error, (cause ? cause : causes[it->regions[1]])->origin,
      "the partitions are inconsistent: by way of other regions, u in '%s' is %.7g times that in "
      "'%s', but where the two touch it is %.7g times%s. Ratios round a junction must multiply to "
      "1; give [interface %s %s] 'partition = %.7g', or change another",
      a->name, implied, b->name, ratio_of(it), it->partition.formula ? "" : ", for want of a partition",
      a->name, b->name, implied);
}

static bool scale_to_one(Problem *problem, Origin origin, Error *error) {
  double least = 1, greatest = 1;
  for (int r = 0; r < problem->region_count; r++) {
    least = fmin(least, problem->regions[r].solubility);
    greatest = fmax(greatest, problem->regions[r].solubility);
  }
  for (int r = 0; r < problem->region_count; r++)
    problem->regions[r].solubility /= greatest;
  return greatest <= WIDEST_RANGE * least ||
         FAIL_INPUT(error, origin, "the partitions make u differ by more than a factor of %g between regions",
                    WIDEST_RANGE);
}

/* Listed interfaces go first, so that a forgotten one gets the blame. */
bool problem_find_solubilities(Problem *problem, Error *error) {
  const Datum *any = NULL;
  for (int i = 0; i < problem->interface_count; i++)
    any = problem->interfaces[i].partition.formula ? &problem->interfaces[i].partition : any;
  if (!any)
    return true;
  const Datum **causes = POOL_NEW(&problem->pool, const Datum *, problem->region_count);
  if (!causes)
    return FAIL_MEMORY(error);
  for (int r = 0; r < problem->region_count; r++)
    problem->regions[r].solubility = NAN;
  for (int r = 0; r < problem->region_count; r++)
    for (bool reached = isnan(problem->regions[r].solubility); reached;) {
      problem->regions[r].solubility =
          isnan(problem->regions[r].solubility) ? 1 : problem->regions[r].solubility;
      reached = spread(problem, true, causes) || spread(problem, false, causes);
    }
  TRY(scale_to_one(problem, any->origin, error));
  for (int i = 0; i < problem->interface_count; i++)
    TRY(check_interface(problem, &problem->interfaces[i], causes, error));
  return true;
}
