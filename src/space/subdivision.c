#include "space/subdivision.h"

/* Bounds may exceed the samples by this many times their spread before something counts as hidden. */
static const double ORDINARY_EXCESS = 2;
static const double UNBOUNDED_EXCESS = 10; /* times the samples' size: stands for an infinite bound */
static const double LEAST_SEAM_SHARE = 0.02, SEAM_RESIDUAL_SHARE = 0.2;
static const double ROUNDING = 1e-10; /* of a bound: what is left of terms that cancel */
enum { MOST_DEPTH = 100, ORDER_BEYOND_DEGREE = 2 };

struct FragmentRecord {
  Fragment fragment;
  FormulaBounds enclosure;
  int depth;
  bool follows_seam; /* it lies beside a seam along which it was divided */
  double measure, integral, thickness;
  Interval values;
  double hidden; /* how far the datum may go beyond what the samples suggest */
  double error;  /* in the integral */
};

/* A cell or a face before any division, or the sum of several. */
typedef struct {
  double measure, integral, spread, error, hidden;
} Tally;

typedef struct {
  Subdivision *subdivision;
  const SubdivisionGoal *goal;
  Team *team;
  double measure, mean;
  double variation;       /* the integral of the distance from the mean */
  double quiet_variation; /* that of the items that need no records */
} Search;

bool subdivision_create(Pool *pool, Support support, const Datum *datum, Subdivision *subdivision,
                        Error *error) {
  const Space *space = support.space;
  int d = support_dimension(&support), order = space->recipe.radial.order;
  *subdivision = (Subdivision){.pool = pool, .support = support};
  int most_points = space->widest_batch > FRAGMENT_MAX_POINTS ? space->widest_batch : FRAGMENT_MAX_POINTS;
  TRY(evaluator_create(pool, datum, 1, most_points, 1, &subdivision->evaluator, error));
  subdivision->evaluator.unchecked = 1;
  subdivision->encloser = encloser_create(pool, datum->formula);
  /* Room for a basis at a fragment's points, or for a cell's positions, weights and u. */
  subdivision->basis =
      POOL_NEW(pool, double, times(BASIS_MAX_SIZE, FRAGMENT_MAX_POINTS) + times(6, most_points));
  if (!subdivision->encloser || !subdivision->basis ||
      !quadrature_simplex(pool, d, order, &subdivision->rule))
    return FAIL_MEMORY(error);
  for (int q = 0; q < subdivision->rule.count; q++)
    subdivision->rule.weights[q] /= reference_simplex_measure(d);
  return basis_create(pool, d, order - ORDER_BEYOND_DEGREE, &subdivision->rule, &subdivision->fit) ||
         FAIL_MEMORY(error);
}

/* `state` is scratch of 2 points.count. */
static double *evaluate(const Subdivision *subdivision, Points points, double t, double u, double *state) {
  for (int q = 0; q < points.count && subdivision->evaluator.uses & (USES_U | USES_DAMAGE); q++) {
    state[q] = u;
    state[points.count + q] = 0;
  }
  return evaluator_run(&subdivision->evaluator, points, (PointState){t, state, state + points.count}, 0,
                       &(Error){0});
}

static double *sample(const Search *search, const Fragment *fragment, FragmentPoints *points) {
  const Subdivision *subdivision = search->subdivision;
  double state[2 * FRAGMENT_MAX_POINTS];
  fragment_points(&subdivision->support, fragment, &subdivision->rule, points);
  return evaluate(subdivision, (Points){points->count, points->position, points->normal, NULL},
                  search->goal->t, search->goal->u, state);
}

static void weigh_by_radius(const Support *support, FragmentPoints *points) {
  for (int q = 0; q < points->count && support->space->radial_power; q++)
    points->weights[q] *= space_radial_weight(support->space, points->position[q]);
}

/* The error of the rule, for each unit of measure. The rule is exact to over twice the degree of the fit, so
 * its error falls about as the cube of the fit's residual; across a seam it stays a share of that. */
