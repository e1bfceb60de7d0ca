#include "linalg/iterate/iterative.h"

#include <float.h>
#include <math.h>

#include "base/dense.h"

/* Of the range of the solution. */
static const double LONE_TOLERANCE = 1e-12, CORRECTION_TOLERANCE = 1e-3;
static const double ROUNDING = 8 * DBL_EPSILON; /* of the solution's size: no error need be smaller */
/* A solve that has to iterate goes this much further, so that the next guesses may need none. */
static const double SPARE = 0.1;
/* A residual that was once this much larger than its aim has drifted, and is computed afresh. */
static const double DRIFT = 1e13;

static const double TRIAL_ERROR = 1e-4;
static const double HEAD_START = 4; /* how far a trial that must keep pace may fall behind an even one */
enum { SWEEP_TRIAL_CYCLES = 40, LEAST_TRIAL_CYCLES = 30, MOST_TRIAL_CYCLES = 2000 };
enum { PATIENCE = 10 };        /* a solve may take as long as this many trials */
enum { VECTORS_A_CYCLE = 20 }; /* that are read or written, with the Krylov method's own */

Iterator *iterator_create(const SparseMatrix *pattern, const SparseOptions *options) {
  Iterator *it = POOL_OWNER(Iterator);
  if (!it)
    return NULL;
  it->options = *options;
  if (block_pattern_create(&it->pool, pattern, options->threads, &it->pattern)) {
    VectorShape shape = {(size_t)pattern->size, it->pattern.threads};
    it->guess = (Guess){.shape = shape, .vectors = POOL_NEW(&it->pool, double, MOST_VECTORS *shape.size)};
    it->right = POOL_NEW(&it->pool, double, shape.size);
    it->change = POOL_NEW(&it->pool, double, shape.size);
    if (krylov_create(&it->pool, shape, pattern->symmetric, &it->krylov))
      return it;
  }
  iterator_free(it);
  return NULL;
}

void iterator_free(Iterator *it) {
  if (!it)
    return;
  coarse_level_free(it->level);
  pool_free(&it->pool);
}

void iterative_matrix_free(IterativeMatrix *m) {
  if (!m)
    return;
  sparse_factor_free(m->preconditioner.coarse);
  pool_free(&m->pool);
}

static double vector_bytes(const IterativeMatrix *m) {
  return (double)(block_matrix_size(&m->matrix) * sizeof(double));
}

double iterative_cycle_bytes(const IterativeMatrix *m) {
  const BlockPattern *pattern = m->matrix.pattern;
  const SparseFactor *coarse = m->preconditioner.coarse;
  double blocks = (coarse ? 5.0 : 3.0) * pattern->start[pattern->count] + 2.0 * pattern->count;
  return blocks * pattern->block * pattern->block * sizeof(double) + VECTORS_A_CYCLE * vector_bytes(m) +
         (coarse ? sparse_factor_traffic(coarse) + VECTORS_A_CYCLE * vector_bytes(m) : 0);
}

/* The first unknown of a block is its mean. */
static double sum_of_means(const BlockPattern *pattern, const double *x) {
  double sum = 0;
  for (int row = 0; row < pattern->count; row++)
    sum += x[times(row, pattern->block)];
  return sum;
}

static void add_to_means(const BlockPattern *pattern, double amount, double *x) {
  for (int row = 0; row < pattern->count; row++)
    x[times(row, pattern->block)] += amount;
}

/* A constant, a slow wave and noise: no mode that converges slowly is missing from it. */
static void set_trial_error(const BlockPattern *pattern, double *x) {
  for (int row = 0; row < pattern->count; row++) {
    for (int i = 0; i < pattern->block; i++) {
      unsigned hash = (unsigned)(row * pattern->block + i + 1) * 2654435761U;
      *x++ = (hash ^ hash >> 15) * 2246822519U * 0x1p-34 - 0.125;
    }
    x[-pattern->block] += 0.6 + 0.3 * sin(20.0 * row / pattern->count);
  }
}

/* Solves S x = 0 from a wrong start, so that x is the error itself. That shows how far B r understates an
 * error, and a singular matrix never passes. Returns the error that is left. */
