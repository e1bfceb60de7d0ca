#include "accuracy/bars.h"

/* A pass that cuts the errors by a factor q leaves q / (1 - q) of the change that it made. The indicators
 * give q, which is believed only within these bounds. */
static const double LEAST_LEFT = 0.45;
static const double MOST_LEFT = 3;
static const double TRUSTED_BAR = 0.5;  /* of the allowed error; see least_bar */
static const double OLDER_SHARE = 0.25; /* a change may vanish by chance, so the one before counts too */
static const double LOCAL_SHARE = 1.2;  /* of a number's own estimate, which a pass may not have touched */
static const double SPREAD_SHARE = 0.1; /* see spread_error */
static const double FRONT_SPREAD_SHARE = 0.5;           /* a melting front that lags does not catch up */
static const double ROUNDING = 1e-11, ITERATION = 1e-8; /* relative to a number's scale */
enum { MOST_NUMBERS = 10000000 };

static const Reported *find_kind(const Assessment *assessment, ReportedKind kind) {
  const Reported *it = assessment->reported.items;
  while (it->kind != kind)
    it++;
  return it;
}

/* Whether a number owes nothing to the field, but for the side of a switch on which the run ends. */
static bool is_given(const Assessment *assessment, const Reported *reported) {
  if (reported->kind == REPORTED_CONTROL)
    return assessment->problem->controls[reported->owner].dial->kind == DIAL_LATCH;
  if (reported->kind != REPORTED_VOLTAGE && reported->kind != REPORTED_POWER)
    return reported->kind == REPORTED_MEASURE;
  const Formula *voltage = assessment->problem->electrodes[reported->owner].value.formula;
  return reported->kind == REPORTED_POWER ? formula_is_zero(voltage) : !(formula_uses(voltage) & USES_DIAL);
}

/* Errors spread: every number has some of those in the gradient and in the field's course. */
static double spread_error(const Assessment *assessment, const Reported *reported, bool in_space) {
  const Reported *source = find_kind(assessment, in_space ? REPORTED_GRADIENT : REPORTED_COURSE);
  double error = in_space ? source->in_space.error : source->in_time.error;
  return error > 0 && !is_given(assessment, reported)
             ? lesser(error / source->allowed, 1 / assessment->problem->accuracy.tolerance) *
                   reported->allowed
             : 0;
}

/* A front that is out of place takes every number with it. */
static double front_share(const Assessment *assessment) {
  double share = 0;
  for (int i = 0; i < assessment->reported.count; i++) {
    const Reported *it = &assessment->reported.items[i];
    if (it->kind == REPORTED_MOLTEN && it->in_space.error > 0)
      share = greater(share, lesser(1, it->in_space.error / it->allowed));
  }
  return share;
}

/* A boundary that is too large by some share changes u and the heats by about as much. */
static double misfit_error(const Assessment *assessment, const Reported *reported) {
  double share =
      reported->kind == REPORTED_MEASURE ? 0 : find_kind(assessment, REPORTED_MISFIT)->in_space.error;
  return share > 0 ? share * reported->allowed / assessment->problem->accuracy.tolerance : 0;
}

static double estimate_of(const Assessment *assessment, const Reported *reported) {
  return reported->in_space.error + reported->in_time.error +
         SPREAD_SHARE *
             (spread_error(assessment, reported, true) + spread_error(assessment, reported, false));
}

static double share_left(double now, double before) {
  return now < before ? now / (before - now) : now > 0 ? MOST_LEFT : 0;
}

/* A solid's passes cost too much to close in slowly. So where LEAST_LEFT of the change would be much of what
 * is allowed, the fall of the number's own estimate is believed. */
static double least_bar(const Assessment *assessment, const EarlierPasses *earlier, int index,
                        double change) {
  const Reported *reported = &assessment->reported.items[index];
  double left = LOCAL_SHARE * share_left(estimate_of(assessment, reported), earlier->estimates[index]);
  return assessment->problem->accuracy.raises_degree
             ? lesser(LEAST_LEFT * change, greater(left * change, TRUSTED_BAR * reported->allowed))
             : LEAST_LEFT * change;
}