static double roughness(const Subdivision *subdivision, const double *values, bool has_seam) {
  int count = subdivision->rule.count, size = subdivision->fit.size;
  double mean = dense_dot((size_t)count, subdivision->rule.weights, values), variance = 0;
  double weighted[FRAGMENT_MAX_POINTS], coefficients[BASIS_MAX_SIZE];
  for (int q = 0; q < count; q++) {
    weighted[q] = subdivision->rule.weights[q] * (values[q] - mean);
    variance += weighted[q] * (values[q] - mean);
  }
  dense_product(size, 1, count, subdivision->fit.values, weighted, coefficients);
  double residual = greater(0, variance - dense_dot((size_t)size, coefficients, coefficients));
  return variance > 0 && isfinite(variance)
             ? greater(residual / variance, has_seam ? SEAM_RESIDUAL_SHARE : 0) * sqrt(residual)
             : 0;
}

/* Samples that all lie on one side of a jump say nothing of the other, however smooth they are. */
static double hidden_height(const FormulaBounds *enclosure, Interval values) {
  double spread = interval_width(values), excess = interval_excess(enclosure->range, values);
  if (!isfinite(excess))
    return UNBOUNDED_EXCESS * interval_magnitude(values);
  return greater(0, excess - (enclosure->jumps ? 0.5 : ORDINARY_EXCESS) * spread);
}

static FragmentRecord examine(Search *search, Fragment fragment, const FragmentRecord *parent) {
  Subdivision *subdivision = search->subdivision;
  const Support *support = &subdivision->support;
  FragmentRecord record = {
      .fragment = fragment, .depth = parent ? parent->depth + 1 : 0, .values = NO_INTERVAL};
  FragmentPoints points;
  const double *values = sample(search, &fragment, &points);
  if (!dense_is_finite((size_t)points.count, values))
    return record;
  FormulaDomain domain = {.variables[VARIABLE_T] = {search->goal->t, search->goal->t},
                          .variables[VARIABLE_U] = {search->goal->u, search->goal->u}};
  fragment_domain(support, &fragment, &subdivision->rule, &points, &domain);
  record.enclosure = enclose(subdivision->encloser, &domain);
  Point corners[4];
  for (int i = 0; i < 4; i++)
    corners[i] = point_load(domain.corners[i]);
  record.thickness = simplex_thickness(support_dimension(support), corners);
  record.follows_seam = parent && (parent->follows_seam || parent->enclosure.seam >= 0);
  weigh_by_radius(support, &points);
  for (int q = 0; q < points.count; q++)
    record.measure += fabs(points.weights[q]);
  record.integral = dense_dot((size_t)points.count, points.weights, values);
  dense_widen_range((size_t)points.count, values, &record.values.low, &record.values.high);
  record.hidden = hidden_height(&record.enclosure, record.values);
  double share = record.follows_seam ? greater(LEAST_SEAM_SHARE, record.enclosure.seam_share) : 1;
  record.error =
      record.measure * (share * record.hidden + roughness(subdivision, values, record.enclosure.seam >= 0));
  subdivision->values = interval_join(subdivision->values, record.values);
  return record;
}

static Tally tally_of(const FragmentRecord *record) {
  double spread = record->measure > 0 ? record->measure * interval_width(record->values) : 0;
  return (Tally){record->measure, record->integral, spread, record->error, record->hidden};
}

/* A linear function is about an eighth of its range from its mean. */
static double variation_of(const Search *search, Tally tally) {
  return fabs(tally.integral - search->mean * tally.measure) + tally.spread / 8;
}

static bool examine_item(Search *search, int index, bool keep, Tally *sum) {
  Subdivision *subdivision = search->subdivision;
  Fragment whole;
  for (int part = 0; part < fragment_whole_count(&subdivision->support, index); part++) {
    if (!fragment_whole(&subdivision->support, index, part, &whole))
      continue;
    FragmentRecord record = examine(search, whole, NULL);
    Tally own = tally_of(&record);
    *sum = (Tally){sum->measure + own.measure, sum->integral + own.integral, sum->spread + own.spread,
                   sum->error + own.error, greater(sum->hidden, own.hidden)};
    TRY(!keep || LIST_ADD(subdivision->pool, subdivision->records, record));
  }
  return true;
}

