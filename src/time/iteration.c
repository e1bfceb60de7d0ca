#include "time/iteration.h"

#include <kinsol/kinsol.h>
#include <math.h>

#include "time/sundials.h"

enum {
  ANDERSON_DEPTH = 5,
  ROUND_ITERATIONS = 12, /* with one matrix */
  STEP_ROUNDS = 4,       /* a step that needs more is better shortened */
  STEADY_ROUNDS = 20,
  FACTOR_COST = 30, /* about what a factorization costs, in iterations */
};

/* With high contrasts the corrections stall at the solver's rounding. Below this size, that is convergence.
 */
static const double STALL_TOLERANCE = 1e-7;

/* The iterations with one matrix. */
typedef struct {
  const Factor *factor;
  int count;
  double size, best_size; /* of the latest correction, and the least */
  bool improved, converged, data_failed;
  size_t worst; /* the unknown with the largest correction */
} Round;

struct Iteration {
  Pool pool;
  StageSolver *solver;
  SUNContext context;
  void *kinsol;
  N_Vector iterate, ones;
  double *heating, *change; /* cell unknowns */
  double contraction;       /* how much the latest solve's corrections shrank each time */
  const Stage *stage;
  double *best; /* the caller's u */
  Round round;
  Error *error;
};

static bool has_storage(const Stage *stage) {
  return stage->sigma > 0 && isfinite(stage->sigma);
}

static bool find_correction(Iteration *it, const double *u, double *correction) {
  const StageSolver *solver = it->solver;
  TRY(stage_residual(solver, it->stage->t, u, correction, it->error));
  if (has_storage(it->stage)) {
    TRY(stage_heating(solver, it->stage, u, it->change, it->heating, it->error));
    dense_axpy(cell_unknown_count(solver->matrices), -1, it->heating, correction);
  }
  return condensed_solve(it->round.factor->condensed, correction, it->error);
}

static double largest_magnitude(size_t count, const double *x) {
  double least = 0, greatest = 0;
  dense_widen_range(count, x, &least, &greatest);
  return fmax(-least, greatest);
}

/* After a correction of this size the error is about size * contraction / (1 - contraction). */
static bool has_converged(Iteration *it, double size, double scale) {
  const Round *round = &it->round;
  double ratio = round->count ? size / round->size : fmax(it->contraction, 0.1);
  if (round->count)
    it->contraction = round->count > 1 ? fmax(ratio, it->contraction / 2) : ratio;
  /* One lucky ratio can mislead, so it earns limited credit, and none in a solve that is done only once. */
  ratio = fmin(fmax(fmax(ratio, it->contraction), has_storage(it->stage) ? 0.003 : 0.5), 0.9);
  return size * ratio / (1 - ratio) <= ITERATION_TOLERANCE * scale ||
         (round->count > 3 && size >= round->best_size && size <= STALL_TOLERANCE * scale);
}

static void note_worst(Round *round, size_t count, const double *correction, double size) {
  for (round->worst = 0; round->worst + 1 < count && fabs(correction[round->worst]) < size;)
    round->worst++;
}

/* KINSOL's map u -> u + correction. It judges convergence itself, and ends the round by returning -1. */
static int fixed_point_map(N_Vector from, N_Vector to, void *context) {
  Iteration *it = context;
  Round *round = &it->round;
  size_t count = unknown_count(it->solver->matrices);
  double *u = N_VGetArrayPointer(from), *next = N_VGetArrayPointer(to);
  it->solver->iterations++;
  if (!dense_is_finite(count, u))
    return -1;
  round->data_failed = !find_correction(it, u, next);
  if (round->data_failed || !dense_is_finite(count, next))
    return -1;
  double size = largest_magnitude(count, next);
  round->converged = has_converged(it, size, largest_magnitude(count, u));
  bool ends = ++round->count == ROUND_ITERATIONS || size > 100 * round->best_size;
  if (ends)
    note_worst(round, count, next, size);
  dense_axpy(count, 1, u, next);
  if (round->converged || (size < round->best_size && round->count > 1)) {
    dense_copy(count, round->converged ? next : u, it->best);
    round->improved = true;
  }
  round->size = size;
  round->best_size = fmin(size, round->best_size);
  return ends || round->converged ? -1 : 0;
}