static double run_trial(Iterator *it, IterativeMatrix *m, int most_cycles, bool at_pace) {
  Krylov *krylov = &it->krylov;
  double *x = it->change, error = 1;
  set_trial_error(&it->pattern, x);
  block_multiply(&m->matrix, false, x, krylov->work);
  vector_update(krylov->shape, -1, krylov->work, 0, krylov->r);
  krylov_start(krylov, &m->preconditioner);
  m->amplification = 1;
  while (error > TRIAL_ERROR && krylov->cycles < most_cycles) {
    if (at_pace && error > HEAD_START * pow(TRIAL_ERROR, (double)krylov->cycles / most_cycles))
      break;
    m->amplification = fmax(m->amplification, error / krylov->size);
    if (!krylov_advance(krylov, x) || !dense_is_finite(krylov->shape.size, x))
      return INFINITY;
    error = dense_largest(krylov->shape.size, x);
  }
  m->most_cycles = PATIENCE * (krylov->cycles + 10);
  return isfinite(m->amplification) ? error : INFINITY;
}

static bool passes_trial(Iterator *it, IterativeMatrix *m, double most_bytes) {
  double cycles = fmin(fmax(most_bytes / iterative_cycle_bytes(m), LEAST_TRIAL_CYCLES), MOST_TRIAL_CYCLES);
  return run_trial(it, m, (int)cycles, false) <= TRIAL_ERROR;
}

static void drop_coarse_level(IterativeMatrix *m) {
  sparse_factor_free(m->preconditioner.coarse);
  m->preconditioner.coarse = NULL;
}

static bool provide_coarse_level(Iterator *it) {
  if (!it->level && !coarse_level_create(it->pattern.source, &it->options, &it->level, &(Error){0})) {
    coarse_level_free(it->level);
    it->level = NULL;
  }
  return it->level;
}

/* The sweeps alone serve short steps and strong flows, and the rest need the coarse level. */
static bool choose_preconditioner(Iterator *it, IterativeMatrix *m, const double *values, Effort effort) {
  if (run_trial(it, m, SWEEP_TRIAL_CYCLES, true) <= TRIAL_ERROR)
    return true;
  if (provide_coarse_level(it)) {
    TRY(it->level->space.node_count <= effort.coarse_share * it->pattern.source->size);
    m->preconditioner.level = it->level;
    if (coarse_factor(it->level, values, &m->preconditioner.coarse, &(Error){0}) &&
        passes_trial(it, m, effort.bytes))
      return true;
    drop_coarse_level(m);
  }
  return passes_trial(it, m, effort.bytes);
}

static double find_constant_energy(Iterator *it, const IterativeMatrix *m) {
  dense_zero(it->krylov.shape.size, it->change);
  add_to_means(&it->pattern, 1, it->change);
  block_multiply(&m->matrix, false, it->change, it->right);
  return sum_of_means(&it->pattern, it->right);
}

IterativeMatrix *iterative_matrix_create(Iterator *it, const double *values, Effort effort) {
  IterativeMatrix *m = POOL_OWNER(IterativeMatrix);
  if (m && block_matrix_create(&m->pool, &it->pattern, &m->matrix) && block_matrix_load(&m->matrix, values)) {
    m->preconditioner.matrix = &m->matrix;
    m->constant_energy = find_constant_energy(it, m);
    if (choose_preconditioner(it, m, values, effort))
      return m;
  }
  iterative_matrix_free(m);
  return NULL;
}

/* One solve. The solution is first + change. */
typedef struct {
  Iterator *it;
  IterativeMatrix *m;
  double tolerance;
  double *first, *change;
} Solve;

/* Relative to the range of the means, since the zero of a temperature is arbitrary. */
static double allowed_error(const Solve *s) {
  const BlockPattern *pattern = &s->it->pattern;
  double low = INFINITY, high = -INFINITY;
  for (int row = 0; row < pattern->count; row++) {
    double mean = s->first[times(row, pattern->block)] + s->change[times(row, pattern->block)];
    low = mean < low ? mean : low;
    high = mean > high ? mean : high;
  }
  return s->tolerance * (high - low) + ROUNDING * fmax(high, -low);
}

