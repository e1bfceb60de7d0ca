#include "time/iteration.h"

#include <kinsol/kinsol.h>
#include <math.h>

#include "time/sundials/team_vector.h"

enum {
  ANDERSON_DEPTH = 5,
  ROUND_ITERATIONS = 12, /* with one matrix */
  STEP_ROUNDS = 4,       /* a step that needs more is better shortened */
  STEADY_ROUNDS = 20,
  FRONT_ITERATIONS = 4, /* that must gain a digit, or the matrix has its melting front in the wrong place */
  FRONT_ROUNDS = 16,    /* a melting front may need a new matrix for each cell that it crosses */
  MOST_DESCENTS = 60,   /* damped Newton steps, each with a new matrix */
  MOST_TRIALS = 30,     /* in the search along one of them */
  FACTOR_COST = 30,     /* about what a factorization costs, in iterations */
  MOST_UNMEASURED = 8,  /* solves in a row that end after one iteration, on an old contraction */
};

/* With high contrasts the corrections stall at the solver's rounding. Below this size, that is convergence.
 */
static const double STALL_TOLERANCE = 1e-7;

/* Where data jump with u there may be no solution, only a correction that flips a point from side to side. Up
 * to this size, relative to u, it is applied with the data held. */
static const double JUMP_TOLERANCE = 1e-3;
static const double LEAST_DISTANCE = 1e-6; /* of a correction; a law that stops it sooner counts as a jump */

/* The iterations with one matrix. */
typedef struct {
  const Factor *factor;
  int count;
  double size, best_size, first_size; /* of the latest correction, the least and the first */
  bool improved, converged, data_failed;
  int worst; /* the region with the largest correction */
} Round;

struct Iteration {
  Pool pool;
  StageSolver *solver;
  SUNContext context;
  void *kinsol;
  N_Vector iterate, ones;
  double *heating, *change;             /* cell unknowns */
  double *direction, *trial, *residual; /* whole vectors, for the damped steps */
  double *shift;      /* with latent heat: what solved the melting cells for the latest residual */
  bool has_front;     /* in the latest matrix */
  double contraction; /* how much the latest solve's corrections shrank each time */
  int unmeasured;
  double share;   /* of a stage's change, that may be left as error */
  double slack;   /* that error, for this stage */
  double allowed; /* in this round */
  const Stage *stage;
  double *best; /* the caller's u */
  Round round;
  Error *error;
};

static bool has_storage(const Stage *stage) {
  return stage->sigma > 0 && isfinite(stage->sigma);
}

static bool melts(const Iteration *it) {
  return it->shift && has_storage(it->stage);
}

static bool find_residual(Iteration *it, const double *u, double *residual) {
  const StageSolver *solver = it->solver;
  TRY(stage_residual(solver, it->stage->t, u, residual, it->error));
  if (has_storage(it->stage)) {
    TRY(stage_heating(solver, it->stage, u, it->change, it->heating, it->error));
    dense_axpy(cell_unknown_count(solver->matrices), -1, it->heating, residual);
  }
  if (melts(it))
    system_relax(solver->system, it->stage->sigma, u, residual, it->shift);
  return true;
}

static bool find_correction(Iteration *it, const double *u, double *correction) {
  TRY(find_residual(it, u, correction) &&
      condensed_correct(it->round.factor->condensed, correction, it->error));
  if (melts(it))
    dense_axpy(cell_unknown_count(it->solver->matrices), 1, it->shift, correction);
  return true;
}

/* The share that is molten may hang on the seventh digit of u, so only a cell's own solve gets it right. */
static bool relax_best(Iteration *it) {
  TRY(find_residual(it, it->best, it->residual));
  dense_axpy(cell_unknown_count(it->solver->matrices), 1, it->shift, it->best);
  return true;
}