static double highest_seen(const Search *search) {
  double highest = greater(search->goal->floor, interval_magnitude(search->subdivision->values));
  team_largest(search->team, 1, &highest);
  return highest;
}

/* Keeps records only of the items whose errors could add up to a fair part of the tolerance. */
static bool examine_items(Search *search, Pool *scratch) {
  int count = search->subdivision->support.count;
  Tally *items = POOL_NEW(scratch, Tally, count);
  double sums[3] = {0, 0, count};
  TRY(items);
  for (int index = 0; index < count; index++) {
    TRY(examine_item(search, index, false, &items[index]));
    sums[0] += items[index].measure;
    sums[1] += items[index].integral;
  }
  team_sum(search->team, 3, sums);
  search->measure = sums[0];
  search->mean = sums[1] / sums[0];
  for (int index = 0; index < count; index++)
    search->variation += variation_of(search, items[index]);
  search->variation =
      greater(team_total(search->team, search->variation), search->goal->floor * search->measure);
  double negligible = search->goal->tolerance * search->variation / (3 * sums[2]),
         highest = highest_seen(search);
  for (int index = 0; index < count; index++)
    if (items[index].error > negligible || items[index].hidden > highest)
      TRY(examine_item(search, index, true, &(Tally){0}));
    else
      search->quiet_variation += variation_of(search, items[index]);
  return true;
}

/* What may be higher than anything seen is sought even if it holds little heat, for it may still be hot. */
static double urgency(const FragmentRecord *record, double highest, double allowed) {
  if (record->depth >= MOST_DEPTH)
    return 0;
  bool towers = record->hidden > highest && isfinite(interval_width(record->enclosure.range));
  return towers ? greater(record->error, 2 * allowed) : record->error;
}

/* The rounding in the integral of a datum that is all but constant. It must not be measured by the highest
 * value, since a spot may fill any small share of the body. */
static double noise_of(const Search *search) {
  return ROUNDING * fabs(search->mean) * search->measure;
}

/* Samples on both sides of a kink may lie on a polynomial by chance. There the error falls only as the square
 * of the width, so a part keeps a quarter of what its division changed. */
static void doubt_seam(FragmentRecord *record, double change) {
  if (record->enclosure.seam >= 0)
    record->error = greater(record->error, change / 4);
}

static bool divide(Search *search, int place) {
  Subdivision *subdivision = search->subdivision;
  FragmentRecord parent = subdivision->records.items[place];
  const int *ends = parent.enclosure.ends;
  double fraction = parent.enclosure.fraction;
  FragmentRecord far =
      examine(search, fragment_part(&parent.fragment, ends[1], ends[0], 1 - fraction), &parent);
  FragmentRecord near = examine(search, fragment_part(&parent.fragment, ends[0], ends[1], fraction), &parent);
  double change = fabs(near.integral + far.integral - parent.integral);
  doubt_seam(&near, change);
  doubt_seam(&far, change);
  subdivision->records.items[place] = near;
  return LIST_ADD(subdivision->pool, subdivision->records, far);
}

/* Divides the worst fragments once. Sets *done instead if the error is small enough or the budget is spent.
 */
static bool divide_worst(Search *search, int first_count, bool *done) {
  Subdivision *subdivision = search->subdivision;
  Team *team = search->team;
  int count = subdivision->records.count;
  double allowed = search->goal->tolerance * search->variation, highest = highest_seen(search);
  double sums[3] = {search->quiet_variation, 0, count - first_count}, worst = 0;
  for (const FragmentRecord *record = subdivision->records.items; record < subdivision->records.items + count;
       record++) {
    sums[0] += variation_of(search, tally_of(record));
    sums[1] += urgency(record, highest, allowed);
    worst = greater(worst, urgency(record, highest, allowed));
  }
  team_sum(team, 3, sums);
  team_largest(team, 1, &worst);
  search->variation = greater(sums[0], search->goal->floor * search->measure);
  *done = !(sums[1] > search->goal->tolerance * search->variation + noise_of(search)) ||
          sums[2] >= search->goal->most_divisions;
  for (int place = 0; place < count && !*done; place++)
    if (urgency(&subdivision->records.items[place], highest, allowed) > worst / 3 &&
        subdivision->records.count - first_count < search->goal->most_divisions)
      TRY(divide(search, place));
  return true;
}