static double change_bar(const Assessment *assessment, const EarlierPasses *earlier, int index,
                         double ratio) {
  const Reported *reported = &assessment->reported.items[index];
  double value = reported->value, factor = share_left(ratio, earlier->ratio);
  double change = fabs(value - earlier->values[0][index]);
  if (earlier->passes > 1)
    change =
        greater(change, lesser(OLDER_SHARE * fabs(earlier->values[0][index] - earlier->values[1][index]) *
                                   lesser(1, earlier->ratio / earlier->older_ratio * 3),
                               reported->allowed / 4));
  return greater(lesser(factor, MOST_LEFT) * change, least_bar(assessment, earlier, index, change));
}

double bars_set(Assessment *assessment, const EarlierPasses *earlier, double ratio) {
  const AccuracySettings *accuracy = &assessment->problem->accuracy;
  bool compares = earlier->passes > 0 && earlier->count == assessment->reported.count;
  double spread_share = assessment->problem->melts ? FRONT_SPREAD_SHARE : SPREAD_SHARE;
  double front = front_share(assessment);
  bool iterates = system_varies(assessment->watch->stepper->system);
  double noise = iterates ? ITERATION : ROUNDING, largest = 0;
  double unconverged = iterates ? problem_iteration_share(assessment->problem) / accuracy->tolerance : 0;
  for (int i = 0; i < assessment->reported.count; i++) {
    Reported *it = &assessment->reported.items[i];
    double leak = it->kind == REPORTED_MEASURE ? 0 : (assessment->leak + unconverged) * it->allowed;
    double chosen = 0, given = misfit_error(assessment, it) + leak + it->in_shape, estimate = 0;
    for (int in_space = 0; in_space < 2 && it->kind != REPORTED_MISFIT; in_space++) {
      bool is_chosen = in_space ? accuracy->chooses_mesh : accuracy->chooses_steps;
      double own = in_space ? it->in_space.error : it->in_time.error,
             spread = spread_error(assessment, it, in_space);
      own = in_space && spread > 0 ? greater(own, front * it->allowed) : own;
      estimate += is_chosen ? own : 0;
      if (is_chosen && compares)
        chosen += greater(LOCAL_SHARE * own, spread_share * lesser(spread, it->allowed));
      else
        given += greater(own, spread / 2);
    }
    chosen = compares && it->key ? greater(chosen, change_bar(assessment, earlier, i, ratio)) : 0;
    it->bar = it->key ? chosen + given + noise * (fabs(it->value) + it->allowed / accuracy->tolerance) : 0;
    if (greater(chosen, estimate) > 0)
      largest = greater(largest, lesser(greater(chosen, estimate) / it->allowed, LARGEST_RATIO));
  }
  return largest;
}

static bool allocate(Pool *pool, EarlierPasses *earlier, int count) {
  *earlier = (EarlierPasses){
      0, count, {POOL_NEW(pool, double, count), POOL_NEW(pool, double, count)}, POOL_NEW(pool, double, count),
      0, 0};
  return !pool->failed;
}

bool earlier_passes_add(Pool *pool, EarlierPasses *earlier, const Assessment *assessment, double ratio) {
  TRY(earlier->count == assessment->reported.count || allocate(pool, earlier, assessment->reported.count));
  for (int i = 0; i < earlier->count; i++) {
    earlier->values[1][i] = earlier->values[0][i];
    earlier->values[0][i] = assessment->reported.items[i].value;
    earlier->estimates[i] = estimate_of(assessment, &assessment->reported.items[i]);
  }
  earlier->passes += earlier->passes < 2;
  earlier->older_ratio = earlier->ratio;
  earlier->ratio = ratio;
  return true;
}

void earlier_passes_archive(Pool *pool, EarlierPasses *earlier, Archive *archive) {
  size_t count = (size_t)earlier->count;
  archive_count(archive, &count, MOST_NUMBERS);
  if (archive->loading && !archive_require(archive, allocate(pool, earlier, (int)count)))
    return;
  archive_int(archive, &earlier->passes);
  archive_double(archive, &earlier->ratio);
  archive_double(archive, &earlier->older_ratio);
  for (int pass = 0; pass < 2 && count; pass++)
    archive_doubles(archive, earlier->values[pass], count);
  if (count)
    archive_doubles(archive, earlier->estimates, count);
}