/* After a correction of this size the error is about size * contraction / (1 - contraction). */
static bool has_converged(Iteration *it, double size, double scale) {
  const Round *round = &it->round;
  double ratio = round->count                                          ? size / round->size
                 : it->unmeasured < MOST_UNMEASURED && it->allowed > 0 ? 2 * it->contraction
                                                                       : fmax(it->contraction, 0.1);
  it->unmeasured = round->count ? 0 : it->unmeasured + 1;
  if (round->count)
    it->contraction = round->count > 1 ? fmax(ratio, it->contraction / 2) : ratio;
  /* One lucky ratio can mislead, so it earns limited credit, and none in a solve that is done only once. */
  ratio = fmin(fmax(fmax(ratio, it->contraction), has_storage(it->stage) ? 0.003 : 0.5), 0.9);
  return size * ratio / (1 - ratio) <= fmax(ITERATION_TOLERANCE * scale, it->allowed) ||
         (round->count > 3 && size >= round->best_size && size <= STALL_TOLERANCE * scale);
}

static int worst_region(const StageSolver *solver, const double *correction, double size) {
  size_t count = unknown_count(solver->matrices), i = 0;
  while (i < count && fabs(correction[i]) < size)
    i++;
  return (int)team_greatest(solver->sharing.team,
                            i < count ? system_region_of_unknown(solver->system, i) : 0);
}

static bool front_has_moved(const Iteration *it, double size) {
  return melts(it) && it->round.count == FRONT_ITERATIONS && size > it->round.first_size / 10;
}

/* KINSOL's map u -> u + correction. It judges convergence itself, and ends the round by returning -1. */
static int fixed_point_map(N_Vector from, N_Vector to, void *context) {
  Iteration *it = context;
  Round *round = &it->round;
  size_t count = unknown_count(it->solver->matrices);
  double *u = N_VGetArrayPointer(from), *next = N_VGetArrayPointer(to);
  it->solver->iterations++;
  if (!stage_is_finite(it->solver, u))
    return -1;
  round->data_failed = !find_correction(it, u, next);
  if (round->data_failed || !stage_is_finite(it->solver, next))
    return -1;
  double size = stage_largest(it->solver, next);
  round->converged = has_converged(it, size, stage_largest(it->solver, u));
  bool ends =
      ++round->count == ROUND_ITERATIONS || front_has_moved(it, size) || size > 100 * round->best_size;
  if (ends)
    round->worst = worst_region(it->solver, next, size);
  dense_axpy(count, 1, u, next);
  if (round->converged || (size < round->best_size && round->count > 1)) {
    dense_copy(count, round->converged ? next : u, it->best);
    round->improved = true;
  }
  round->size = size;
  round->first_size = round->count == 1 ? size : round->first_size;
  round->best_size = fmin(size, round->best_size);
  return ends || round->converged ? -1 : 0;
}