static bool start_kinsol(Iteration *it, sunindextype count) {
  TRY(sundials_context_create(&it->context));
  TRY((it->iterate = N_VNew_Serial(count, it->context)) && (it->ones = N_VClone(it->iterate)));
  N_VConst(1, it->ones);
  TRY(it->kinsol = KINCreate(it->context));
#if SUNDIALS_VERSION_MAJOR < 7
  KINSetErrFile(it->kinsol, NULL);
#endif
  return !KINSetMAA(it->kinsol, ANDERSON_DEPTH) && !KINInit(it->kinsol, fixed_point_map, it->iterate) &&
         !KINSetUserData(it->kinsol, it) && !KINSetFuncNormTol(it->kinsol, 1e-300);
}

bool iteration_create(StageSolver *solver, Iteration **iteration, Error *error) {
  Iteration *it = *iteration = POOL_OWNER(Iteration);
  if (!it)
    return FAIL_MEMORY(error);
  it->solver = solver;
  it->contraction = 0.5;
  it->heating = POOL_NEW(&it->pool, double, cell_unknown_count(solver->matrices));
  it->change = POOL_NEW(&it->pool, double, cell_unknown_count(solver->matrices));
  return (!it->pool.failed && start_kinsol(it, (sunindextype)unknown_count(solver->matrices))) ||
         FAIL_MEMORY(error);
}

void iteration_free(Iteration *it) {
  if (!it)
    return;
  KINFree(&it->kinsol);
  N_VDestroy(it->iterate);
  N_VDestroy(it->ones);
  if (it->context)
    SUNContext_Free(&it->context);
  pool_free(&it->pool);
}

static Factor *refactor(Iteration *it) {
  StageSolver *solver = it->solver;
  const Stage *stage = it->stage;
  if (!system_load(solver->system, stage->t, it->best, solver->work, it->error) ||
      (has_storage(stage) && !system_update_mass(solver->system, stage->capacity_time, it->best, it->error)))
    return NULL;
  return factors_make(&solver->factors, stage->sigma, it->error);
}

static void run_round(Iteration *it, Factor *factor) {
  it->round = (Round){.factor = factor, .best_size = INFINITY};
  dense_copy(unknown_count(it->solver->matrices), it->best, N_VGetArrayPointer(it->iterate));
  KINSol(it->kinsol, it->iterate, KIN_FP, it->ones, it->ones);
  if (!factor->fresh_iterations || it->round.count < factor->fresh_iterations)
    factor->fresh_iterations = it->round.count;
  factor->extra_iterations += it->round.count - factor->fresh_iterations;
}

static bool report_failure(const Iteration *it) {
  if (it->round.data_failed)
    return false; /* the message names the formula, the place and the time */
  const Region *region = system_region_of_unknown(it->solver->system, it->round.worst);
  return FAIL_RUN_AT(
      it->error, region->origin,
      "the nonlinear iteration does not converge at t = %.10g, worst in region '%s', where |u| reaches "
      "%.4g; likely causes are heating that runs away with u, or data that jump with u: smooth them",
      it->stage->t, region->name, largest_magnitude(cell_unknown_count(it->solver->matrices), it->best));
}

bool iteration_solve(Iteration *it, const Stage *stage, double *u, double *heating, Error *error) {
  it->stage = stage;
  it->best = u;
  it->error = error;
  Factor *factor = factors_find(&it->solver->factors, stage->sigma);
  bool fresh = !factor || factor->extra_iterations > FACTOR_COST;
  for (int round = 0; round < (has_storage(stage) ? STEP_ROUNDS : STEADY_ROUNDS); round++, fresh = true) {
    if (fresh)
      TRY(factor = refactor(it));
    run_round(it, factor);
    if (it->round.converged)
      return !heating || stage_heating(it->solver, stage, u, it->change, heating, error);
    if (fresh && !it->round.improved)
      break;
  }
  return report_failure(it);
}