void subdivision_plain_moments(const Subdivision *subdivision, int index, double t, double u,
                               double *moments) {
  const Support *support = &subdivision->support;
  const Space *space = support->space;
  FacePoints face;
  Points points = {.position = subdivision->basis};
  const double *basis, *weights;
  if (support->on_faces) {
    space_face_points(space, support->items[index], support->sides[index], &face);
    points = (Points){face.count, face.position, face.normal, NULL};
    basis = face.basis, weights = face.weights;
  } else {
    Batch batch = space_single_batch(space, &support->items[index]);
    points.count = batch.point_count;
    batch_positions(space, &batch, subdivision->basis);
    batch_weights(space, &batch, subdivision->basis + 3 * points.count);
    basis = batch.table->basis.values, weights = subdivision->basis + 3 * points.count;
  }
  double *values = evaluate(subdivision, points, t, u, subdivision->basis + 4 * points.count);
  dense_scale_columns(1, points.count, values, weights, values);
  dense_product(support_basis_size(support), 1, points.count, basis, values, moments);
}

/* Where a fragment's samples are least and greatest, with the item's basis there. */
typedef struct {
  double basis[2][BASIS_MAX_SIZE];
} Extremes;

/* Adds the fragment's moments, and its coefficients times its measure, without the radial weight. */
static void integrate(const Search *search, const FragmentRecord *record, Feature *feature,
                      double *coefficients, Extremes *extremes) {
  const Subdivision *subdivision = search->subdivision;
  const Support *support = &subdivision->support;
  FragmentPoints points;
  double weighted[FRAGMENT_MAX_POINTS];
  const double *values = sample(search, &record->fragment, &points);
  int size = support_basis_size(support), count = points.count, at[2] = {0};
  fragment_basis(support, feature->index, &points, subdivision->basis);
  for (int q = 0; q < count; q++) {
    at[0] = values[q] < values[at[0]] ? q : at[0];
    at[1] = values[q] > values[at[1]] ? q : at[1];
    coefficients[size] += points.weights[q];
  }
  for (int i = 0; i < 2 * size; i++)
    extremes->basis[i / size][i % size] = subdivision->basis[i % size * count + at[i / size]];
  dense_scale_columns(1, count, values, points.weights, weighted);
  dense_add_product(size, 1, count, 1, subdivision->basis, weighted, coefficients);
  weigh_by_radius(support, &points);
  dense_scale_columns(1, count, values, points.weights, weighted);
  dense_add_product(size, 1, count, 1, subdivision->basis, weighted, feature->correction);
}

/* A source heats itself as the square of its width, and a flux as its width. */
static void note_residual(const Support *support, const FragmentRecord *record, const Extremes *extremes,
                          const double *coefficients, Feature *feature) {
  size_t size = (size_t)support_basis_size(support);
  double height = greater(
      fabs(record->values.low - dense_dot(size, extremes->basis[0], coefficients) / coefficients[size]),
      fabs(record->values.high - dense_dot(size, extremes->basis[1], coefficients) / coefficients[size]));
  double power = support->on_faces ? 1 : 2;
  feature->values = interval_join(feature->values, record->values);
  feature->height = greater(feature->height, height);
  feature->bulk += height * record->measure / 2;
  feature->size += fabs(record->integral);
  feature->doubt += record->error;
  if (height * pow(record->thickness, power) > feature->reach * pow(feature->thickness, power))
    feature->reach = height, feature->thickness = record->thickness;
}