static bool start_kinsol(Iteration *it) {
  TRY(sundials_context_create(&it->context));
  TRY((it->iterate = team_vector_create(it->solver, it->context)) && (it->ones = N_VClone(it->iterate)));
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
  it->share = problem_iteration_share(system_problem(solver->system));
  it->heating = POOL_NEW(&it->pool, double, cell_unknown_count(solver->matrices));
  it->change = POOL_NEW(&it->pool, double, cell_unknown_count(solver->matrices));
  it->direction = POOL_NEW(&it->pool, double, unknown_count(solver->matrices));
  it->trial = POOL_NEW(&it->pool, double, unknown_count(solver->matrices));
  it->residual = POOL_NEW(&it->pool, double, unknown_count(solver->matrices));
  if (system_has_latent_heat(solver->system))
    it->shift = POOL_NEW(&it->pool, double, unknown_count(solver->matrices));
  return (!it->pool.failed && start_kinsol(it)) || FAIL_MEMORY(error);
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

static Factor *refactor_at_front(Iteration *it) {
  StageSolver *solver = it->solver;
  if (!system_update_mass(solver->system, it->stage->capacity_time, it->best, it->error) || !relax_best(it))
    return NULL;
  it->has_front = system_add_latent_mass(solver->system, it->best);
  Factor *factor = factors_make(&solver->factors, it->stage->sigma, it->error);
  system_remove_latent_mass(solver->system);
  return factor;
}

static Factor *refactor(Iteration *it) {
  StageSolver *solver = it->solver;
  const Stage *stage = it->stage;
  if (melts(it))
    return refactor_at_front(it);
  if (!system_load(solver->system, stage->t, it->best, solver->work, it->error) ||
      (has_storage(stage) && !system_update_mass(solver->system, stage->capacity_time, it->best, it->error)))
    return NULL;
  Factor *factor = factors_make(&solver->factors, stage->sigma, it->error);
  if (factor)
    factor->build = system_build(solver->system);
  return factor;
}

/* A correction conserves heat if its factor is that of the present A. Only then may it be a rough one. */
static void run_round(Iteration *it, Factor *factor) {
  it->allowed = system_is_as_built(it->solver->system, factor->build) ? it->slack : 0;
  it->round = (Round){.factor = factor, .best_size = INFINITY};
  dense_copy(unknown_count(it->solver->matrices), it->best, N_VGetArrayPointer(it->iterate));
  KINSol(it->kinsol, it->iterate, KIN_FP, it->ones, it->ones);
  if (!factor->fresh_iterations || it->round.count < factor->fresh_iterations)
    factor->fresh_iterations = it->round.count;
  factor->extra_iterations += it->round.count - factor->fresh_iterations;
}

static void report_failure(const Iteration *it) {
  if (it->round.data_failed)
    return; /* the message names the formula, the place and the time */
  const StageSolver *solver = it->solver;
  const Region *region = &system_problem(solver->system)->regions[it->round.worst];
  double reach =
      team_greatest(solver->sharing.team, dense_largest(cell_unknown_count(solver->matrices), it->best));
  error_set(it->error, ERROR_RUN, region->origin,
            "the nonlinear iteration does not converge at t = %.10g, worst in region '%s', where |u| reaches "
            "%.4g; likely causes are heating that runs away with u, or data that jump with u: smooth them",
            it->stage->t, region->name, reach);
}

/* How hard the residual still pushes along the direction, this far along it; NAN where the data fail. */
static double push_at(Iteration *it, double distance) {
  size_t count = unknown_count(it->solver->matrices);
  it->solver->iterations++;
  dense_copy(count, it->best, it->trial);
  dense_axpy(count, distance, it->direction, it->trial);
  if (!find_residual(it, it->trial, it->residual))
    return NAN;
  return team_total(it->solver->sharing.team, dense_dot(count, it->direction, it->residual));
}

/* Bisects for where the push, which is positive at 0, has about ended. For losses that grow with u this
 * minimises a convex energy along the direction. Sets *jumps if the push changes its sign without passing
 * zero. */
static double search_line(Iteration *it, double first_push, bool *jumps) {
  double low = 0, high = 1, distance = 1;
  if (!(first_push > 0))
    return 1; /* an indefinite matrix has no energy to go by */
  for (int trial = 0; trial < MOST_TRIALS && high >= LEAST_DISTANCE; trial++) {
    double push = push_at(it, distance);
    if (push >= -0.1 * first_push && (trial == 0 || push <= 0.3 * first_push))
      return distance;
    *(push > 0 ? &low : &high) = distance;
    distance = low > 0 ? (low + high) / 2 : high / 4;
  }
  *jumps = isfinite(push_at(it, high));
  return low;
}

typedef enum { DESCENT_FAILED, DESCENT_SHORT, DESCENT_WHOLE, DESCENT_DONE } Descent;

/* Moves along the correction in `direction`, whose size is given, as far as is useful. */
static Descent move_along(Iteration *it, double size, double least_size) {
  size_t count = unknown_count(it->solver->matrices);
  double scale = stage_largest(it->solver, it->best);
  bool jumps = false, done = size <= (size >= least_size ? STALL_TOLERANCE : ITERATION_TOLERANCE) * scale;
  double distance = done ? 1 : search_line(it, push_at(it, 0), &jumps);
  /* Jumps at many points add up to a steep slope. So does latent heat, which must not be held. */
  jumps |= distance < 1e-3 && !(system_capacity_uses(it->solver->system) & USES_U);
  if (jumps && size <= JUMP_TOLERANCE * scale) {
    it->solver->held_solves += size > STALL_TOLERANCE * scale;
    done = isfinite(push_at(it, 0)); /* the heat rates must be those of the data held */
  }
  dense_axpy(count, done ? 1 : distance, it->direction, it->best);
  if (done)
    return DESCENT_DONE;
  if (distance < LEAST_DISTANCE)
    return DESCENT_FAILED;
  return distance < 1 ? DESCENT_SHORT : DESCENT_WHOLE;
}

/* Newton's method with a line search: slower than the rounds, but it does not overshoot a steep law. A round
 * is tried again whenever the correction has shrunk tenfold. */
static bool descend(Iteration *it) {
  double least = INFINITY, tried = 0;
  for (int step = 0; step < MOST_DESCENTS; step++) {
    Factor *factor = refactor(it);
    TRY(it->round.factor = factor);
    TRY(find_correction(it, it->best, it->direction) && stage_is_finite(it->solver, it->direction));
    double size = stage_largest(it->solver, it->direction);
    Descent descent = size > 1e3 * least ? DESCENT_FAILED : move_along(it, size, least);
    if (descent == DESCENT_FAILED || descent == DESCENT_DONE)
      return descent == DESCENT_DONE;
    least = fmin(least, size);
    tried = step ? tried : size;
    if (descent == DESCENT_WHOLE && size < tried / 10) {
      tried = size;
      run_round(it, factor);
      if (it->round.converged)
        return true;
    }
  }
  return false;
}

/* Runs rounds while they help. False only if the matrix cannot be made. */
static bool run_rounds(Iteration *it) {
  Factor *factor = factors_find(&it->solver->factors, it->stage->sigma);
  bool fresh = !factor || it->has_front || factor->extra_iterations > FACTOR_COST;
  int most = !has_storage(it->stage) ? STEADY_ROUNDS
             : melts(it)             ? FRONT_ROUNDS
             : it->solver->rough     ? 1
                                     : STEP_ROUNDS;
  for (int round = 0; round < most; round++, fresh = true) {
    if (fresh)
      TRY(factor = refactor(it));
    run_round(it, factor);
    if (it->round.converged || (fresh && !it->round.improved))
      break;
  }
  return true;
}

/* The errors of all steps then sum to that share of u's whole course. The guess foretells the change. */
static double allowed_error(Iteration *it, const double *guess) {
  size_t count = cell_unknown_count(it->solver->matrices);
  if (!has_storage(it->stage) || it->share == 0)
    return 0;
  dense_copy(count, guess, it->change);
  dense_axpy(count, -1, it->stage->base, it->change);
  return it->share * team_greatest(it->solver->sharing.team, dense_largest(count, it->change));
}

bool iteration_solve(Iteration *it, const Stage *stage, double *u, double *heating, Error *error) {
  it->stage = stage;
  it->best = u;
  it->error = error;
  it->slack = allowed_error(it, u);
  TRY(run_rounds(it));
  it->solver->rough = !it->round.converged;
  if (it->solver->rough) {
    Error ignored; /* a descent that fails may end far from the cause */
    report_failure(it);
    it->error = &ignored;
    TRY(descend(it));
    it->error = error;
  }
  TRY(!melts(it) || relax_best(it));
  return !heating || stage_heating(it->solver, stage, u, it->change, heating, error);
}