static double estimated_error(const Solve *s) {
  return s->m->amplification * s->it->krylov.size;
}

static void start_from(const Solve *s, const double *x) {
  Krylov *krylov = &s->it->krylov;
  block_multiply(&s->m->matrix, false, x, krylov->r);
  vector_update(krylov->shape, 1, s->it->right, -1, krylov->r);
  krylov_start(krylov, &s->m->preconditioner);
}

/* Iterates until the error is this share of what is allowed. The range is measured again when it seems so. */
static bool converge(const Solve *s, double share) {
  Krylov *krylov = &s->it->krylov;
  double peak = krylov->size, aim = INFINITY;
  while (estimated_error(s) > aim || estimated_error(s) > (aim = share * allowed_error(s))) {
    TRY(s->it->cycles + krylov->cycles < s->m->most_cycles && krylov_advance(krylov, s->change));
    peak = fmax(peak, krylov->size);
    aim = aim > 0 ? aim : INFINITY;
    if (estimated_error(s) <= aim && peak > DRIFT * aim) {
      dense_copy(krylov->shape.size, s->first, krylov->p);
      vector_update(krylov->shape, 1, s->change, 1, krylov->p);
      s->it->cycles += krylov->cycles;
      start_from(s, krylov->p);
      peak = krylov->size;
    }
  }
  return dense_is_finite(krylov->shape.size, s->change);
}

/* The sum of the residual's means is heat that the solve would lose. A constant within the error puts it
 * back. */
static void conserve(const Solve *s, double allowed) {
  double shift = sum_of_means(&s->it->pattern, s->it->krylov.r) / s->m->constant_energy;
  if (fabs(shift) <= allowed)
    add_to_means(&s->it->pattern, shift, s->first);
}

static bool solve_scaled(Iterator *it, IterativeMatrix *m, SolveKind kind, double *x) {
  Krylov *krylov = &it->krylov;
  size_t size = krylov->shape.size;
  Solve s = {it, m, kind == SOLVE_CORRECTION ? CORRECTION_TOLERANCE : LONE_TOLERANCE, x, it->change};
  dense_zero(size, s.change);
  if (kind == SOLVE_NEXT) {
    s.tolerance = it->options.plan.tolerance;
    guess_form(&it->guess, &m->matrix, &m->projection, it->right, x, krylov->work);
    start_from(&s, x);
  } else {
    dense_zero(size, x);
    dense_copy(size, it->right, krylov->r);
    krylov_start(krylov, &m->preconditioner);
  }
  double allowed = allowed_error(&s);
  if (!(estimated_error(&s) <= allowed)) {
    TRY(converge(&s, kind == SOLVE_NEXT ? SPARE : 1));
    allowed = allowed_error(&s);
    vector_update(krylov->shape, 1, s.change, 1, x);
    if (kind == SOLVE_NEXT)
      guess_learn(&it->guess, s.change);
  }
  conserve(&s, allowed);
  return true;
}

/* Scaling by a power of two is exact, and keeps the inner products in range as a solution decays or grows. */
bool iterative_solve(Iterator *it, IterativeMatrix *m, SolveKind kind, double *x) {
  VectorShape shape = it->krylov.shape;
  double largest = dense_largest(shape.size, x);
  it->cycles = 0;
  it->bytes = 0;
  if (largest == 0 || !dense_is_finite(shape.size, x))
    return true; /* the solution is zero too, or not finite either */
  double scale = ldexp(1, ilogb(fmax(largest, DBL_MIN)));
  vector_update(shape, 1 / scale, x, 0, it->right);
  bool solved = solve_scaled(it, m, kind, x);
  vector_update(shape, solved ? 0 : scale, it->right, solved ? scale : 0, x);
  it->cycles += it->krylov.cycles;
  it->bytes = it->cycles * iterative_cycle_bytes(m);
  if (kind == SOLVE_NEXT)
    it->bytes +=
        (it->cycles > 1 ? 2 : 1) * (2 * block_matrix_bytes(&m->matrix) + 2 * MOST_VECTORS * vector_bytes(m));
  return solved;
}