static bool describe_feature(const Search *search, const FragmentRecord *records, int count,
                             Extremes *extremes) {
  Subdivision *subdivision = search->subdivision;
  size_t size = (size_t)support_basis_size(&subdivision->support);
  Feature feature = {.index = records->fragment.index, .values = NO_INTERVAL};
  double coefficients[BASIS_MAX_SIZE + 1] = {0}, plain[BASIS_MAX_SIZE];
  for (int i = 0; i < count; i++)
    integrate(search, &records[i], &feature, coefficients, &extremes[i]);
  subdivision_plain_moments(subdivision, feature.index, search->goal->t, search->goal->u, plain);
  dense_axpy(size, -1, plain, feature.correction);
  if (!dense_is_finite(size, feature.correction))
    return true;
  for (int i = 0; i < count; i++)
    note_residual(&subdivision->support, &records[i], &extremes[i], coefficients, &feature);
  return LIST_ADD(subdivision->pool, subdivision->features, feature);
}

/* Lists the records item by item: those of item i are order[start[i]] and on. */
static bool describe_features(const Search *search, Pool *scratch) {
  const Subdivision *subdivision = search->subdivision;
  const FragmentRecord *records = subdivision->records.items;
  int count = subdivision->records.count, items = subdivision->support.count, widest = 0;
  int *first = POOL_NEW(scratch, int, items), *next = POOL_NEW(scratch, int, count),
      *sizes = POOL_NEW(scratch, int, items);
  bool *divided = POOL_NEW(scratch, bool, items);
  TRY(!scratch->failed);
  for (int place = count - 1; place >= 0; place--) {
    int index = records[place].fragment.index;
    next[place] = first[index];
    first[index] = place;
    divided[index] |= records[place].depth > 0;
    widest = ++sizes[index] > widest ? sizes[index] : widest;
  }
  FragmentRecord *own = POOL_NEW(scratch, FragmentRecord, widest);
  Extremes *extremes = POOL_NEW(scratch, Extremes, widest);
  TRY(!scratch->failed);
  for (int index = 0; index < items; index++) {
    for (int i = 0, place = first[index]; divided[index] && i < sizes[index]; i++, place = next[place])
      own[i] = records[place];
    TRY(!divided[index] || describe_feature(search, own, sizes[index], extremes));
  }
  return true;
}

/* Terms that cancel leave samples of rounding noise under bounds that no division brings down to them. */
static bool corrections_matter(const Search *search) {
  const Subdivision *subdivision = search->subdivision;
  double sum = 0, bound = 0, highest = highest_seen(search);
  for (int i = 0; i < subdivision->features.count; i++)
    sum += dense_largest((size_t)support_basis_size(&subdivision->support),
                         subdivision->features.items[i].correction);
  for (int i = 0; i < subdivision->records.count; i++)
    if (isfinite(interval_width(subdivision->records.items[i].enclosure.range)))
      bound = greater(bound, interval_magnitude(subdivision->records.items[i].enclosure.range));
  team_largest(search->team, 1, &bound);
  double negligible = search->goal->tolerance / 3 * search->variation + noise_of(search);
  return team_total(search->team, sum) > negligible && highest > ROUNDING * bound;
}

static bool search_support(Search *search, Pool *scratch) {
  Subdivision *subdivision = search->subdivision;
  TRY(examine_items(search, scratch));
  int first_count = subdivision->records.count;
  for (bool done = !support_dimension(&subdivision->support); !done;) /* a point hides nothing */
    TRY(divide_worst(search, first_count, &done));
  TRY(subdivision->records.count == first_count || describe_features(search, scratch));
  subdivision->matters = corrections_matter(search);
  subdivision->size = greater(search->variation, fabs(search->mean) * search->measure);
  return true;
}

bool subdivision_run(Subdivision *subdivision, const SubdivisionGoal *goal) {
  Pool scratch = {0};
  subdivision->records.count = subdivision->features.count = 0;
  subdivision->values = NO_INTERVAL;
  bool ok =
      search_support(&(Search){subdivision, goal, .team = subdivision->support.space->mesh->team}, &scratch);
  pool_free(&scratch);
  return ok;
}
